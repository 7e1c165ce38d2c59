NEURON { JUNCTION_PROCESS junction  NONSPECIFIC_CURRENT i  RANGE g }
PARAMETER { g = 0.004 }
STATE { open }
INITIAL { open = 1 }
BREAKPOINT {
    SOLVE gate METHOD cnexp
    i = g*open*(v - v_peer)
}
DERIVATIVE gate { open' = (exp(-(v - v_peer)^2/1600) - open)/3 }
