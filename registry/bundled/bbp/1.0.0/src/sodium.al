# The kinetics of the transient sodium current, after Colbert and Pan (2002), around a midpoint.
module transient_sodium {
    import gates;

    def m_rates = fn (v: voltage, half: voltage) → {
        α = 0.182 ms⁻¹ mV⁻¹ * gates.linoid(v - half, 6 mV);
        β = 0.124 ms⁻¹ mV⁻¹ * gates.linoid(half - v, 6 mV);
    };
    def h_rates = fn (v: voltage, half: voltage) → {
        α = 0.015 ms⁻¹ mV⁻¹ * gates.linoid(half - v, 6 mV);
        β = 0.015 ms⁻¹ mV⁻¹ * gates.linoid(v - half, 6 mV);
    };
}

# The transient sodium current of the axon.
interface density "NaTa_t" {
    import gates;
    import transient_sodium as na;

    bind v = membrane potential;
    bind ena = reversal potential "na";

    export density parameter gNaTa_tbar = 1e-5 S/cm²;

    def m_rates = fn (v: voltage) → na.m_rates(v, -38 mV);
    def h_rates = fn (v: voltage) → na.h_rates(v, -66 mV);

    initial state = { m = gates.settled(m_rates(v)); h = gates.settled(h_rates(v)); };
    evolve state' = with state; {
        m' = gates.φ·gates.change(m_rates(v), m);
        h' = gates.φ·gates.change(h_rates(v), h);
    };

    effect current density "na" = with state; gNaTa_tbar·m³·h·(v - ena);
}

# The transient sodium current of the soma: NaTa_t with both gates 6 mV higher.
interface density "NaTs2_t" {
    import gates;
    import transient_sodium as na;

    bind v = membrane potential;
    bind ena = reversal potential "na";

    export density parameter gNaTs2_tbar = 1e-5 S/cm²;

    def m_rates = fn (v: voltage) → na.m_rates(v, -32 mV);
    def h_rates = fn (v: voltage) → na.h_rates(v, -60 mV);

    initial state = { m = gates.settled(m_rates(v)); h = gates.settled(h_rates(v)); };
    evolve state' = with state; {
        m' = gates.φ·gates.change(m_rates(v), m);
        h' = gates.φ·gates.change(h_rates(v), h);
    };

    effect current density "na" = with state; gNaTs2_tbar·m³·h·(v - ena);
}

# The persistent sodium current, after Magistretti and Alonso (1999).
# Its activation takes six times as long as that of NaTa_t.
interface density "Nap_Et2" {
    import std;
    import gates;
    import transient_sodium as na;

    bind v = membrane potential;
    bind ena = reversal potential "na";

    export density parameter gNap_Et2bar = 1e-5 S/cm²;

    def m∞ = fn (v: voltage) → std.boltzmann(v, -52.6 mV, 4.6 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -48.8 mV, -10 mV);
    def τ_m = fn (v: voltage) → 6·gates.τ(na.m_rates(v, -38 mV));
    def τ_h = fn (v: voltage) → gates.τ({
        α = 2.88e-6 ms⁻¹ mV⁻¹ * gates.linoid(-(v + 17 mV), 4.63 mV);
        β = 6.94e-6 ms⁻¹ mV⁻¹ * gates.linoid(v + 64.4 mV, 2.63 mV);
    });

    initial state = { m = m∞(v); h = h∞(v); };
    evolve state' = with state; {
        m' = gates.φ·(m∞(v) - m)/τ_m(v);
        h' = gates.φ·(h∞(v) - h)/τ_h(v);
    };

    effect current density "na" = with state; gNap_Et2bar·m³·h·(v - ena);
}
