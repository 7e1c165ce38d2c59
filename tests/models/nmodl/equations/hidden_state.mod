: The state reaches its own rate through a local.
NEURON { SUFFIX hidden_state }
STATE { s }
INITIAL { s = 2 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
}
DERIVATIVE fade {
    LOCAL loss
    loss = 3*s
    s' = -loss
}
