interface point "syn" {
    export parameter tau = 2 ms;
    bind v = membrane potential;
    bind g = state;
    initial state = 1 nS;
    evolve state' = -g/tau;
    when w: conductance = event; state = g + w;
    effect current = g·v;
}

module impl {
    parameter a: voltage = 3 mV;
    parameter I: current = (13 mV - a)/20 kΩ;
}

interface point "source" {
    import impl;
    export parameter impl.a as a;
    export parameter impl.I as I;
    effect current = impl.I;
}

interface density "cubic" {
    bind v = membrane potential;
    def law = fn (u: voltage) → let x = u/50 mV; 2 mA/cm² * (x + x³);
    effect current density = law(v);
}

interface density "gate" {
    export parameter tau = 1 ms;
    initial state = { m = 0; };
    evolve state' = { m' = (1 - state.m)/tau; };
}

interface density "scheme" {
    initial steady from state = { a = 3; b = 0; c = 0; };
    evolve state' = with state; { a ⇄ b (2 ms⁻¹, 1 ms⁻¹); b <-> c (3 ms⁻¹, 2 ms⁻¹); };
}

interface density "odd" {
    initial state = { s = 1; p = 0; z = 0; };
    evolve state' = with state; { s' = -s²/2 ms; p' = 1 ms⁻¹; z' = p/1 ms; };
}

interface discrete "walk" {
    initial regime X state = 0;
    regime X {
        when ev = event; state = 1;
        when ev = event; regime = Y; state = 2;
        when ev = event; state = 3;
        when state == 4 regime = Y; state = 5;
    }
    regime Y {
        when true regime = X; state = 4;
        effect current = 7 nA;
    }
}

interface point "count" {
    initial state = { n = 0; };
    when delay = post; state = { n = state.n + 1; };
}

interface density "influx" {
    effect current density "ca" = -0.001 mA/cm²;
}

interface concentration "entry" {
    export parameter gamma = 0.5;
    export parameter depth = 0.1 µm;
    bind flux = molar flux "ca";
    effect internal concentration rate "ca" = -flux*gamma/depth;
}

interface concentration "pump" {
    export parameter rest: concentration = 1.0e-4 mmol/L;
    export parameter decay = 8 ms;
    bind c = internal concentration "ca";
    effect internal concentration rate "ca" = -(c - rest)/decay;
}
