NEURON { SUFFIX stiff_pairs }
STATE { s pair }
INITIAL { s = 2  pair = 0 }
BREAKPOINT {
    SOLVE join METHOD sparse
}
KINETIC join { ~ 2s <-> pair (5000, 0) }
