: The sources are used in another order than they are declared in, and one not at all.
NEURON { SUFFIX noisy  NONSPECIFIC_CURRENT i  RANGE sigma }
PARAMETER { sigma = 0.3 }
WHITE_NOISE { unused first second }
STATE { x y }
INITIAL { x = 0  y = 1 }
BREAKPOINT {
    SOLVE wander METHOD stochastic
    i = 0.01*(x + y - 1)
}
DERIVATIVE wander {
    x' = -x/4 + 0.1*(y - 1) + sigma*second
    y' = (1 - y)/2 + 0.2*y*first + 0.1*second
}
