# A synapse that tires: each spike releases a share of the vesicles that are ready, and they
# are replaced slowly. After Tsodyks and Markram (1997), PNAS 94, 719–723.
interface point "depressing" {
    bind v = membrane potential;

    # What Arbor's users may set, each in the unit of its default. Arbor refuses values outside a range.
    export parameter e = 0 mV;
    export parameter tau = 2 ms;            # of the conductance
    export parameter recovery = 200 ms;     # of the vesicles
    export parameter release: [0, 1] = 0.4;

    # Between spikes, the conductance decays and the pool of vesicles refills.
    initial state = { g = 0 μS; ready = 1; };
    evolve state' = with state; {
        g' = -g/tau;
        ready' = (1 - ready)/recovery;
    };

    # A connection's weight is read in μS, and is the conductance that the whole pool would give.
    # The right-hand sides all see the state as it was before the spike.
    when weight: conductance = event;
        state = with state; {
            g = g + weight·release·ready;
            ready = (1 - release)·ready;
        };

    # Outward current is positive. Every symbol has an ASCII spelling too: * for ·, u for μ.
    effect current = state.g·(v - e);
}
