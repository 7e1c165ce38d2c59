NEURON { SUFFIX calcium  USEION ca READ eca WRITE ica  RANGE gbar }
PARAMETER { gbar = 1e-3 }
STATE { m }
INITIAL { m = 0 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    ica = gbar*m*(v - eca)
}
DERIVATIVE gate { m' = sigmoid((v + 20)/6) - m }
