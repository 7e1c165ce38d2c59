NEURON { SUFFIX uptake  USEION x WRITE xd  RANGE rate }
PARAMETER { rate = 0.2 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
}
DERIVATIVE fade { xd' = -rate*xd }
