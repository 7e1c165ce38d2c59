NEURON { SUFFIX shell  USEION ca READ ica, cai WRITE cai  RANGE depth }
UNITS {
    (mM) = (milli/liter)
    FARADAY = (faraday) (coulombs)
}
PARAMETER { depth = 0.1 (um)  cai (mM) }
ASSIGNED { ica (mA/cm2) drive (mM/ms) }
STATE { ca (mM) <1e-6> }
INITIAL { ca = 1e-4  cai = ca }
BREAKPOINT { SOLVE flow METHOD cnexp }
DERIVATIVE flow {
    drive = -(10000)*ica/(2*FARADAY*depth)
    if (drive <= 0.) { drive = 0. }
    ca' = drive + (1e-4 - ca)/20
    cai = ca
}
