interface density "leak" {
    bind v = membrane potential;
    export density parameter g = 0.001 S/cm²;
    export parameter e = -70 mV;
    effect current density = g·(v - e);     # outward
}
