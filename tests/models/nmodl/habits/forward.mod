NEURON { SUFFIX forward }
STATE { s copy }
INITIAL { s = 1  copy = 1 }
BREAKPOINT { SOLVE fade METHOD euler }
DERIVATIVE fade {
    s' = -3*s
    copy = s
}
