"""NMODL mechanisms wherever Arblang ones can go: in catalogues, from git, and on the workbench."""

import csv
import json
import re
import shutil

import arbor
import numpy as np
import pytest

from harness import gitserver, modcc, probes
from harness.accuracy import assert_exact
from harness.cells import AREA, DT, Cell, simulate
from harness.command import REPOSITORY, write_package

# From 0, its gate opens as 1 − exp(−t/tau).
GATE = """
NEURON {
    SUFFIX NAME
    USEION k READ ek WRITE ik
    RANGE gbar, tau
}
PARAMETER {
    gbar = 0.002 (S/cm2)
    tau = TAU (ms)
}
STATE { n }
INITIAL { n = 0 }
BREAKPOINT {
    SOLVE opening METHOD cnexp
    ik = gbar*n*(v - ek)
}
DERIVATIVE opening { n' = (1 - n)/tau }
"""

LEAK = """
interface density "leak" {
    bind v = membrane potential;
    export density parameter g = 1 mS/cm²;
    effect current density = g·(v + 60 mV);
}
"""

TABLES = """
[dependencies]
parts = {{ git = "{address}/parts", version = "1.0.0" }}

[catalogue.main]
mechanisms = ["*", "parts/slow"]
integrator = "exact"

[catalogue.main.mechanism.brisk]
from = "parts/slow"
defaults = {{ tau = "0.001 s", gbar = "4 mS/cm²" }}
freeze = ["tau"]
ions = {{ k = "na" }}

[catalogue.main.mechanism.all]
from = ["fast", "parts/slow", "leak"]
"""


def gate(name, tau):
    return GATE.replace("NAME", name).replace("TAU", str(tau))


def opening(t, tau):
    return 1 - np.exp(-t / tau)


@pytest.fixture(scope="module")
def model(arbpkg, tmp_path_factory):
    """A package whose dependency is in the cache, with another version of that."""
    root = tmp_path_factory.mktemp("mixed")
    for version, tau in ("1.0.0", 5), ("1.1.0", 6):
        parts = write_package(root / "served" / "parts", "", "", name="parts", version=version)
        (parts / "src" / "slow.mod").write_text(gate("slow", tau))
        gitserver.release(parts, version)
    with gitserver.serve(root / "served") as address:
        folder = write_package(root / "model", LEAK, TABLES.format(address=address))
        (folder / "src" / "fast.mod").write_text(gate("fast", 2))
        output(arbpkg, folder, "fetch")
        yield folder


@pytest.fixture(scope="module")
def catalogue(arbpkg, model):
    return arbpkg.build(model)["main"]


def output(arbpkg, folder, *arguments):
    result = arbpkg.run(folder, *arguments)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_catalogue_has_both_languages(catalogue):
    assert set(catalogue) == {"leak", "fast", "slow", "brisk", "all"}
    assert set(catalogue["brisk"].parameters) == {"gbar"}
    assert set(catalogue["all"].parameters) == {"g", "fast_gbar", "fast_tau", "slow_gbar", "slow_tau"}


@pytest.mark.parametrize(
    ("names", "density"),  # in mA/cm² at −65 mV, where v − ek is 12 mV and v − ena is −115 mV
    [
        (["slow"], lambda t: 0.024 * opening(t, 5)),
        (["brisk"], lambda t: -0.46 * opening(t, 1)),
        (["fast", "slow", "leak"], lambda t: 0.024 * (opening(t, 2) + opening(t, 5)) - 0.005),
        (["all"], lambda t: 0.024 * (opening(t, 2) + opening(t, 5)) - 0.005),
    ],
)
def test_currents(catalogue, names, density):
    cell = Cell().record(i=probes.current)
    for name in names:
        cell.paint(name)
    run = simulate(catalogue, cell, 5)
    assert_exact(run.i, density(run.t) * AREA / 100)


def test_clamp(arbpkg, model):
    text = output(arbpkg, model, "clamp", "fast", "--set", "tau = 0.004 s", "--step", "3 mV for 5 ms")
    head, *rows = csv.reader(text.splitlines())
    columns = dict(zip(head, np.array(rows, float).T, strict=True))
    n = opening(columns["time (ms)"], 4)
    assert_exact(columns["n"], n)
    assert_exact(columns["current k (mA/cm²)"], 0.002 * n * 80)


def test_plot(arbpkg, model):
    output(arbpkg, model, "plot", "slow", "--vary", "tau = 4 to 6 ms", "--samples", "5", "-o", "slow.svg")
    picture = (model / "slow.svg").read_text()
    assert all(label in picture for label in ("τ(n)", "I–V relation", "E(K)"))


def test_explain(arbpkg, model):
    report = json.loads(output(arbpkg, model, "--json", "explain", "fast"))
    assert [p["name"] for p in report["parameters"]] == ["gbar", "tau"]
    assert [block["variables"] for block in report["blocks"]] == [["n"]]


@pytest.mark.parametrize(("expected", "code"), [("1 - exp(-2)", 0), ("1 - exp(-1)", 1)])
def test_test(arbpkg, model, expected, code):
    (model / "tests").mkdir(exist_ok=True)
    test = f'[test.opens]\nmechanism = "fast"\nduration = "4 ms"\nexpect."4 ms" = {{ n = "{expected}" }}\n'
    (model / "tests" / "gate.toml").write_text(test)
    assert arbpkg.run(model, "test").returncode == code


def test_diff(arbpkg, model, tmp_path):
    assert re.search(r"slow.*tau.*5 ms.*6 ms", output(arbpkg, model, "diff", "parts", "parts@1.1.0"), re.S)

    def after(old, new):
        shutil.copytree(model, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("build"))
        (tmp_path / "src" / "fast.mod").write_text(gate("fast", 2).replace(old, new))
        return output(arbpkg, model, "diff", ".", tmp_path)

    assert after("gbar*n*(v - ek)", "(v - ek)*n*gbar : reordered") == after("", "")
    assert "results may differ" in after("gbar*n*", "gbar*n*n*")
    assert "breaking" in after("gbar", "gmax")


def test_manual_has_one_channel_in_both_languages(arbpkg, tmp_path):
    """build-catalogue takes both, and by default they follow modcc's build of the NMODL."""
    page = (REPOSITORY / "docs" / "nmodl.md").read_text(encoding="utf-8").partition("## One channel")[2]
    catalogues = []
    for language, file in ("nmodl", "ka.mod"), ("arblang", "ka.al"):
        folder = tmp_path / language
        folder.mkdir()
        (folder / file).write_text(re.search(f"```{language}\n(.*?)```", page, re.S)[1], encoding="utf-8")
        output(arbpkg, folder, "build-catalogue", "lab", ".")
        catalogues.append(arbor.load_catalogue(folder / "lab-catalogue.so"))
    peer = modcc.build([tmp_path / "nmodl" / "ka.mod"], tmp_path)

    def run(catalogue):
        cell = Cell(v=-80, celsius=30, free=True).paint("ka/q10=2.5", gbar=0.02).inject(1, 15, 0.5)
        return simulate(catalogue, cell.record(**probes.states("ka/q10=2.5", "mh")), 20, DT)

    want = run(peer)
    assert want.m.max() > 0.5
    for got in map(run, catalogues):
        for name in "vmh":
            assert_exact(getattr(got, name), getattr(want, name))
