interface density "leak" {
    bind v = membrane potential;

    export density parameter gbar = 0.0001 S/cm²;
    export parameter e = -50 mV;

    effect current density = gbar·(v - e);
}
