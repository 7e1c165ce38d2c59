# The persistent potassium current, after Korngreen and Sakmann (2000).
interface density "K_P" {
    import std;
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;
    export parameter vshift = 0 mV;     # moves every curve towards higher potentials
    export parameter tauF = 1;          # slows activation

    def m∞ = fn (v: voltage) → std.boltzmann(v, -14.3 mV, 14.6 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -54 mV, -11 mV);
    def τ_m = fn (v: voltage) →
        | v < -50 mV → tauF·(1.25 ms + 175.03 ms * exp(0.026 mV⁻¹ * v))
        | otherwise  → tauF·(1.25 ms + 13 ms * exp(-0.026 mV⁻¹ * v));
    def τ_h = fn (v: voltage) →
        360 ms + (1010 ms + 24 ms/mV * (v + 55 mV))·gates.bell(v, -75 mV, 48 mV);

    initial state = { m = m∞(v - vshift); h = h∞(v - vshift); };
    evolve state' = with state; let φ = gates.warming(T, 21 °C); let u = v - vshift; {
        m' = φ·(m∞(u) - m)/τ_m(u);
        h' = φ·(h∞(u) - h)/τ_h(u);
    };

    effect current density "k" = with state; gbar·m²·h·(v - ek);
}

# The transient potassium current, after Korngreen and Sakmann (2000).
interface density "K_T" {
    import std;
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;
    export parameter vshift = 0 mV;     # moves every curve towards higher potentials
    export parameter mTauF = 1;         # scales the part of τ_m that depends on v
    export parameter hTauF = 1;         # likewise for τ_h

    def m∞ = fn (v: voltage) → std.boltzmann(v, -47 mV, 29 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -66 mV, -10 mV);
    def τ_m = fn (v: voltage) → 0.34 ms + 0.92 ms * mTauF·gates.bell(v, -71 mV, 59 mV);
    def τ_h = fn (v: voltage) → 8 ms + 49 ms * hTauF·gates.bell(v, -73 mV, 23 mV);

    initial state = { m = m∞(v - vshift); h = h∞(v - vshift); };
    evolve state' = with state; let φ = gates.warming(T, 21 °C); let u = v - vshift; {
        m' = φ·(m∞(u) - m)/τ_m(u);
        h' = φ·(h∞(u) - h)/τ_h(u);
    };

    effect current density "k" = with state; gbar·m⁴·h·(v - ek);
}

# The slowly inactivating D current (Kv1), after Foust et al. (2011).
interface density "Kd" {
    import std;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;

    def m∞ = fn (v: voltage) → std.boltzmann(v, -43 mV, 8 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -67 mV, -7.3 mV);

    initial state = { m = m∞(v); h = h∞(v); };
    evolve state' = with state; {
        m' = (m∞(v) - m)/1 ms;
        h' = (h∞(v) - h)/1500 ms;
    };

    effect current density "k" = with state; gbar·m·h·(v - ek);
}

# A delayed rectifier like Kv2, after Keren et al. (2005), adjusted to Liu and Bean (2014).
# Half of it inactivates through h1, and half more slowly through h2.
interface density "Kv2like" {
    import std;
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;

    def m_rates = fn (v: voltage) → {
        α = 0.12 ms⁻¹ mV⁻¹ * gates.linoid(v - 43 mV, 11 mV);
        β = 0.02 ms⁻¹ * exp(-(v + 1.27 mV)/120 mV);
    };
    def h∞ = fn (v: voltage) → std.boltzmann(v, -58 mV, -11 mV);
    def τ_h1 = fn (v: voltage) →
        360 ms + (1010 ms + 23.7 ms/mV * (v + 54 mV))·gates.bell(v, -75 mV, 48 mV);
    def τ_h2 = fn (v: voltage) →
        2350 ms + 1380 ms * exp(-0.011 mV⁻¹ * v) - 210 ms * exp(-0.03 mV⁻¹ * v);

    initial state = { m = gates.settled(m_rates(v)); h1 = h∞(v); h2 = h∞(v); };
    evolve state' = with state; let φ = gates.warming(T, 21 °C); {
        m' = φ·gates.change(m_rates(v), m)/2.5;
        h1' = φ·(h∞(v) - h1)/τ_h1(v);
        # The fit of τ_h2 turns negative far below rest. Arbor's catalogue takes 1 s there.
        h2' = (h∞(v) - h2)/(if τ_h2(v) < 0 ms then 1 s else τ_h2(v)/φ);
    };

    effect current density "k" = with state; gbar·m²·(h1 + h2)/2·(v - ek);
}

# A fast delayed rectifier like Kv3.1, which opens only during a spike.
interface density "Kv3_1" {
    import std;

    bind v = membrane potential;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;
    export global parameter vshift = 0 mV;      # moves both curves towards higher potentials

    def m∞ = fn (v: voltage) → std.boltzmann(v, 18.7 mV + vshift, 9.7 mV);
    def τ = fn (v: voltage) → 4 ms * std.boltzmann(v, -46.56 mV + vshift, 44.14 mV);

    initial state = { m = m∞(v); };
    evolve state' = { m' = (m∞(v) - state.m)/τ(v); };

    effect current density "k" = gbar·state.m·(v - ek);
}

# The M current, slow and without inactivation, after Adams et al. (1982).
interface density "Im" {
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;

    def rates = fn (v: voltage) → {
        α = 0.0033 ms⁻¹ * exp((v + 35 mV)/10 mV);
        β = 0.0033 ms⁻¹ * exp(-(v + 35 mV)/10 mV);
    };

    initial state = { m = gates.settled(rates(v)); };
    evolve state' = { m' = gates.warming(T, 21 °C)·gates.change(rates(v), state.m); };

    effect current density "k" = gbar·state.m·(v - ek);
}

# The M current after Vervaeke et al. (2006): a gating charge that crosses one barrier.
interface density "Im_v2" {
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    export density parameter gbar = 1e-5 S/cm²;

    def z = 6;                  # the gating charge
    def γ = 0.4;                # where in the membrane's field the barrier lies
    def thermal = 26.12 mV;     # R·T/F at 30 °C

    def rates = fn (v: voltage) → {
        α = 0.007 ms⁻¹ * exp(z·γ·(v + 48 mV)/thermal);
        β = 0.007 ms⁻¹ * exp(-z·(1 - γ)·(v + 48 mV)/thermal);
    };
    def m∞ = fn (v: voltage) → gates.settled(rates(v));
    def τ = fn (v: voltage) → 15 ms + gates.τ(rates(v));

    initial state = { m = m∞(v); };
    evolve state' = { m' = gates.warming(T, 30 °C)·(m∞(v) - state.m)/τ(v); };

    effect current density "k" = gbar·state.m·(v - ek);
}

# The small-conductance potassium current that calcium opens, after Köhler et al. (1996).
interface density "SK" {
    bind v = membrane potential;
    bind ek = reversal potential "k";
    bind cai = internal concentration "ca";

    export density parameter gbar = 1e-6 S/cm²;
    export global parameter zTau = 1 ms;

    # A Hill curve, which the model keeps away from a concentration of 0.
    def z∞ = fn (ca: molarity) →
        let c = if ca < 0.1 nM then ca + 0.1 nM else ca;
        1/(1 + (0.43 μM/c)^4.8);

    initial state = { z = z∞(cai); };
    evolve state' = { z' = (z∞(cai) - state.z)/zTau; };

    effect current density "k" = gbar·state.z·(v - ek);
}
