NEURON { SUFFIX scheme  USEION na READ ena WRITE ina  RANGE gbar }
PARAMETER { gbar = 0.01 }
ASSIGNED { up down }
STATE { closed open blocked }
INITIAL {
    SOLVE moves STEADYSTATE sparse
}
BREAKPOINT {
    SOLVE moves METHOD sparse
    ina = gbar*open*(v - ena)
}
KINETIC moves {
    rates(v)
    ~ closed <-> open (up, down)
    ~ open <-> blocked (0.4, 0.02*down)
    CONSERVE closed + open + blocked = 1
}
PROCEDURE rates(v) {
    up = exp((v + 40)/18)
    down = exp(-(v + 40)/25)
}
