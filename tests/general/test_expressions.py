"""The parser: against Python's own arithmetic on texts that the test builds, and against noise."""

import math
import random

import numpy as np
import pytest

from bogolon import InputError, Model
from bogolon.energy.density import EnergyDensity
from bogolon.energy.expressions import FUNCTIONS, evaluate, parse

PIECES = [*"xyzrnt+-*/^()., 0123456789e_'\"[]:;=<@\\#\n\0²π−", "**", "pi", "1e308", "lambda", "if"]
PIECES += [f"{name}(" for name in FUNCTIONS] + ["__import__", "open(", ".real", "rho", "1j"]


def built(chance, depth):
    """A text, and its value at x = 0.7."""
    if not depth:
        return chance.choice([("x", 0.7), ("pi", math.pi), ("2.5", 2.5), ("3e-1", 0.3)])
    (a, x), (b, y) = built(chance, depth - 1), built(chance, chance.randrange(depth))
    return chance.choice(
        [
            (f"({a}) - ({b}) - 1", x - y - 1),
            (f"({a}) + 2*({b})", x + 2 * y),
            (f"({a})/2/(1 + ({b})^2)", x / 2 / (1 + y**2)),
            (f"-({a})**2", -(x**2)),
            (f"2**-tanh({a})", 2 ** -math.tanh(x)),
            (f"max({a}, sin({b}))", max(x, math.sin(y))),
        ]
    )


def test_precedence_is_that_of_arithmetic():
    chance = random.Random(1)
    for _ in range(300):
        text, value = built(chance, 4)
        assert evaluate(parse(text, "U"), {"x": 0.7}) == pytest.approx(value, rel=1e-9, abs=1e-12)


@pytest.mark.parametrize("name", ["potential", "energy_density"])
def test_noise_is_taken_or_refused_and_never_crashes(name):
    chance, taken = random.Random(2), 0
    for _ in range(4000):
        text = "".join(chance.choices(PIECES, k=chance.randint(1, 6)))
        try:
            Model(trap=1, **{name: text + ")" * (text.count("(") - text.count(")"))})
            taken += 1
        except InputError:
            pass
    assert 0 < taken < 2000


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("open('x', 'w')", "open"),
        ("x.real", "arithmetic"),
        ("9**9**9**9*r", "too large"),
        ("(" * 300 + "x" + ")" * 300, "deep"),
        ("-" * 1500 + "x", "deep"),
        ("x+" * 1500 + "x", "limit is 2000"),
        ("2x", r"write every \*"),
        ("exp(x, y)", "takes 1"),
        ("", "no expression"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        Model(trap=1, potential=text)


@pytest.mark.parametrize("text", ["n**2*log(n/c)", "n**2/(1 + c*n)", "n*tanh(n)^c", "n*erf(c*n)"])
def test_derivatives_equal_differences(text):
    e, n, h = EnergyDensity(text, {"c": 1.7}), np.array([0.03, 0.4, 2.0]), 1e-6
    assert e(n, 1) == pytest.approx((e(n + h) - e(n - h)) / (2 * h), 1e-7)
    assert e(n, 2) == pytest.approx(n * (e(n + h, 1) - e(n - h, 1)) / (2 * h), 1e-7)
