interface density "gate" {
    bind m = state;
    initial state = 0;
    evolve state' = (1 - m)/1 ms;
}

interface density "spiral" {
    initial state = { x = 1; y = 0; };
    evolve state' = with state; { x' = (y - x)/1 ms; y' = (-x - y)/1 ms; };
}

interface density "logistic" {
    export parameter age = 0 ms;
    bind x = state;
    initial evolve for age from state = 0.1;
    evolve state' = x·(1 - x)/1 ms;
}

interface density "aged_spiral" {
    export parameter age = 1 ms;
    initial evolve for age from state = { x = 1; y = 0; };
    evolve state' = with state; { x' = (y - x)/1 ms; y' = (-x - y)/1 ms; };
}

# An Ornstein–Uhlenbeck current.
interface point "noisy" {
    def μ = 2 nA;
    def σ = 0.5 nA;
    def τ = 1 ms;
    bind ξ = white noise;
    bind i = state;
    initial state = 0 nA;
    evolve state' = (μ - i)/τ + σ·√(2/τ)·ξ;
    effect current = i;
}
