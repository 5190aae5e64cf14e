"""The strength of Lee, Huang and Yang's term, from the scattering and dipolar lengths."""

from math import log, pi, sqrt
from typing import Any

import numpy as np

from bogolon.errors import InputError
from bogolon.model import softest
from bogolon.validation import choice

Q5 = {"exact": "Re ∫(1 - ε + 3εu²)^(5/2) du", "quadratic": "1 + 3ε²/2"}


def checked_form(given: Any) -> str:
    """One of Q5, or empty."""
    if given is None or isinstance(given, bool | np.bool_):
        return "exact" if given else ""
    return choice("quantum fluctuations", given, tuple(Q5))


def lhy(form: str, a: float, a_dd: float, particles: float) -> float:
    """(256/3) √π a^(5/2) Q₅(a_dd/a) / N."""
    if a < 0:
        raise InputError(
            "--quantum-fluctuations needs a scattering length of at least 0 throughout, since "
            "the term goes as its power 5/2"
        )
    mean = sqrt(a) * (a * a + 1.5 * a_dd**2) if form == "quadratic" else _mean(a - a_dd, 3 * a_dd)
    return 256 / 3 * sqrt(pi) * mean / particles


def droplet_margin(form: str, a: float, a_dd: float, particles: float) -> float:
    """Roughly the particles over the fewest that bind themselves. Lengths are N a_s, in any unit.

    At the fold of a dipolar droplet this lies between 0.5 and 1.1 for 100 to 10,000 atoms.
    """
    return max(-softest(a, a_dd), 0) ** 2.5 / lhy(form, a, a_dd, particles)


def near_evaporation(form: str, a_dd: float, particles: float) -> float:
    """The a at which that margin is 1, roughly."""
    each = (-softest(0, a_dd) * np.linspace(0.02, 0.98, 97)).tolist()
    return min(each, key=lambda a: abs(log(droplet_margin(form, a, a_dd, particles))))


def _mean(p: float, q: float) -> float:
    """Re ∫₀¹ (p + qu²)^(5/2) du, by parts down to the power -1/2."""
    if not q:
        return p**2.5
    end, root = sqrt(max(p + q, 0)), sqrt(abs(q))
    if q < 0:
        found = np.arctan2(root, end) / root
    else:  # asinh or acosh, from where the root becomes real
        found = np.arcsinh((root if p > 0 else end) / sqrt(abs(p))) / root if p else 0.0
    for k in (1, 3, 5):
        found = (end**k + k * p * found) / (k + 1)
    return float(found)
