TITLE A channel with each kind of declaration
COMMENT
Nothing here is code: STATE { q }
ENDCOMMENT
NEURON {
    THREADSAFE
    SUFFIX gated
    USEION k READ ek WRITE ik
    NONSPECIFIC_CURRENT il
    RANGE gbar, half, minf, speed
    GLOBAL slope
}
UNITS { (mV) = (millivolt) (S) = (siemens) }
CONSTANT { base = 2.3  reference = 21 (degC) }
PARAMETER {
    gbar = 0.02 (S/cm2) <0, 1e3>
    half = -35 (mV)
    slope = 9 (mV)
    leak = 1e-4 (S / cm2)  : neither RANGE nor GLOBAL
    celsius (degC)
    v (mV)
}
ASSIGNED { minf mtau (ms) speed }
STATE { m FROM 0 TO 1  h }
UNITSOFF
INITIAL {
    speed = base^((celsius - reference)/10)
    rates(v)
    m = minf
    h = sigma(v, -60, -7)
}
BREAKPOINT {
    SOLVE gates METHOD cnexp
    LOCAL g
    g = gbar*m^2*h
    ik = g*(v - ek)
    il = leak*(v + 50)
}
DERIVATIVE gates {
    rates(v)
    m' = (minf - m)/mtau
    h' = 0.05*sigma(v, -60, -7)*(1 - h) - 0.05*sigma(v, -60, 7)*h
}
PROCEDURE rates(v (mV)) {
    minf = sigma(v, half, slope)
    if (v < -70) { mtau = 0.5/speed }
    else if (v >= 0) { mtau = 0.2/speed }
    else { mtau = (0.3 + sigma(v, half, -slope))/speed }
}
FUNCTION sigma(u, middle, width) { sigma = 1/(1 + exp((middle - u)/width)) }
UNITSON
