# The three currents of the squid giant axon, from
#
#   A. L. Hodgkin and A. F. Huxley (1952). A quantitative description of membrane current and
#   its application to conduction and excitation in nerve. J. Physiol. 117, 500–544.
#
# Potentials follow today's convention: inside minus outside, with rest at -65 mV.

interface density "sodium" {
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind e = reversal potential "na";

    # Arbor users set a parameter in the unit of its default, here S/cm².
    export density parameter gbar = 0.12 S/cm²;

    # α is 0/0 at -40 mV. It is safe to write as published: the compiler takes the limit.
    def activation = fn (v: voltage) → {
        α = 0.1 ms⁻¹ mV⁻¹ * (v + 40 mV)/(1 - exp(-(v + 40 mV)/10 mV));
        β = 4 ms⁻¹ * exp(-(v + 65 mV)/18 mV);
    };
    def inactivation = fn (v: voltage) → {
        α = 0.07 ms⁻¹ * exp(-(v + 65 mV)/20 mV);
        β = 1 ms⁻¹/(1 + exp(-(v + 35 mV)/10 mV));
    };

    initial state = {
        m = gates.settled(activation(v));
        h = gates.settled(inactivation(v));
    };
    evolve state' = with state; {
        m' = gates.warming(T)·gates.change(activation(v), m);
        h' = gates.warming(T)·gates.change(inactivation(v), h);
    };

    effect current density "na" = with state; gbar·m³·h·(v - e);
}

interface density "potassium" {
    import gates;

    bind v = membrane potential;
    bind T = temperature;
    bind e = reversal potential "k";

    export density parameter gbar = 0.036 S/cm²;

    def activation = fn (v: voltage) → {
        α = 0.01 ms⁻¹ mV⁻¹ * (v + 55 mV)/(1 - exp(-(v + 55 mV)/10 mV));
        β = 0.125 ms⁻¹ * exp(-(v + 65 mV)/80 mV);
    };

    # A state of one quantity needs no record. This binding gives it the name that probes use.
    bind n = state;
    initial state = gates.settled(activation(v));
    evolve state' = gates.warming(T)·gates.change(activation(v), n);

    effect current density "k" = gbar·n⁴·(v - e);
}

interface density "leak" {
    bind v = membrane potential;

    export density parameter gbar = 0.0003 S/cm²;
    export parameter e = -54.3 mV;

    # With no species named, the current moves no ion's concentration.
    effect current density = gbar·(v - e);
}
