# A gate opens at the rate α and closes at the rate β. Its state is the fraction that is open.
module gates {
    type rates = { α: frequency; β: frequency; };

    # The open fraction at which opening and closing balance.
    def settled = fn (r: rates) → r.α/(r.α + r.β);

    # The time constant with which the gate gets there.
    def τ = fn (r: rates) → 1/(r.α + r.β);

    # How fast the open fraction x changes.
    def change = fn (r: rates, x: real) → r.α·(1 - x) - r.β·x;

    # Nearly 0 for x far below 0, and nearly x far above. At x = 0 the compiler takes the limit, k.
    def linoid = fn (x: voltage, k: voltage) → x/(1 - exp(-x/k));

    # A bell of height 1.
    def bell = fn (v: voltage, centre: voltage, width: voltage) → exp(-((v - centre)/width)²);

    # The gates were recorded at 21 °C and run at 34 °C, whatever the temperature of the cell.
    def φ = 2.3^((34 °C - 21 °C)/10 K);

    # What an electrode with a junction potential of 10 mV reads at the membrane potential v.
    def recorded = fn (v: voltage) → v + 10 mV;
}
