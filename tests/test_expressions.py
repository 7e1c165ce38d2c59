"""What `eval` computes, and what it and `check` reject."""

import math

import pytest

from harness.cells import FARADAY, GAS_CONSTANT
from harness.command import write_package


@pytest.fixture
def evaluate(arbpkg, tmp_path):
    return lambda text, unit="": arbpkg.run(tmp_path, "eval", *(["--as", unit] if unit else []), "--", text)


@pytest.mark.parametrize(
    ("expression", "value", "unit"),
    [
        ("2*7 - 3*11 + 4*13", 33, ""),
        ("-2^2", -4, ""),
        ("2^3^2", 512, ""),
        ("2^-1", 0.5, ""),
        ("8/(4/2)", 4, ""),
        ("10 000 + 1'000", 11000, ""),
        ("1.234 45 × 10³", 1234.45, ""),
        ("10⁻⁵ S/cm²", 0.1, "S/m^2"),
        ("(13 mV - 3 mV)/20 kΩ", 0.5, "uA"),
        ("1 M", 1000, "mol/m³"),
        ("let s = 3; 2 m/s", 2, "m/s"),
        ("let a = 3 m; let r = { a = 4; b = a; }; r.b", 3, "m"),
        ("({ a = 1; } ⊔ { a = 2; b = 3; }).a", 1, ""),
        ("let f = fn (p: { x: length; }) → p.x + 2 m; f({ x = 1 m; y = 5 s; })", 3, "m"),
        ("| 1 > 2 → 10 | 2 > 1 → 20 | otherwise → 30", 20, ""),
        ("with { a = 2; b = 3; c = 5; }; { 2a + b + c → 3b (1 Hz); }.b'", 120, "Hz"),
        ("exprelr(0) + exprel(0)", 2, ""),
        ("nernst(1, 300 K, 10 mM, 140 mM)", 1e3 * GAS_CONSTANT * 300 / FARADAY * math.log(14), "mV"),
        ("30 °C + 10 °C", 313.15, "K"),
        ("30 °C - 10 °C", 20, "K"),
        ("30 °C * 3 Hz", 90, "K/s"),
        ("-5 °C", 268.15, "K"),
        ("let T = 37 °C; 2*T", 620.3, "K"),
        ("212 °F", 100, "°C"),
        ("3^((16.3 °C - 6.3 °C)/10 °C)", 3, ""),
        ("√(4 m²)", 2, "m"),
        ("(9 s)^(1/2)·(4 s)^(1/2)", 6, "s"),
        ("max(1 mV, 2 V)", 2, "V"),
        ("with std; cos(π)", -1, ""),
        ("5 ↓ [0, 1]", 1, ""),
    ],
)
def test_quantity(evaluate, expression, value, unit):
    result = evaluate(expression, unit)
    assert result.returncode == 0, result.stderr
    assert float(result.stdout.split()[0]) == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "expression",
    ["0.1 mV + 0.2 mV == 0.3 mV", "1 \u00b5m == 1 \u03bcm and 1 um ≤ 1 mm", "let v = -60 mV; v<-50 mV"],
)
def test_truth(evaluate, expression):
    result = evaluate(expression)
    assert (result.returncode, result.stdout) == (0, "true\n"), result.stderr


@pytest.mark.parametrize(
    ("expression", "unit"),
    [
        ("1 mV + 1 ms", ""),
        ("exp(1 mV)", ""),
        ("if 1 > 0 then 1 m else 1 s", ""),
        ("let s = 3; 2 m / s", ""),
        ("1 mV", "ms"),
    ],
)
def test_rejected_expression(evaluate, expression, unit):
    result = evaluate(expression, unit)
    assert result.returncode == 1
    assert "error" in result.stderr


@pytest.mark.parametrize(
    ("opening", "mistake"),
    [
        ('interface density "x" {', "effect current = 1 nA;"),
        ('interface density "x" {', "effect current density = 1 nA;"),
        ('interface density "x" {', 'bind j = current density "ca";'),
        ('interface density "x" { initial state = 0;', "when w = event; state = w;"),
        ('interface point "x" {', "export density parameter g = 1 nS;"),
        ('interface point "x" { initial state = 0;', "evolve state' = -state;"),
        ('interface point "x" { effect current "k" = 1 nA;', 'effect molar flow rate "k" = 1 kat;'),
        ('interface point "x" { bind v = membrane potential;', "def f = fn () → v;"),
        ("module m { parameter P = 1.23;", "def b = 2*P;"),
        ("module m { def a = 1;", "def a = 2;"),
        ("module m {", "def f = fn (x: real) → f(x);"),
        ("module m {", "import nowhere;"),
    ],
)
def test_rejected_declaration(arbpkg, tmp_path, opening, mistake):
    result = arbpkg.run(write_package(tmp_path, f"{opening}\n{mistake}\n}}"), "check")
    assert result.returncode == 1
    assert any("main.al:2:" in line and ": error: " in line for line in result.stderr.splitlines())
