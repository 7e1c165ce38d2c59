module curves {
    def half = -30 mV;
    def open = fn (v: voltage) → 1/(1 + exp((half - v)/10 mV));
}

interface density "Kv" {
    import curves;
    bind v = membrane potential;
    bind ek = reversal potential "k";
    export density parameter gbar = 0.01 S/cm²;
    effect current density "k" = gbar·curves.open(v)·(v - ek);
}
