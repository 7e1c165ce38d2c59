: The start breaks the conservation law, which weighs each state with its compartment.
NEURON { SUFFIX conserved  NONSPECIFIC_CURRENT i }
PARAMETER { volume = 0.5 }
STATE { a b c }
INITIAL { a = 1  b = 0.2  c = 0 }
BREAKPOINT {
    SOLVE moves METHOD sparse
    i = 1e-3*c*(v + 80)
}
KINETIC moves {
    COMPARTMENT volume {a b c}
    ~ a <-> b (0.3, 0.1)
    ~ b <-> c (exp(v/50), 0.2)
    CONSERVE a + b + c = 0.8
}
