NEURON { SUFFIX square_cnexp }
STATE { s }
INITIAL { s = 2 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
}
DERIVATIVE fade { s' = -s*s }
