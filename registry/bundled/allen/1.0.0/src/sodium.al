# The kinetics of the transient sodium current, after Colbert and Pan (2002).
# NaTa and NaTs differ only in the midpoints of their gates.
module transient_sodium {
    import gates;

    parameter malphaF = 0.182 ms⁻¹ mV⁻¹;
    parameter mbetaF = 0.124 ms⁻¹ mV⁻¹;
    parameter mk = 6 mV;
    parameter halphaF = 0.015 ms⁻¹ mV⁻¹;
    parameter hbetaF = 0.015 ms⁻¹ mV⁻¹;
    parameter hk = 6 mV;

    def m_rates = fn (v: voltage, half: voltage) → {
        α = malphaF·gates.linoid(v - half, mk);
        β = mbetaF·gates.linoid(half - v, mk);
    };
    def h_rates = fn (v: voltage, half: voltage) → {
        α = halphaF·gates.linoid(half - v, hk);
        β = hbetaF·gates.linoid(v - half, hk);
    };
}

# The transient sodium current of the axon.
interface density "NaTa" {
    import gates;
    import transient_sodium as na;

    bind v = membrane potential;
    bind T = temperature;
    bind ena = reversal potential "na";

    export density parameter gbar = 1e-5 S/cm²;
    export global parameter mvhalf = -48 mV;
    export global parameter hvhalf = -69 mV;
    export global parameter na.malphaF;
    export global parameter na.mbetaF;
    export global parameter na.mk;
    export global parameter na.halphaF;
    export global parameter na.hbetaF;
    export global parameter na.hk;

    initial state = {
        m = gates.settled(na.m_rates(v, mvhalf));
        h = gates.settled(na.h_rates(v, hvhalf));
    };
    evolve state' = with state; let φ = gates.warming(T, 23 °C); {
        m' = φ·gates.change(na.m_rates(v, mvhalf), m);
        h' = φ·gates.change(na.h_rates(v, hvhalf), h);
    };

    effect current density "na" = with state; gbar·m³·h·(v - ena);
}

# The transient sodium current of the soma, which opens at higher potentials.
interface density "NaTs" {
    import gates;
    import transient_sodium as na;

    bind v = membrane potential;
    bind T = temperature;
    bind ena = reversal potential "na";

    export density parameter gbar = 1e-5 S/cm²;
    export global parameter mvhalf = -40 mV;
    export global parameter hvhalf = -66 mV;
    export global parameter na.malphaF;
    export global parameter na.mbetaF;
    export global parameter na.mk;
    export global parameter na.halphaF;
    export global parameter na.hbetaF;
    export global parameter na.hk;

    initial state = {
        m = gates.settled(na.m_rates(v, mvhalf));
        h = gates.settled(na.h_rates(v, hvhalf));
    };
    evolve state' = with state; let φ = gates.warming(T, 23 °C); {
        m' = φ·gates.change(na.m_rates(v, mvhalf), m);
        h' = φ·gates.change(na.h_rates(v, hvhalf), h);
    };

    effect current density "na" = with state; gbar·m³·h·(v - ena);
}

# The persistent sodium current, after Magistretti and Alonso (1999). It activates at once.
interface density "Nap" {
    import std;
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ena = reversal potential "na";

    export density parameter gbar = 1e-5 S/cm²;

    def m∞ = fn (v: voltage) → std.boltzmann(v, -52.6 mV, 4.6 mV);
    def h∞ = fn (v: voltage) → std.boltzmann(v, -48.8 mV, -10 mV);
    def τ_h = fn (v: voltage) → gates.τ({
        α = 2.88e-6 ms⁻¹ mV⁻¹ * gates.linoid(-(v + 17 mV), 4.63 mV);
        β = 6.94e-6 ms⁻¹ mV⁻¹ * gates.linoid(v + 64.4 mV, 2.63 mV);
    });

    initial state = { h = h∞(v); };
    evolve state' = { h' = gates.warming(T, 21 °C)·(h∞(v) - state.h)/τ_h(v); };

    effect current density "na" = gbar·m∞(v)·state.h·(v - ena);
}

# The sodium channel of mouse CA1 pyramidal cells as a Markov scheme, after Carter et al. (2012).
# Four voltage sensors move in turn, then the pore opens. Every state can inactivate.
#
#   C1 ⇄ C2 ⇄ C3 ⇄ C4 ⇄ C5 ⇄ O
#   ⇅    ⇅    ⇅    ⇅    ⇅    ⇅
#   I1 ⇄ I2 ⇄ I3 ⇄ I4 ⇄ I5 ⇄ I6
interface density "NaV" {
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind ena = reversal potential "na";

    export density parameter gbar = 0.015 S/cm²;
    export global parameter alpha = 400 ms⁻¹;   # a sensor activates, at 0 mV
    export global parameter beta = 12 ms⁻¹;     # and returns
    export global parameter x1 = 24 mV;         # the change in v that makes alpha e times as fast
    export global parameter x2 = -24 mV;        # likewise for beta
    export global parameter gamma = 250 ms⁻¹;   # the pore opens
    export global parameter delta = 60 ms⁻¹;    # and closes
    export global parameter Con = 0.01 ms⁻¹;    # C1 inactivates
    export global parameter Coff = 40 ms⁻¹;     # and recovers
    export global parameter Oon = 8 ms⁻¹;       # O inactivates
    export global parameter Ooff = 0.05 ms⁻¹;   # and recovers
    export global parameter alfac = 2.51;       # each active sensor speeds inactivation by this factor
    export global parameter btfac = 5.32;       # and slows recovery by this one

    # The steady state of the reactions below, with occupancies that sum to 1.
    initial steady from state = {
        C1 = 1; C2 = 0; C3 = 0; C4 = 0; C5 = 0; O = 0;
        I1 = 0; I2 = 0; I3 = 0; I4 = 0; I5 = 0; I6 = 0;
    };
    evolve state' =
        with state;
        let φ = gates.warming(T, 37 °C);
        let α = φ·alpha·exp(v/x1);
        let β = φ·beta·exp(v/x2);
        {
            C1 ⇄ C2 (4·α, β);
            C2 ⇄ C3 (3·α, 2·β);
            C3 ⇄ C4 (2·α, 3·β);
            C4 ⇄ C5 (α, 4·β);
            C5 ⇄ O (φ·gamma, φ·delta);

            I1 ⇄ I2 (4·α·alfac, β/btfac);
            I2 ⇄ I3 (3·α·alfac, 2·β/btfac);
            I3 ⇄ I4 (2·α·alfac, 3·β/btfac);
            I4 ⇄ I5 (α·alfac, 4·β/btfac);
            I5 ⇄ I6 (φ·gamma, φ·delta);

            C1 ⇄ I1 (φ·Con, φ·Coff);
            C2 ⇄ I2 (φ·Con·alfac, φ·Coff/btfac);
            C3 ⇄ I3 (φ·Con·alfac², φ·Coff/btfac²);
            C4 ⇄ I4 (φ·Con·alfac³, φ·Coff/btfac³);
            C5 ⇄ I5 (φ·Con·alfac⁴, φ·Coff/btfac⁴);
            O ⇄ I6 (φ·Oon, φ·Ooff);
        };

    effect current density "na" = gbar·state.O·(v - ena);
}
