: ASSIGNED variables that one call leaves for the next.
NEURON { SUFFIX memory  NONSPECIFIC_CURRENT i  RANGE peak }
ASSIGNED { peak previous count handed }
STATE { x }
INITIAL { peak = v  previous = v  count = 0  handed = 0  x = 0 }
BREAKPOINT {
    SOLVE follow METHOD cnexp
    if (v > peak) { peak = v }
    count = count + 1
    i = 1e-3*(x + handed) + 1e-5*previous
    previous = v
}
DERIVATIVE follow {
    handed = (v - previous)/10
    x' = count/1000 + peak/100 - x
}
