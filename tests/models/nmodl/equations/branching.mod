: The slope belongs to one branch, and the current is changed after it was first assigned.
NEURON { SUFFIX branching  NONSPECIFIC_CURRENT i }
BREAKPOINT {
    if (v > 0) { i = v } else { i = 0.025*(v + 30) }
    i = 2*i
}
