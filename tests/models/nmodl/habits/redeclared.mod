NEURON {
    POINT_PROCESS redeclared
    USEION na READ ena, nai WRITE ina
    NONSPECIFIC_CURRENT i
    RANGE tau, i, g
}
PARAMETER { tau = 2 (ms) <1e-9, 1e9> }
ASSIGNED { v (mV) celsius (degC) ena (mV) nai (mM) ina (nA) i (nA) g (uS) }
STATE { a (uS) }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    g = a*warmth()
    ina = g*nai/20*(v - ena)
    i = g*v
}
DERIVATIVE fade { a' = -a/tau }
FUNCTION warmth() { warmth = celsius/10 }
NET_RECEIVE(weight (uS)) { a = a + weight }
INITIAL { a = 0 }
