interface density "source" {
    effect diffusive concentration rate "x" = 0.5 mM/ms;
}

interface point "spring" {
    effect diffusive concentration rate "x" = 0.25 mM/ms;
}

interface density "trap" {
    bind c = diffusive concentration "x";
    bind held = state;
    def capture = fn (c: molarity, held: molarity) → c·(2 mM - held)/1 mM/1 ms - held/4 ms;
    initial state = 0 mM;
    evolve state' = capture(c, held);
    effect diffusive concentration rate "x" = -capture(c, held);
}
