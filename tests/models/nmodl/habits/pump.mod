NEURON { SUFFIX pump  USEION ca READ cai WRITE cai }
ASSIGNED { v (mV) celsius (degC) flux }
STATE { cai (mM) }
BREAKPOINT { SOLVE flow METHOD derivimplicit }
DERIVATIVE flow {
    flux = 0.5*cai/(cai + 0.1)
    cai' = -flux
}
INITIAL { cai = 1 }
