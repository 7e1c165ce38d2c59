: Linear, so that Arbor may merge its instances.
NEURON { POINT_PROCESS merging  NONSPECIFIC_CURRENT i  RANGE tau, e }
PARAMETER { tau = 3  e = -10 }
ASSIGNED { gain }
STATE { g }
INITIAL { g = 0.001  gain = 2/tau }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    i = g*(v - e)
}
DERIVATIVE fade { g' = -g/tau }
NET_RECEIVE(w (uS)) { g = g + gain*w }
