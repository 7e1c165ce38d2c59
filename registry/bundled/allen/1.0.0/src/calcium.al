# The high-voltage-activated calcium current, after Reuveni et al. (1993).
interface density "Ca_HVA" {
    import gates;

    bind v = membrane potential;
    bind eca = reversal potential "ca";

    export density parameter gbar = 1e-5 S/cm²;

    def m_rates = fn (v: voltage) → {
        α = 0.055 ms⁻¹ mV⁻¹ * gates.linoid(v + 27 mV, 3.8 mV);
        β = 0.94 ms⁻¹ * exp(-(v + 75 mV)/17 mV);
    };
    def h_rates = fn (v: voltage) → {
        α = 0.000457 ms⁻¹ * exp(-(v + 13 mV)/50 mV);
        β = 0.0065 ms⁻¹/(1 + exp(-(v + 15 mV)/28 mV));
    };

    initial state = { m = gates.settled(m_rates(v)); h = gates.settled(h_rates(v)); };
    evolve state' = with state; {
        m' = gates.change(m_rates(v), m);
        h' = gates.change(h_rates(v), h);
    };

    effect current density "ca" = with state; gbar·m²·h·(v - eca);
}

# The low-voltage-activated calcium current, after Avery and Johnston (1996), with the time
# constants of Randall (1997). The curves include -10 mV for the junction potential.
interface density "Ca_LVA" {
    import std;
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind eca = reversal potential "ca";

    export density parameter gbar = 1e-5 S/cm²;

    def m∞ = fn (v: voltage) → std.boltzmann(v, -40 mV, 6 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -90 mV, -6.4 mV);
    def τ_m = fn (v: voltage) → 5 ms + 20 ms * std.boltzmann(v, -35 mV, -5 mV);
    def τ_h = fn (v: voltage) → 20 ms + 50 ms * std.boltzmann(v, -50 mV, -7 mV);

    initial state = { m = m∞(v); h = h∞(v); };
    evolve state' = with state; let φ = gates.warming(T, 21 °C); {
        m' = φ·(m∞(v) - m)/τ_m(v);
        h' = φ·(h∞(v) - h)/τ_h(v);
    };

    effect current density "ca" = with state; gbar·m²·h·(v - eca);
}

# Calcium in a shell under the membrane, after Destexhe et al. (1994). An inward current, which is
# negative, fills the shell, and pumps bring it back to minCai.
interface concentration "CaDynamics" {
    bind ica = current density "ca";

    export parameter gamma = 0.05;      # the fraction of entering calcium that no buffer binds
    export parameter decay = 80 ms;
    export parameter depth = 0.1 μm;
    export parameter minCai = 1e-4 mM;
    export global parameter F = 96485.3321233100184 C/mol;

    initial state = { cai = minCai; };
    evolve state' = with state; { cai' = -gamma·ica/(2·F·depth) - (cai - minCai)/decay; };

    effect internal concentration "ca" = state.cai;
}
