"""examples/squid, built and run from a copy."""

import runpy
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread

from harness.accuracy import assert_within
from harness.cells import Cell, simulate
from harness.command import REPOSITORY, copy_package


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return copy_package(REPOSITORY / "examples" / "squid", tmp_path_factory.mktemp("squid"))


@pytest.fixture(scope="module")
def catalogues(arbpkg, folder):
    with (folder / "arbpkg.toml").open("a") as manifest:
        manifest.write('[catalogue.pade]\nintegrator = "pade"\n')
    return arbpkg.build(folder)


def test_checks_without_warnings(arbpkg, folder):
    result = arbpkg.run(folder, "-q", "check")
    assert (result.returncode, result.stderr) == (0, "")


@pytest.mark.usefixtures("catalogues")
def test_script_fires_and_plots(folder):
    output = subprocess.check_output([sys.executable, folder / "simulate.py"], text=True)
    spikes = np.array(output.splitlines()[0].partition(":")[2].split(), float)
    script = runpy.run_path(str(folder / "simulate.py"))
    _, (strong_input, _) = script["INPUTS"]
    edges = [0, strong_input, script["PULSE_START"], script["PULSE_END"] + 2, script["DURATION"]]
    before, after_input, during_pulse, after_pulse = np.histogram(spikes, edges)[0]
    assert (before, after_input, after_pulse) == (0, 1, 0)
    assert during_pulse > 2
    assert imread(folder / "squid.png").std() > 0


@pytest.mark.parametrize("v", [-65, -55, -40], ids=["rest", "pole of n", "pole of m"])
def test_agrees_with_arbors_own_mechanisms(catalogues, v):
    def potential(channels, synapse):
        cell = Cell(v=v, free=True, celsius=10).synapse("s", synapse).send("s", 0.002, 20.01)
        for channel in channels:
            cell.paint(channel)
        return simulate(catalogues["pade"], cell, 40).v

    arbors = potential(["hh"], "expsyn")
    assert arbors.max() > 20
    assert_within(potential(["sodium", "potassium", "leak"], "synapse"), arbors, 1e-6)
