# A calcium channel with a high threshold, which opens during spikes.
interface density "ca_channel" {
    import std;

    bind v = membrane potential;
    bind T = temperature;
    bind inside = internal concentration "ca";
    bind outside = external concentration "ca";

    # What Arbor's users may set, each in the unit of its default.
    export density parameter permeability = 0.1 μm/s;
    export parameter tau = 1 ms;

    def m∞ = fn (v: voltage) → std.boltzmann(v, -10 mV, 6 mV);

    initial state = { m = m∞(v); };
    evolve state' = { m' = (m∞(v) - state.m)/tau; };

    # Calcium is so scarce inside that its current is far from ohmic. The Goldman–Hodgkin–Katz
    # equation allows for that. Naming the species is what lets ca_shell see this current.
    effect current density "ca" = permeability·state.m²·std.ghk(2, v, T, inside, outside);
}
