# A sodium channel as a kinetic scheme. It opens on depolarisation, inactivates
# from the open state, and recovers once the membrane is polarised again.
interface density "markov_na" {
    bind v = membrane potential;
    bind ena = reversal potential "na";

    # What Arbor's users may set, each in the unit of its default.
    export density parameter gbar = 0.1 S/cm²;
    export parameter inactivation = 1 ms⁻¹;

    # A rate that is `at_zero` at 0 mV, and grows e-fold with every `slope`.
    def rate = fn (v: voltage, at_zero: frequency, slope: voltage) → at_zero·exp(v/slope);

    # Each field is the share of channels in one state. The compiler finds the
    # equilibrium that has the same total as the value given here.
    initial steady from state = { closed = 1; open = 0; inactive = 0; };

    # Reactions follow mass action, so the total stays 1. In ASCII the arrows are <-> and ->.
    evolve state' = with state; {
        closed ⇄ open (rate(v, 3 ms⁻¹, 15 mV), rate(v, 0.2 ms⁻¹, -20 mV));
        open → inactive (inactivation);
        inactive → closed (rate(v, 0.01 ms⁻¹, -25 mV));
    };

    # Outward current is positive.
    effect current density "na" = gbar·state.open·(v - ena);
}
