NEURON { SUFFIX factors }
UNITS {
    F = (faraday) (coulombs)
    KF = (faraday) (kilocoulombs)
    TF = (faraday) (10000 coulomb)
    R = (k-mole) (joule/degC)
    PI = (pi) (1)
}
STATE { f kf tf r pi square }
INITIAL { f = F  kf = KF  tf = TF  r = R  pi = PI  square = -PI^2 }
BREAKPOINT { }
