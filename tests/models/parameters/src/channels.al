interface density "channel" {
    export density parameter gbar = 2 mS/cm²;
    export parameter tau = 1 ms;
    bind v = membrane potential;
    bind e = reversal potential "k";
    initial state = { m = 0; };
    evolve state' = { m' = (1 - state.m)/tau; };
    effect current density "k" = gbar·state.m·(v - e);
}

interface density "shunt" {
    export density parameter gbar = 0.001 S/cm²;
    export global parameter e = -70 mV;
    bind v = membrane potential;
    initial state = { m = 1; };
    evolve state' = { m' = -state.m/4 ms; };
    effect current density = gbar·state.m·(v - e);
}

interface density "follower" {
    export parameter rm = 1000 Ω cm²;
    export density parameter g: conductance/area = 1/rm;
    bind v = membrane potential;
    effect current density = g·v;
}

interface density "limited" {
    export parameter share: [0, 1] real = 0.5;
    export parameter depth: [0 mm, 2 mm] = 1 µm;
    export global parameter gain: [1, ∞] real = 1;
    initial state = { x = gain·share·depth; };
}

interface density "warm" {
    export parameter reference = 22 °C;
    bind T = temperature;
    initial state = { rise = T - reference; at = { kelvin = reference; }; };
}
