NEURON { SUFFIX balanced  NONSPECIFIC_CURRENT i  RANGE k }
PARAMETER { k = 3 }
STATE { x y z }
INITIAL {
    SOLVE start
}
BREAKPOINT { i = 1e-3*(x + 2*y + 3*z)*(v + 80) }
LINEAR start {
    ~ k*y - 2*z = 0
    ~ x + y + z = 1
    ~ 4*x + y*v/100 = 0.5
}
