# A conductance that jumps by the connection's weight at each spike, then decays.
interface point "synapse" {
    bind v = membrane potential;

    export parameter tau = 2 ms;
    export parameter e = 0 mV;

    bind g = state;
    initial state = 0 µS;
    evolve state' = -g/tau;

    # Arbor's weights are plain numbers. As a conductance, one is read in µS.
    when weight: conductance = event; state = g + weight;

    effect current = g·(v - e);
}
