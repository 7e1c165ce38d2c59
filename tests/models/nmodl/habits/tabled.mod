TITLE A channel as NEURON's users write it: 100% free text
COMMENT
The rates pass through GLOBAL variables, and the procedure reads v and celsius without being given them.
ENDCOMMENT
INDEPENDENT { t FROM 0 TO 1 WITH 1 (ms) }
NEURON {
    SUFFIX tabled
    USEION k READ ek WRITE ik
    RANGE gbar, g, ik
    GLOBAL ninf, ntau
}
PARAMETER {
    gbar = 0.02 (mho/cm2)
    ek = -20 (mV)  : the ion's value wins
    celsius = 37 (degC)  : and so does the cell's
}
ASSIGNED { v (mV) ik (mA/cm2) g (mho/cm2) ninf ntau (ms) }
STATE { n }
BREAKPOINT {
    SOLVE states METHOD cnexp
    g = gbar*n^4
    ik = g*(v - ek)
}
UNITSOFF
INITIAL { rates()  n = ninf }
DERIVATIVE states { rates()  n' = (ninf - n)/ntau }
PROCEDURE rates() {
    LOCAL a, b
    TABLE ninf, ntau DEPEND celsius FROM -100 TO 100 WITH 4
    a = 0.02*trap(-(v + 45), 9)
    b = 0.2 (/ms)*exp(-(v + 60 (mV))/70 (mV))
    ntau = 1/((a + b)*3^((celsius - 20)/10))
    ninf = a/(a + b)
}
FUNCTION trap(x (mV), y (mV)) (mV) {
    if (fabs(x/y) < 1e-6) { trap = y*(1 - x/y/2) } else { trap = x/(exp(x/y) - 1) }
}
UNITSON
