"""Users' text stays text, and a name that Arbor cannot take is an error."""

import csv
import json
from xml.etree import ElementTree

import arbor
import pytest

from harness.command import write_package

AWKWARD = "-\"'\\ *%s%n $(x) `x` ??) <a>&;#{0} é"
MECHANISM, DERIVED, SPECIES, RENAMED = AWKWARD + ",=", AWKWARD + ".", AWKWARD + "1", AWKWARD + "2"


def quoted(text):
    return json.dumps(text, ensure_ascii=False)


def channel(name, species="k"):
    return f"""interface density {quoted(name)} {{
        bind v = membrane potential;
        bind e = reversal potential {quoted(species)};
        export global parameter g∞' = 1 mS/cm²;
        effect current density {quoted(species)} = g∞'·(v - e);
    }}"""


def derived(name, parts="a", ions=""):
    return f"[catalogue.main.mechanism.{quoted(name)}]\nfrom = {quoted(parts)}\nions = {{ {ions} }}"


def resting_potential(catalogue, mechanism, species):
    tree = arbor.segment_tree()
    tree.append(arbor.mnpos, arbor.mpoint(0, 0, 0, 5), arbor.mpoint(10, 0, 0, 5), 1)
    model = arbor.single_cell_model(arbor.cable_cell(tree, arbor.decor().paint("(all)", mechanism)))
    model.properties.catalogue.extend(catalogue, "")
    mM, mV, ms = arbor.units.mM, arbor.units.mV, arbor.units.ms
    model.properties.set_ion(species, valence=1, int_con=1 * mM, ext_con=1 * mM, rev_pot=-42 * mV)
    model.probe("voltage", "(root)", tag="v", frequency=1 * arbor.units.kHz)
    model.run(40 * ms)
    return model.traces[0].value[-1]


def test_awkward_names_reach_arbor_and_the_workbench(arbpkg, tmp_path):
    source = channel(MECHANISM, SPECIES) + channel("plain", SPECIES)
    write_package(tmp_path, source, derived(DERIVED, "plain", f"{quoted(SPECIES)} = {quoted(RENAMED)}"))
    catalogue = arbpkg.build(tmp_path, "--emit-c", "c")["main"]
    for name, species in [(MECHANISM, SPECIES), (DERIVED, RENAMED)]:
        assert list(catalogue[name].ions) == [species]
        for painted, ion in [(name, species), (f"{name}/g∞'=2,{species}=x", "x")]:
            assert resting_potential(catalogue, arbor.density(painted), ion) == pytest.approx(-42)
    assert all(path.name[0] != "-" and "$" not in path.name for path in (tmp_path / "c/main").iterdir())

    flags = [f"--reversal={SPECIES} = -42 mV", "--", MECHANISM]
    header, *rows = csv.reader(arbpkg.run(tmp_path, "clamp", "--duration=1 ms", *flags).stdout.splitlines())
    assert {len(row) for row in rows} == {len(header)}
    assert not any(cell[0] in "=+-@" for cell in header)
    assert arbpkg.run(tmp_path, "plot", "-o", "plot.svg", *flags).returncode == 0
    ElementTree.parse(tmp_path / "plot.svg")


@pytest.mark.parametrize(
    ("source", "tables", "message"),
    [
        (channel("a"), derived("../b"), "cannot take '/' in the name of a mechanism"),
        (channel("a"), derived("b\0"), r"cannot take '\x00' in the name of a mechanism"),
        (channel("a"), derived(""), "the name of a mechanism cannot be empty"),
        (channel("a"), derived("b", ions='k = "x=y"'), "cannot take '=' in the name of a species"),
        (channel("a") + channel("b,c"), derived("d", ["a", "b,c"]), "',' in the name of a global parameter"),
        (channel("a"), '[catalogue."-o"]', "cannot be the name of a catalogue"),
        (channel("a"), '[dependencies]\n"$(x)" = "1.0.0"', "cannot be the name of a dependency"),
    ],
    ids=range(7),
)
def test_refused_names(arbpkg, tmp_path, source, tables, message):
    result = arbpkg.run(write_package(tmp_path, source, tables), "check")
    assert result.returncode == 1
    assert result.stderr.startswith("arbpkg.toml:")
    assert message in result.stderr


def test_comments_and_paths_steer_neither_c_nor_a_terminal(arbpkg, tmp_path):
    text = "\x1b[2J\x9b */ %n \\"
    folder = write_package(tmp_path / "\x1b[2J", f"# {text}\n" + channel("a"))
    mod = f"TITLE {text}\nNEURON {{ SUFFIX b }}\nPARAMETER {{ g = 1 (*/\\) }}\n"
    (folder / "src" / '\x1b[2J"\n.mod').write_text(mod)
    (folder / "src" / "main.al").rename(folder / "src" / "\x1b[2J.al")
    assert "\x1b" not in arbpkg.run(folder, "build", "-v").stderr
    assert sorted(arbor.load_catalogue(folder / "build/main-catalogue.so").keys()) == ["a", "b"]
    for command in ["inspect a", "inspect b", "explain a", "explain b", "fmt --check", "tree", "doctor"]:
        result = arbpkg.run(folder, *command.split())
        assert result.stdout, result.stderr
        assert not {"\x1b", "\x9b"} & set(result.stdout + result.stderr), command
