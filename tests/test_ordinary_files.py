"""Files as people save them, in folders as people name them."""

import shutil
import subprocess
import unicodedata

import pytest

from harness import gitserver
from harness.command import Arbpkg, write_package

FILES = {
    "arbpkg.toml": """# Modèle à 37 °C
[package]
name = "model"
version = "0.1.0"
sources = ["modèles à part"]

[dependencies]
classic = "1.0.0"

[catalogue.main.mechanism.fast]
from = "fuite é"
defaults = { g = "2.5 µS/cm²" }
""",
    "modèles à part/a.al": """module été { def half = -0.5 µm; }
interface density "fuite é" {
    bind v = membrane potential;
    export density parameter g = 1 000.5 µS/cm²;
    effect current density = g*(v - 65 mV);
}
""",
    "modèles à part/b.mod": """TITLE Müller, 37 °C
NEURON { SUFFIX b  NONSPECIFIC_CURRENT i }
PARAMETER { d = 1.5 (µm) }
BREAKPOINT {
    i = d*(v + 65)
}
""",
    "tests/a.toml": '[test.half]\nexpression = "2·été.half"\nequals = "-1 µm"\n',
}


def decomposed(text):
    return unicodedata.normalize("NFD", text)


def crlf(text):
    return text.replace("\n", "\r\n")


WAYS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: crlf(text).encode("utf-16"),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "decomposed": lambda text: decomposed(text).encode(),
    "no-break": lambda text: text.replace(" ", "\u00a0").encode(),
    "tabs": lambda text: text.replace("    ", "\t").replace(" = ", "\t=\t").rstrip().encode(),
    "Windows-1252": lambda text: crlf(text).encode("cp1252"),
    "mixed": lambda text: text.encode().replace("µ".encode(), b"\xb5"),
}


def succeed(arbpkg, folder, *arguments):
    result = arbpkg.run(folder, *arguments)
    assert result.returncode == 0, result.stderr
    return result.stdout


def save(folder, way=str.encode, files=FILES):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(way(text))
    return folder


def library(arbpkg, folder, *flags):
    succeed(arbpkg, folder, "build", *flags)
    return (folder / "build" / "main-catalogue.so").read_bytes()


@pytest.fixture(scope="module")
def clean(arbpkg, tmp_path_factory):
    """The library and the lock file of the clean files."""
    folder = save(tmp_path_factory.mktemp("clean"))
    return library(arbpkg, folder), (folder / "arbpkg.lock").read_text()


@pytest.mark.parametrize("way", WAYS)
def test_same_catalogue_before_and_after_rewriting(arbpkg, clean, tmp_path, way):
    expected, lock = clean
    save(tmp_path, WAYS[way], FILES | {"arbpkg.lock": lock})
    assert library(arbpkg, tmp_path, "--locked") == expected
    succeed(arbpkg, tmp_path, "test")

    manifest = (tmp_path / "arbpkg.toml").read_bytes()
    succeed(arbpkg, tmp_path, "add", "bbp")
    succeed(arbpkg, tmp_path, "remove", "bbp")
    if way not in ("no-break", "tabs"):  # the line before a new one gets plain spaces
        assert (tmp_path / "arbpkg.toml").read_bytes() == manifest
    if way == "mixed":
        assert "a.al:1:30: error: the file is damaged here" in arbpkg.run(tmp_path, "fmt").stderr
    else:
        succeed(arbpkg, tmp_path, "fmt")
    assert library(arbpkg, tmp_path) == expected


@pytest.mark.parametrize("way", ["mark", "UTF-16", "CR"])
def test_registry(arbpkg, tmp_path, way):
    arbpkg = Arbpkg(arbpkg.program, arbpkg.environment | {"ARBPKG_CONFIG": str(tmp_path / "config")})
    index = tmp_path / decomposed("régistre à nous")
    succeed(arbpkg, tmp_path, "registry", "init", index)
    succeed(arbpkg, tmp_path, "registry", "init", "other")
    release = '"name":"lab","version":"1.0.0","source":"/lab","description":"Müller"'
    line = f'{{{release},"commit":"{"0" * 40}","hash":"h1:{"A" * 43}="}}\n'
    header = (index / "registry.json").read_text()
    save(index, WAYS[way], {"registry.json": header, "names.txt": "lab\n", "packages/lab.jsonl": line})
    settings = f'[[registry]]\nname = "site"\naddress = "{index}"\n'
    save(tmp_path, WAYS[way], {"config/registries.toml": settings})
    succeed(arbpkg, tmp_path, "registry", "add", "other", "other")
    assert "lab 1.0.0 (site)" in succeed(arbpkg, tmp_path, "search", "Müller")
    succeed(arbpkg, tmp_path, "yank", "--registry", "site", "lab@1.0.0")
    assert '"yanked":true' in (index / "packages/lab.jsonl").read_text()


