# A conductance B - A that rises with tau1, peaks at the connection's weight, and decays with tau2.
# The two times must differ.
interface point "Exp2Syn" {
    bind v = membrane potential;

    # Arbor refuses a value outside a parameter's range.
    export parameter tau1: [1e-9 ms, 1e9 ms] = 0.1 ms;
    export parameter tau2: [1e-9 ms, 1e9 ms] = 10 ms;
    export parameter erev = 0 mV;

    parameter time_to_peak = tau1·tau2/(tau2 - tau1)·log(tau2/tau1);
    parameter peak = exp(-time_to_peak/tau2) - exp(-time_to_peak/tau1);

    initial state = { A = 0 μS; B = 0 μS; };
    evolve state' = with state; { A' = -A/tau1; B' = -B/tau2; };

    when weight: conductance = event;
        state = with state; { A = A + weight/peak; B = B + weight/peak; };

    effect current = with state; (B - A)·(v - erev);
}
