# The adaptive exponential neuron of Brette and Gerstner (2005).
interface point "adex" {
    export parameter peak = 20 mV;
    initial state = { u = -70.6 mV; w = 0 nA; spikes = 0; };
    evolve state' = with state; {
        u' = (30 nS * (-70.6 mV - u + 2 mV * exp((u + 50.4 mV)/2 mV)) - w + 1 nA)/281 pF;
        w' = (4 nS * (u + 70.6 mV) - w)/144 ms;
        spikes' = 0 Hz;
    };
    when state.u > peak state = with state; { u = -70.6 mV; w = w + 80.5 pA; spikes = spikes + 1; };
}

interface density "slammed" {
    export parameter closing = 1 ms⁻¹;
    initial state = { m = 0.1; };
    evolve state' = { m' = 1 ms⁻¹ * (1 - state.m) - closing·state.m; };
}
