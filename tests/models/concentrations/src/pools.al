interface density "transport" {
    effect molar flux "x" = -2 µmol/m²/s;
}

interface point "pore" {
    effect molar flow rate "x" = -1 fmol/s;
}

interface concentration "shell" {
    bind flux = molar flux "x";
    effect internal concentration rate "x" = -flux/0.1 µm;
    effect external concentration rate "x" = flux/0.5 µm;
}

interface concentration "buffer" {
    export parameter kon = 100 mM⁻¹ ms⁻¹;
    export parameter koff = 0.1 ms⁻¹;
    bind ca = internal concentration "ca";
    initial state = { free = 0.01 mM; bound = 0 mM; };
    evolve state' = with state; let binding = kon·ca·free - koff·bound; { free' = -binding; bound' = binding; };
    effect internal concentration rate "ca" = with state; 0.001 mM/ms - kon·ca·free + koff·bound;
}

interface concentration "direct" {
    bind c = state;
    initial state = 5 mM;
    evolve state' = (3 mM - c)/2 ms;
    effect internal concentration "x" = c;
    effect external concentration "x" = 2·c;
}

# Arbor initialises twice, and the second time shows the mechanism what it wrote the first.
interface concentration "doubling" {
    bind painted = internal concentration "x";
    bind c = state;
    initial state = 2·painted;
    evolve state' = -c/2 ms;
    effect internal concentration "x" = c;
}

interface concentration "draining" {
    bind c = internal concentration "x";
    effect internal concentration rate "x" = -c/2 ms;
}
