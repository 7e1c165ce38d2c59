NEURON {
    SUFFIX sensor
    USEION ca READ cai, cao VALENCE z
    USEION cl READ ecl, cli WRITE icl VALENCE -1
}
BREAKPOINT { icl = 1e-4*z*cao*cli*cai/(cai + 1e-4)*(v - ecl) }
