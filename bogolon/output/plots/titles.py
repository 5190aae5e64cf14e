"""The title of a figure: the condensate as the user gave it, and what was done to it."""

import re
from itertools import chain
from textwrap import fill
from typing import Any

import numpy as np

from bogolon.generated.terms import PARAMETERS
from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.output.plots.labels import (
    amount,
    in_unit,
    numeral,
    plain,
    sector_name,
    symbol,
    typeset,
)
from bogolon.output.plots.motion import schedules
from bogolon.output.plots.style import printed_length
from bogolon.output.tables import mixtures
from bogolon.output.tables.headings import additions, printable, typed
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import kinds_of, units_of
from bogolon.units.words import attraction, constant, particle

LONGEST = 200  # characters of an expression; the table and the files have all of it


def title(result: Any, width: int) -> str:
    """In lines of about `width` characters."""
    varied = {getattr(result, "parameter", "")}
    varied |= {"a"} if isinstance(result, StabilityDiagram) else set()
    paragraphs = [_condensate(result.model, varied) + _verdict(result)]
    if isinstance(result, Trajectory):
        paragraphs.append(_experiment(result))
    return "\n".join(_wrapped(phrases, width) for phrases in paragraphs)


def _wrapped(phrases: list[str], width: int) -> str:
    lines: list[str] = []
    for phrase in phrases:
        if len(phrase) > width and "$" not in phrase:  # a long expression
            lines.append(fill(phrase, width))
        elif lines and printed_length(lines[-1].rpartition("\n")[2] + phrase) < width:
            lines[-1] += f", {phrase}"
        else:
            lines.append(phrase)
    return ",\n".join(lines)


def value(model: Model, name: str, x: Any) -> str:
    if (units := units_of(model)) and name not in PARAMETERS and units.constant(name).unit:
        return plain(constant(units, name, x))
    return in_unit(model, kind, x) if (kind := kinds_of(model).get(name)) else numeral(x)


def _condensate(model: Model, varied: set[str]) -> list[str]:
    phrases, units = [], units_of(model)
    if isinstance(model, Mixture):
        for j, words in enumerate(mixtures.components(model, varied), 1):
            phrases += [f"component {j}: {words[0]}", *words[1:]]
        phrases += mixtures.length(model, "a12", varied, True) + mixtures.fluctuations(model)
        phrases += chain(*(typed(units, model, *varied) if units else ()))
        return [plain(printable(x)[:LONGEST]) for x in phrases + additions(model, *varied)]
    if units:
        letter, factor, unit = amount(units)
        if "atoms" not in varied:
            phrases.append(
                f"{letter} = {numeral(factor * units.particles)} {typeset(unit)}".strip()
            )
        mass, unit = particle(units).split()
        phrases.append(f"particle mass {numeral(float(mass))} {typeset(unit)}")
    if fluctuations := units and units.fluctuations:  # lhy then follows a and N, and was not given
        varied = varied | {"lhy"}
    for name, (takes, meaning) in PARAMETERS.items():
        x = getattr(model, name)
        if name in varied or not (name == "a" or np.any(x)):
            continue
        if takes == "switch":
            phrases.append(attraction(units) if units and name == "monopolar" else plain(meaning))
        elif name == "trap" and "aspect" in varied:
            across = x[0] if len(x) == 2 else x[:2]
            axes = "_x" if model.dimensions == 2 else r"_\rho" if len(x) == 2 else "_{x,y}"
            letter = rf"$\omega{axes}/2\pi$" if units else rf"$\gamma{axes}$"
            phrases.append(f"{letter} = {value(model, name, across)}")
        else:
            phrases.append(f"{symbol(model, name)} = {value(model, name, x)}")
    phrases += [f"quantum fluctuations ({fluctuations})"] * bool(fluctuations)
    stated = chain(*(typed(units, model, *varied) if units else ()), additions(model, *varied))
    phrases += [plain(x if len(x) <= LONGEST else f"{x[:LONGEST]}…") for x in stated]
    if "trap" in varied and isinstance(model.trap, tuple):
        phrases.append(f"trap in the ratio {numeral(np.divide(model.trap, model.trap[0]))}")
    return phrases


def _verdict(result: Any) -> list[str]:
    """What sets this state apart from the converged, stable ground state."""
    settings = result.settings
    found = {
        f"{settings.gaussians} Gaussian{'s' * (settings.gaussians != 1)}": settings.gaussians,
        "Thomas-Fermi limit": settings.method == "thomas-fermi",
    }
    if nodes := getattr(settings, "nodes", 0):
        found[f"{nodes} node{'s' * (nodes > 1)}"] = True
    if isinstance(result, Spectrum):
        found["excited branch"] = settings.branch == "excited"
        sought = result.emission_threshold and settings.modes > 1
        moving = any(mode.omega or mode.growth for mode in result.modes)
        found["no bound vibration in these sectors"] = sought and not moving
        found["unstable"] = result.stability and not result.stability.stable
    if isinstance(result, Critical):
        found[f"where {sector_name(result.soft_mode)} goes soft"] = True
    return [words for words, holds in found.items() if holds]


def _start(result: Trajectory) -> str:
    words = plain(result.settings.start)
    words = re.sub(r"r\^(\d+) Y_(\d+,-?\d+)", r"$r^{\1} Y_{\2}$", words)
    words = re.sub(r"\(0\+?([-.\de]+)j\)", r"\1i", words)
    words = re.sub(r"\(([-.\de]+)\+0j\)", r"\1", words)
    return f"from the {words}"


def _experiment(result: Trajectory) -> list[str]:
    model, phrases = result.model, [_start(result)]
    for name, values in schedules(result).items():
        if name == "lhy" and getattr(units_of(model), "fluctuations", None):
            continue
        own = name in model.constants and name not in PARAMETERS
        first = model.constants[name] if own else getattr(model, name)
        before, last = model.axes if values.ndim > 1 else np.ravel(first)[0], values[-1]
        if np.size(last) == 3 and last[0] == last[1]:
            last = last[1:]
        staged = result.settings.drive or (name == "trap" and result.release_time)
        if staged:  # the stages follow, and say more
            values, last = values[:1], values[0]
        if (values != values[0]).any():
            phrases.append(f"{symbol(model, name)} varies, to {value(model, name, last)}")
        elif name == "trap" and model.trapped and not values.any():
            phrases.append("released at $t = 0$")
        elif np.any(values[0] != before):
            phrases.append(f"quench to {symbol(model, name)} = {value(model, name, last)}")
    if drive := result.settings.drive:
        phrases.append(f"drive of {plain(printable(drive))}")
    if release := result.release_time:
        phrases.append(f"released at $t$ = {in_unit(model, 'time', release)}")
    if tilt := result.settings.tilt:
        phrases.append(f"trap tilted by {numeral(np.degrees(tilt))}°")
    if result.settings.loss:
        phrases.append("with three-body loss")
    if result.status == "stalled":
        phrases.append("the calculation stalled")
    elif result.collapse_time is None and not result.converged:
        phrases.append("tolerance not met")
    return phrases
