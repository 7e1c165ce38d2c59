# A slow potassium channel with one gate, like the M current. It opens a little with
# each spike and closes slowly, so a cell that has it fires less and less.
interface density "slow_k" {
    import std;

    # What the channel reads from the cell.
    bind v = membrane potential;
    bind T = temperature;
    bind ek = reversal potential "k";

    # What Arbor's users may set, each in the unit of its default. Arbor refuses values outside a range.
    export density parameter gbar: [0 mS/cm², ∞] = 2 mS/cm²;
    export parameter v_half = -35 mV;
    export parameter slope = 10 mV;
    export parameter tau = 40 ms;   # at 6.3 °C, Arbor's usual temperature

    # The open fraction that the gate tends to. Units are checked: try leaving one out.
    def n∞ = fn (v: voltage) → std.boltzmann(v, v_half, slope);

    # The gate starts at rest, and is three times as fast for every 10 degrees.
    initial state = { n = n∞(v); };
    evolve state' = { n' = std.q10(3, T, 6.3 °C)·(n∞(v) - state.n)/tau; };

    # Outward current is positive. Every symbol has an ASCII spelling too: * for ·, -> for →, ^2 for ².
    effect current density "k" = gbar·state.n·(v - ek);
}
