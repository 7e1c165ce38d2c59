"""Parameters as Arbor users see them, and mechanisms derived in the manifest."""

import arbor
import numpy as np
import pytest

from harness import probes
from harness.accuracy import assert_exact, assert_within, relaxation_bound
from harness.cells import AREA, DT, Cell, ion, simulate

MICROSIEMENS = 1e-5 * AREA  # of the whole cell, at 1 mS/cm²


def current(catalogue, cell, **settings):
    run = simulate(catalogue, cell.record(i=probes.current), 4, **settings)
    return run.t, run.i


def assert_opens(t, i, gbar, tau, force=-65 + 77):
    peak = gbar * MICROSIEMENS * force
    assert_within(i, peak * (1 - np.exp(-t / tau)), abs(peak) * relaxation_bound("stable", DT / tau))


def defaults(mechanism):
    return {name: field.default for name, field in mechanism.parameters.items()}


@pytest.mark.parametrize(
    ("mechanism", "parameters", "gbar", "tau"),
    [
        ("channel", {}, 2, 1),
        ("channel", {"gbar": 7}, 7, 1),
        ("strong", {}, 5, 0.5),
        ("frozen", {}, 3, 1),
    ],
)
def test_defaults_and_settings(catalogue, mechanism, parameters, gbar, tau):
    assert_opens(*current(catalogue, Cell().paint(mechanism, **parameters)), gbar, tau)


def test_new_default_keeps_the_parameters_unit(catalogue):
    assert defaults(catalogue["strong"]) == {"gbar": 5, "tau": 0.5}
    assert_opens(*current(catalogue, Cell().paint("strong", gbar=7, tau=2)), 7, 2)


def test_frozen_parameter_cannot_be_set(catalogue):
    assert defaults(catalogue["frozen"]) == {}
    with pytest.raises(RuntimeError, match="gbar"):
        current(catalogue, Cell().paint("frozen", gbar=1))


def test_renamed_ion(catalogue):
    assert set(catalogue["renamed"].ions) == {"k2"}
    cell = Cell().paint("renamed").record(k2=probes.ion_current("k2"))
    run = simulate(catalogue, cell, 4, ions={"k2": ion(1, reversal=-100)})
    assert_opens(run.t, run.k2 * AREA * 1e-3, 2, 1, force=35)


def test_composition_equals_its_parts(catalogue):
    assert defaults(catalogue["both"]) == {"channel_gbar": 2, "tau": 1, "shunt_gbar": 0.001}
    assert {name for name in catalogue["both"].state if not name.startswith("_")} == {"channel_m", "shunt_m"}
    whole = Cell(free=True).paint("both/e=-20", channel_gbar=3, tau=2, shunt_gbar=0.004)
    parts = Cell(free=True).paint("channel", gbar=3, tau=2).paint("shunt/e=-20", gbar=0.004)
    want = simulate(catalogue, parts, 10).v
    assert np.ptp(want) > 10
    assert_exact(simulate(catalogue, whole, 10).v, want)


@pytest.mark.parametrize(("mechanism", "e"), [("shunt", -70), ("shunt/e=-20", -20)])
def test_global_parameter(catalogue, mechanism, e):
    assert set(catalogue["shunt"].globals) == {"e"}
    _, i = current(catalogue, Cell().paint(mechanism))
    assert_exact(i[0], MICROSIEMENS * (-65 - e))


@pytest.mark.parametrize(
    ("mechanism", "parameters", "g"),  # mS/cm²
    [
        ("follower", {}, 1),
        ("follower", {"rm": 500}, 2),
        ("follower", {"rm": 500, "g": 0.003}, 3),
        ("fixed_rm", {}, 4),
        ("fixed_rm", {"g": 0.003}, 3),
    ],
)
def test_derived_default_follows_until_it_is_set(catalogue, mechanism, parameters, g):
    _, i = current(catalogue, Cell().paint(mechanism, **parameters))
    assert_exact(i, -65 * g * MICROSIEMENS)


def test_derived_default_differs_by_region(catalogue):
    cell = (
        Cell(cvs=2).paint("follower", "(cable 0 0 0.5)", rm=500).paint("follower", "(cable 0 0.5 1)", g=0.003)
    )
    assert_exact(current(catalogue, cell)[1], -65 * np.array([2, 3]) * MICROSIEMENS / 2)


def test_derived_default_lost_in_arbors_mean_is_nan(catalogue):
    mixed = Cell().paint("follower", "(cable 0 0 0.5)").paint("follower", "(cable 0 0.5 1)", g=0.003)
    scaled = Cell()
    scaled.decor.paint("(all)", arbor.scaled_mechanism(arbor.density("follower"), {"g": "(scalar 2)"}))
    for cell in (mixed, scaled):
        assert np.isnan(current(catalogue, cell)[1]).all()


def test_range_includes_its_ends(catalogue):
    cell = (
        Cell().paint("limited/gain=1e9", share=1, depth=2000).record(x=probes.state("limited/gain=1e9", "x"))
    )
    assert_exact(simulate(catalogue, cell, DT).x, 2e12)


@pytest.mark.parametrize(
    ("mechanism", "parameters", "culprit"),
    [
        ("limited", {"share": 1.01}, "share"),
        ("limited", {"share": -0.01}, "share"),
        ("limited", {"depth": 2001}, "depth"),
        ("limited/gain=0.5", {}, "gain"),
    ],
)
def test_arbor_enforces_a_range(catalogue, mechanism, parameters, culprit):
    with pytest.raises(RuntimeError, match=culprit):
        simulate(catalogue, Cell().paint(mechanism, **parameters), DT)


@pytest.mark.parametrize(("parameters", "celsius"), [({}, 22), ({"reference": 30}, 30)])
def test_parameter_in_celsius(catalogue, parameters, celsius):
    cell = Cell(celsius=37).paint("warm", **parameters).record(**probes.states("warm", ["rise", "at_kelvin"]))
    run = simulate(catalogue, cell, DT)
    assert_exact(run.rise, 37 - celsius)
    assert_exact(run.at_kelvin, celsius + 273.15)
