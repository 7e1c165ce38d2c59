: The second block sees what the first has made.
NEURON { SUFFIX two_solves  NONSPECIFIC_CURRENT i }
ASSIGNED { drive }
STATE { m a b }
INITIAL { m = 0  a = 1  b = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    SOLVE moves METHOD sparse
    i = 1e-3*(m + b)*(v + 80)
}
DERIVATIVE gate {
    drive = sigmoid(v/20)
    m' = drive - m
}
KINETIC moves { ~ a <-> b (drive, 0.1) }
