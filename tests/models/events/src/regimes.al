interface point "integrate_and_fire" {
    export parameter drive = 20 mV;

    initial regime = charging; state = { u = 0 mV; clock = 0 ms; fired = 0; };

    regime charging {
        evolve state' = { u' = (drive - state.u)/5 ms; clock' = 0; fired' = 0 Hz; };
        when state.u > 15 mV regime = refractory; state = { u = 0 mV; clock = 0 ms; fired = state.fired + 1; };
        when w: voltage = event; state = { u = state.u + w; } ⊔ state;
    }
    regime refractory {
        evolve state' = { u' = 0 mV/ms; clock' = 1; fired' = 0 Hz; };
        when state.clock > 2.01 ms regime = charging; state = state;
        effect current = 1 nA;
    }
}

# Counts upward crossings, however long the potential stays above.
interface density "crossings" {
    bind v = membrane potential;
    bind n = state;
    initial state = 0;
    when v > 0 mV state = n + 1;
}

interface point "nested" {
    bind x = state;
    initial regime = outer; state = 0;
    effect current = 1 nA;

    regime outer {
        evolve state' = 1 ms⁻¹;
        when x > 1.01 regime = inner; state = x + 10;
        when w = event; regime = still; state = -1;
        regime inner {
            effect current = 2 nA;
        }
    }
    regime still {}
}

interface point "first_match" {
    bind x = state;
    initial state = 0;
    on w = event; when w > 1 state = x + 100;
    on w = event; state = x + 1;
}
