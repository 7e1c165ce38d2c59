: Slow enough for three Newton steps to converge.
NEURON { SUFFIX binding  NONSPECIFIC_CURRENT i }
STATE { a b c }
INITIAL { a = 1  b = 0.7  c = 0.1 }
BREAKPOINT {
    SOLVE moves METHOD sparse
    i = 1e-3*c*(v + 80)
}
KINETIC moves { ~ 2a + b <-> c (exp(v/60), 0.1) }
