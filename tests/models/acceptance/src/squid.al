# Hodgkin and Huxley (1952), with the parameters of Arbor's own hh.

module gates {
    type rates = { α: frequency; β: frequency; };
    def rest = fn (r: rates) → r.α/(r.α + r.β);
    def drift = fn (r: rates, x: real) → r.α·(1 - x) - r.β·x;
}

interface density "squid" {
    import gates;
    bind v = membrane potential;
    bind T = temperature;
    bind ena = reversal potential "na";
    bind ek = reversal potential "k";

    export density parameter gnabar = 0.12 S/cm²;
    export density parameter gkbar = 0.036 S/cm²;
    export density parameter gl = 0.0003 S/cm²;
    export parameter el = -54.3 mV;

    def rm = fn (v: voltage) → { α = 1 ms⁻¹ * exprelr(-(v + 40 mV)/10 mV); β = 4 ms⁻¹ * exp(-(v + 65 mV)/18 mV); };
    def rh = fn (v: voltage) → { α = 0.07 ms⁻¹ * exp(-(v + 65 mV)/20 mV); β = 1 ms⁻¹/(exp(-(v + 35 mV)/10 mV) + 1); };
    def rn = fn (v: voltage) → { α = 0.1 ms⁻¹ * exprelr(-(v + 55 mV)/10 mV); β = 0.125 ms⁻¹ * exp(-(v + 65 mV)/80 mV); };

    initial state = { m = gates.rest(rm(v)); h = gates.rest(rh(v)); n = gates.rest(rn(v)); };
    evolve state' = with state; let q = 3^((T - 279.45 K)/10 K);
        { m' = q·gates.drift(rm(v), m); h' = q·gates.drift(rh(v), h); n' = q·gates.drift(rn(v), n); };

    effect current density "na" = gnabar·state.m³·state.h·(v - ena);
    effect current density "k" = gkbar·state.n⁴·(v - ek);
    effect current density = gl·(v - el);
}
