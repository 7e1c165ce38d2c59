# Calcium in a thin shell under the membrane. Channels fill it, and pumps and buffers bring it back to rest.
interface concentration "ca_shell" {
    # The flux through all calcium channels, positive outwards. No Faraday constant
    # or conversion factor is needed: the compiler takes care of the units.
    bind flux = molar flux "ca";
    bind ca = internal concentration "ca";

    export parameter depth = 0.1 μm;
    export parameter rest = 50 nM;
    export parameter tau = 80 ms;

    # The concentration starts from the value that the cell has in Arbor.
    effect internal concentration rate "ca" = -flux/depth - (ca - rest)/tau;
}
