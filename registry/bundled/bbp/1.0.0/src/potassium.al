# The persistent potassium current, after Korngreen and Sakmann (2000).
interface density "K_Pst" {
    import std;
    import gates;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gK_Pstbar = 1e-5 S/cm²;

    # The curves are in terms of the recorded potential u.
    def m∞ = fn (u: voltage) → std.boltzmann(u, -1 mV, 12 mV);
    def h∞ = fn (u: voltage) → std.boltzmann(u, -54 mV, -11 mV);
    def τ_m = fn (u: voltage) →
        | u < -50 mV → 1.25 ms + 175.03 ms * exp(0.026 mV⁻¹ * u)
        | otherwise  → 1.25 ms + 13 ms * exp(-0.026 mV⁻¹ * u);
    def τ_h = fn (u: voltage) →
        360 ms + (1010 ms + 24 ms/mV * (u + 55 mV))·gates.bell(u, -75 mV, 48 mV);

    initial state = let u = gates.recorded(v); { m = m∞(u); h = h∞(u); };
    evolve state' = with state; let u = gates.recorded(v); {
        m' = gates.φ·(m∞(u) - m)/τ_m(u);
        h' = gates.φ·(h∞(u) - h)/τ_h(u);
    };

    effect current density "k" = with state; gK_Pstbar·m²·h·(v - ek);
}

# The transient potassium current, after Korngreen and Sakmann (2000).
interface density "K_Tst" {
    import std;
    import gates;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gK_Tstbar = 1e-5 S/cm²;

    # The curves are in terms of the recorded potential u.
    def m∞ = fn (u: voltage) → std.boltzmann(u, 0 mV, 19 mV);
    def h∞ = fn (u: voltage) → std.boltzmann(u, -66 mV, -10 mV);
    def τ_m = fn (u: voltage) → 0.34 ms + 0.92 ms * gates.bell(u, -71 mV, 59 mV);
    def τ_h = fn (u: voltage) → 8 ms + 49 ms * gates.bell(u, -73 mV, 23 mV);

    initial state = let u = gates.recorded(v); { m = m∞(u); h = h∞(u); };
    evolve state' = with state; let u = gates.recorded(v); {
        m' = gates.φ·(m∞(u) - m)/τ_m(u);
        h' = gates.φ·(h∞(u) - h)/τ_h(u);
    };

    effect current density "k" = with state; gK_Tstbar·m⁴·h·(v - ek);
}

# The fast delayed rectifier Kv3.1, which opens only during a spike, after Rettig et al. (1992).
interface density "SKv3_1" {
    import std;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gSKv3_1bar = 1e-5 S/cm²;

    def m∞ = fn (v: voltage) → std.boltzmann(v, 18.7 mV, 9.7 mV);
    def τ = fn (v: voltage) → 4 ms * std.boltzmann(v, -46.56 mV, 44.14 mV);

    initial state = { m = m∞(v); };
    evolve state' = { m' = (m∞(v) - state.m)/τ(v); };

    effect current density "k" = gSKv3_1bar·state.m·(v - ek);
}

# The M current, slow and without inactivation, after Adams et al. (1982).
interface density "Im" {
    import gates;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gImbar = 1e-5 S/cm²;

    def rates = fn (v: voltage) → {
        α = 0.0033 ms⁻¹ * exp((v + 35 mV)/10 mV);
        β = 0.0033 ms⁻¹ * exp(-(v + 35 mV)/10 mV);
    };

    initial state = { m = gates.settled(rates(v)); };
    evolve state' = { m' = gates.φ·gates.change(rates(v), state.m); };

    effect current density "k" = gImbar·state.m·(v - ek);
}

# The small-conductance potassium current that calcium opens, after Köhler et al. (1996).
interface density "SK_E2" {
    bind v = membrane potential;
    bind ek = reversal potential "k";
    bind cai = internal concentration "ca";

    export density parameter gSK_E2bar = 1e-6 S/cm²;
    export global parameter zTau = 1 ms;

    # A Hill curve, cut off where there is next to no calcium.
    def z∞ = fn (ca: molarity) → if ca < 0.1 nM then 0 else 1/(1 + (0.43 μM/ca)^4.8);

    initial state = { z = z∞(cai); };
    evolve state' = { z' = (z∞(cai) - state.z)/zTau; };

    effect current density "k" = gSK_E2bar·state.z·(v - ek);
}
