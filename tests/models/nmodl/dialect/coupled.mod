NEURON { SUFFIX coupled  NONSPECIFIC_CURRENT i }
STATE { x y }
INITIAL { x = 1  y = 0 }
BREAKPOINT {
    SOLVE ring METHOD sparse
    i = 1e-3*x*(v + 80)
}
DERIVATIVE ring {
    x' = -0.1*x - y*(v + 100)/50
    y' = x - 0.2*y
}
