NEURON { SUFFIX compartments  NONSPECIFIC_CURRENT i  RANGE small }
PARAMETER { small = 0.5  large = 3 }
STATE { a b c }
INITIAL { a = 1  b = 0.2  c = 0 }
BREAKPOINT {
    SOLVE moves METHOD sparse
    i = 1e-3*c*(v + 80)
}
KINETIC moves {
    COMPARTMENT small {a}
    COMPARTMENT large {b c}
    ~ a <-> b (0.3, 0.1)
    ~ b <-> c (exp(v/50), 0.2)
}
