: The potential reaches the current through a local and a function.
NEURON { SUFFIX hidden_slope  NONSPECIFIC_CURRENT i }
BREAKPOINT {
    LOCAL force
    force = drive(v)
    i = 0.05*force
}
FUNCTION drive(u) { drive = u + 30 }
