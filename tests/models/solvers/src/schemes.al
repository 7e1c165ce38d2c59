# A sodium channel whose four sensors speed its inactivation. Its rates span seven decades.
interface density "stiff" {
    bind v = membrane potential;
    def γ = 200 ms⁻¹;
    def δ = 50 ms⁻¹;
    def enter = 0.01 ms⁻¹;
    def leave = 16 ms⁻¹;

    initial steady from state = {
        c1 = 1; c2 = 0; c3 = 0; c4 = 0; c5 = 0; o = 0;
        i1 = 0; i2 = 0; i3 = 0; i4 = 0; i5 = 0; i6 = 0;
    };
    evolve state' = with state;
        let α = 300 ms⁻¹ * exp(v/25 mV);
        let β = 10 ms⁻¹ * exp(-v/25 mV);
        {
            c1 ⇄ c2 (4·α, β); i1 ⇄ i2 (20·α, β/4); c1 ⇄ i1 (enter, leave);
            c2 ⇄ c3 (3·α, 2·β); i2 ⇄ i3 (15·α, 2·β/4); c2 ⇄ i2 (5·enter, leave/4);
            c3 ⇄ c4 (2·α, 3·β); i3 ⇄ i4 (10·α, 3·β/4); c3 ⇄ i3 (25·enter, leave/16);
            c4 ⇄ c5 (α, 4·β); i4 ⇄ i5 (5·α, β); c4 ⇄ i4 (125·enter, leave/64);
            c5 ⇄ o (γ, δ); i5 ⇄ i6 (γ, δ); c5 ⇄ i5 (625·enter, leave/256);
            o ⇄ i6 (625·enter, leave/256);
        };
}

# Two schemes that share nothing. Each has a total of its own, and starts steady at the first potential.
interface density "disjoint" {
    bind v = membrane potential;
    initial steady from state = { a = 1; x = 5; b = 0; y = 0; z = 0; };
    evolve state' = with state; let k = 1 ms⁻¹ * exp(v/50 mV); {
        a ⇄ b (k, 0.5 ms⁻¹);
        x ⇄ y (2 ms⁻¹, k);
        y ⇄ z (k, 1 ms⁻¹);
    };
}

interface density "dimer" {
    export parameter total = 3;
    initial steady from state = { a = total; b = 0; };
    evolve state' = with state; { 2 a ⇄ b (2 ms⁻¹, 1 ms⁻¹); };
}