def test_vendor_folder_with_crlf(arbpkg, clean, tmp_path):
    succeed(arbpkg, save(tmp_path), "vendor")
    for path in [tmp_path / "arbpkg.lock", *(tmp_path / "vendor").rglob("*")]:
        if path.is_file():
            path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert library(arbpkg, tmp_path, "--frozen") == clean[0]
    source = next(tmp_path.glob("vendor/*/src/hh.al"))
    source.write_bytes(source.read_bytes() + b"\r\n")
    assert "differ from those" in arbpkg.run(tmp_path, "build").stderr


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        (0, '"model"', "“model”", '(U+201C left double quotation mark) where `"` is meant'),
        (0, '"2.5 µS/cm²" }', '"2.5 µS/cm²”, e = "1" }', "(U+201D right double quotation mark)"),
        (0, '"2.5 µS/cm²"', "–2.5", "(U+2013 en dash) where `-` is meant"),
        (0, '"2.5 µS/cm²"', "2,5", "write `2.5`"),
        (0, "2.5", "2,5", "write `2.5`"),
        (0, "name =", "name\u200b =", "U+200B zero width space"),
        (1, '"fuite é"', "“fuite”", '(U+201C left double quotation mark) where `"` is meant'),
        (1, "v - 65", "v – 65", "(U+2013 en dash) where `-` is meant"),
        (1, "0.5 µm", "0,5 µm", "write `0.5`"),
        (1, "g*", "g*exp(v/9,7mV)*", "write `9.7`"),
        (2, "1.5", "–1.5", "(U+2013 en dash) where `-` is meant"),
        (2, "1.5", "1,5", "write `1.5`"),
        (2, "d*", "exp(v/9,7)*", "write `9.7`"),
    ],
)
def test_mistyped_file(arbpkg, tmp_path, file, old, new, message):
    name = list(FILES)[file]
    result = arbpkg.run(save(tmp_path, files=FILES | {name: FILES[name].replace(old, new)}), "check")
    assert result.returncode == 1
    assert result.stderr.startswith(name)
    assert message in result.stderr


def test_mistyped_quantity(arbpkg, tmp_path):
    save(tmp_path)
    for flag, message in {
        "--hold=–65 mV": "(U+2013 en dash) where `-` is meant",
        "--hold=“-65 mV”": "(U+201C left double quotation mark)",
        "--dt=0,1 ms": "write `0.1`",
        "--step=-65,5 mV for 1 ms": "write `65.5` for one value, or `65, 5` for two",
        "--vary=g = 1,5 to 3 µS/cm²": "write `1.5`",
    }.items():
        assert message in arbpkg.run(tmp_path, "clamp", "fuite é", flag).stderr
    for levels in ["1,2,3 mV", "1.5,2 mV", "max(1,5)·1 mV"]:
        succeed(arbpkg, tmp_path, "clamp", decomposed("fuite é"), f"--step={levels}\u00a0for 1 ms")
    assert succeed(arbpkg, tmp_path, "eval", "max(1,5)") == "5\n"


@pytest.mark.parametrize("name", ["mon été", decomposed("mon\u00a0été")], ids=["composed", "decomposed"])
def test_paths(arbpkg, tmp_path, name):
    top = tmp_path / name
    near = write_package(
        top / f"near {name}", 'interface point "near" { effect current = 1 nA; }', "", "near"
    )
    write_package(top / f"{name}.git" / name, 'interface point "far" { effect current = 2 nA; }', "", "far")
    gitserver.release(top / f"{name}.git", "0.1.0")
    model = write_package(top / "model", "", '[catalogue.main]\nmechanisms = ["near/*", "far/*"]', "model")
    (model / "src").rename(model / name)
    tables = f"""sources = ["{name}"]
        [dependencies]
        near = {{ path = "../near {name}" }}
        far = {{ git = "../{name}.git", subdir = "{name}", version = "0.1.0" }}
        [catalogue"""
    manifest = model / "arbpkg.toml"
    manifest.write_text(manifest.read_text().replace("[catalogue", tables))
    (top / "tmp").mkdir()
    (top / "c c").symlink_to(shutil.which("cc"))
    places = {"ARBPKG_CACHE": top / "cache", "TMPDIR": top / "tmp", "CC": top / "c c"}
    arbpkg = Arbpkg(arbpkg.program, arbpkg.environment | {key: str(path) for key, path in places.items()})
    library(arbpkg, model)

    succeed(arbpkg, model, "add", "--git", f"../{name}.git", "--subdir", name)  # now in the disk's spelling
    expected = library(arbpkg, model, "--locked")
    succeed(arbpkg, model, "vendor")
    flags = ["--frozen", "--out", top / "out", "--emit-c", top / "c", "--depfile", top / "rule.d"]
    succeed(arbpkg, model, "build", *flags)
    target = top / "out" / "main-catalogue.so"
    assert target.read_bytes() == expected
    assert (top / "c" / "main" / "far.c").exists()

    if shutil.which("make"):
        (top / "Makefile").write_text("include rule.d\n%.so:\n\t@exit 1\n")
        question = ["make", "-q", "-C", top, target]
        assert subprocess.run(question, capture_output=True).returncode == 0
        assert subprocess.run([*question, "-W", near / "src/main.al"], capture_output=True).returncode == 1
