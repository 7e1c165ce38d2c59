NEURON { SUFFIX tabled  USEION k READ ek WRITE ik  RANGE gbar }
PARAMETER { gbar = 0.02  celsius }
STATE { n }
INITIAL { n = alpha(v)/(alpha(v) + beta(v)) }
BREAKPOINT {
    SOLVE states METHOD cnexp
    ik = gbar*n^4*(v - ek)
}
DERIVATIVE states { n' = 3^((celsius - 20)/10)*(alpha(v)*(1 - n) - beta(v)*n) }
FUNCTION alpha(v) { alpha = 0.18*exprelr(-(v + 45)/9) }
FUNCTION beta(v) { beta = 0.2*exp(-(v + 60)/70) }
