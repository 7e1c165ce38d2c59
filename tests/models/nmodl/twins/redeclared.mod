NEURON { POINT_PROCESS redeclared  USEION na READ ena, nai WRITE ina  NONSPECIFIC_CURRENT i  RANGE tau }
PARAMETER { tau = 2  celsius }
STATE { a }
INITIAL { a = 0 }
BREAKPOINT {
    SOLVE fade METHOD cnexp
    ina = a*celsius*nai/200*(v - ena)
    i = a*celsius/10*v
}
DERIVATIVE fade { a' = -a/tau }
NET_RECEIVE(weight) { a = a + weight }
