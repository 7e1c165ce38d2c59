NEURON { SUFFIX rotation }
STATE { s r }
INITIAL { s = 1  r = 0 }
BREAKPOINT {
    SOLVE turn METHOD stochastic
}
DERIVATIVE turn {
    r' = s
    s' = -r
}
