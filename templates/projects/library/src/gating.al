# Gate kinetics for other packages to use, after `import gating;`.
module gating {
    import std;

    # A gate is described by the open fraction that it tends to, and how quickly it does so.
    type gate = { settled: real; tau: time; };

    # The same gate, from the rates at which it opens and closes.
    def from_rates = fn (α: frequency, β: frequency) → { settled = α/(α + β); tau = 1/(α + β); };

    # A gate that is half open at `half`, and slowest there. A negative slope makes it inactivate.
    def sigmoidal = fn (v: voltage, half: voltage, slope: voltage, slowest: time) → {
        settled = std.boltzmann(v, half, slope);
        tau = slowest/cosh((v - half)/(2·slope));
    };

    # A mechanism can offer this to its users, with `export parameter gating.q10;`.
    parameter q10 = 3;

    # How fast the open fraction x changes at the temperature T, if the gate was measured at 22 °C.
    def change = fn (g: gate, x: real, T: temperature) → std.q10(q10, T, 22 °C)·(g.settled - x)/g.tau;
}
