NEURON { POINT_PROCESS noisy_point  NONSPECIFIC_CURRENT i }
WHITE_NOISE { W }
STATE { x }
INITIAL { x = 0 }
BREAKPOINT {
    SOLVE wander METHOD stochastic
    i = -x
}
DERIVATIVE wander { x' = -x/4 + 0.02*W }
NET_RECEIVE(weight) { x = x + 10*weight }
