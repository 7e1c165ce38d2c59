# Linear, so Arbor may merge it. Its start is not 0, so a merged state must be scaled.
interface point "biexponential" {
    export parameter tau = 3 ms;
    bind v = membrane potential;
    initial state = { rise = 0.1 nS; g = 0.2 nS; };
    evolve state' = with state; { rise' = -rise/0.5 ms; g' = rise/0.5 ms - g/tau; };
    when w: conductance = event; state = { rise = state.rise + w; g = state.g; };
    effect current = state.g·v;
}

# Each of the next three would be wrong if merged.
interface point "saturating" {
    bind v = membrane potential;
    bind g = state;
    initial state = 0 nS;
    evolve state' = -g/3 ms;
    when w = event; state = g + (2 nS - g)/2;
    effect current = g·v;
}

interface point "tonic" {
    bind v = membrane potential;
    bind g = state;
    initial state = 0 nS;
    evolve state' = (0.1 nS - g)/3 ms;
    when w: conductance = event; state = g + w;
    effect current = g·v;
}

interface point "biased" {
    bind v = membrane potential;
    bind g = state;
    initial state = 0 nS;
    evolve state' = -g/3 ms;
    when w: conductance = event; state = g + w;
    effect current = g·v + 1 pA;
}

# Every pair of an input and a spike changes w. A spike is reported `late`, which is made up for.
interface point "stdp" {
    def τ = 10 ms;
    initial state = { inputs = 0; spikes = 0; w = 0; };
    evolve state' = with state; { inputs' = -inputs/τ; spikes' = -spikes/τ; w' = 0 Hz; };
    when weight = event; state = with state; { inputs = inputs + 1; spikes = spikes; w = w - spikes/2; };
    when late = post; state = with state;
        { inputs = inputs; spikes = spikes + exp(-late/τ); w = w + inputs·exp(late/τ); };
}
