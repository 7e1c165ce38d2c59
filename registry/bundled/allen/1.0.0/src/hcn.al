# The cation current that hyperpolarisation opens, after Kole, Hallermann and Stuart (2006).
interface density "Ih" {
    import gates;

    bind v = membrane potential;

    export density parameter gbar = 1e-5 S/cm²;
    export global parameter ehcn = -45 mV;

    def rates = fn (v: voltage) → {
        α = 6.43 s⁻¹ mV⁻¹ * gates.linoid(-(v + 154.9 mV), 11.9 mV);
        β = 193 s⁻¹ * exp(v/33.1 mV);
    };

    initial state = { m = gates.settled(rates(v)); };
    evolve state' = { m' = gates.change(rates(v), state.m); };

    effect current density = gbar·state.m·(v - ehcn);
}
