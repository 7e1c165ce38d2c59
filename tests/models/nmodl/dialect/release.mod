NEURON { POINT_PROCESS release  USEION x WRITE xd }
ASSIGNED { waiting }
INITIAL { waiting = 0 }
BREAKPOINT {
    xd = xd + waiting
    waiting = 0
}
NET_RECEIVE(weight) { waiting = waiting + 100*weight }
