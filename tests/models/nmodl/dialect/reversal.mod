NEURON { SUFFIX reversal  USEION ca READ cai, cao WRITE eca VALENCE z }
PARAMETER { celsius  share = 0.9 }
ASSIGNED { factor }
INITIAL { factor = share*0.08617*(celsius + 273.15)/z }
BREAKPOINT { eca = factor*log(cao/cai) }
