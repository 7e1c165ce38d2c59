NEURON { SUFFIX instant  NONSPECIFIC_CURRENT i }
STATE { closed open }
INITIAL { closed = 1  open = 0 }
BREAKPOINT {
    SOLVE moves STEADYSTATE sparse
    i = 1e-3*open*(v + 80)
}
KINETIC moves {
    ~ closed <-> open (exp(v/40), 0.5)
    CONSERVE closed + open = 1
}
