"""States that run away or collapse within one time step."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from harness import probes
from harness.accuracy import assert_within
from harness.cells import Cell, Network, simulate


def adex_spike_times(count):
    """From −25 mV on, the rest of the upstroke takes under 0.1 µs."""

    def rates(_, x):
        u, w = x
        upswing = 2 * np.exp(min(u + 50.4, 60) / 2)
        return [(30 * (-70.6 - u + upswing) - w + 1000) / 281, (4 * (u + 70.6) - w) / 144]

    def fires(_, x):
        return x[0] + 25

    fires.terminal = True
    times, w = [0], 0
    for _ in range(count):
        solution = solve_ivp(rates, (times[-1], 1000), [-70.6, w], events=fires, rtol=1e-9, atol=1e-9)
        times.append(solution.t[-1])
        w = solution.y[1, -1] + 80.5
    return times[1:]


@pytest.mark.parametrize("dt", [0.1, 0.01])
@pytest.mark.parametrize("peak", [-25, 20])
def test_exponential_neuron_fires_on_time(catalogue, peak, dt):
    cell = Cell().synapse("n", "adex", peak=peak).record(count=probes.synapse_state("n", "adex", "spikes"))
    run = simulate(catalogue, cell, 70, dt)
    times = run.t[1:][np.diff(run.count) == 1]
    assert len(times) == 4
    # A first-order step misplaces each upstroke by some dt·log(τ/dt), with τ = 281 pF/30 nS.
    assert_within(np.diff(times, prepend=0), np.diff(adex_spike_times(4), prepend=0), dt * np.log(9.4 / dt))


def test_gate_that_shuts_within_a_step_stays_positive(catalogue):
    rates = np.geomspace(1e6, 1e60, 40)
    cells = [Cell().paint("slammed", closing=k).record(m=probes.state("slammed", "m")) for k in rates]
    runs = Network(catalogue, cells).run(0.025)
    np.testing.assert_allclose([run.m[1] for run in runs], 1 / (1 + rates), rtol=1e-12)
