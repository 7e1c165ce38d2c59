# The layouts differ in the size and order of an ion's entries, so this reads each entry of three ions.
interface density "reader" {
    bind nai = internal concentration "na";
    bind ko = external concentration "k";
    bind cai = internal concentration "ca";
    bind cao = external concentration "ca";
    bind ek = reversal potential "k";
    bind z = charge "ca";
    initial state = { nai = nai; ko = ko; cai = cai; cao = cao; ek = ek; z = z; };
}

interface density "influx" {
    effect current density "ca" = -0.02 A/m²;
    effect current density "k" = 0.05 A/m²;

    # These releases have no probe for a reversal potential, so a current shows it.
    bind eca = reversal potential "ca";
    effect current density "na" = 1 S/m² * eca;
}

interface concentration "shell" {
    bind calcium = molar flux "ca";
    bind potassium = molar flux "k";
    effect internal concentration rate "ca" = -calcium/0.1 µm;
    effect external concentration rate "k" = potassium/0.5 µm;
}
