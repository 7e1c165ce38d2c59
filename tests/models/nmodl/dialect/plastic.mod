NEURON { POINT_PROCESS plastic  USEION ca WRITE ica  NONSPECIFIC_CURRENT i  RANGE tau }
PARAMETER { tau = 3 }
ASSIGNED { strength }
STATE { g trace }
INITIAL { g = 0  trace = 0  strength = 1 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    i = 0.9*g*v
    ica = 0.1*g*(v - 100)
}
DERIVATIVE fade {
    g' = -g/tau
    trace' = -trace/20
}
NET_RECEIVE(weight) {
    trace = trace + 1
    if (weight > 0.003) { g = g + weight*strength*trace } else { g = weight }
}
POST_EVENT(since) { strength = strength + 0.1*trace + since }
