NEURON {
    SUFFIX pool
    USEION ca READ ica WRITE cai
    USEION k READ ik WRITE ko
    RANGE tau
}
PARAMETER { tau = 20 (ms) }
STATE { cai (mM) ko (mM) }
INITIAL { cai = 1e-4  ko = 3 }
BREAKPOINT {
    SOLVE flow METHOD cnexp
}
DERIVATIVE flow {
    cai' = -0.05*ica + (1e-4 - cai)/tau
    ko' = 0.5*ik + (3 - ko)/tau
}
