"""Drive, hold and release: the stages of an experiment, and what they do to its schedules."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from math import inf, pi, sin
from typing import Any, NamedTuple

import numpy as np

from bogolon.drivers.evolution import request
from bogolon.errors import InputError
from bogolon.generated.terms import PARAMETERS, TERMS
from bogolon.mixture import LENGTHS
from bogolon.model import LARGEST_PARAMETER, Model, axes_of
from bogolon.problems.experiment import GLIMPSES
from bogolon.units import spelling
from bogolon.units.arguments import scaled, warn_if_plain
from bogolon.units.constants import scaled_constant
from bogolon.units.scales import ATOMS, IN_UNITS, kinds_of, units_of
from bogolon.units.words import constant, in_unit, numbers
from bogolon.validation import choice, number

AXES = {"trap": "xyz", "trap_rho": "xy", "trap_x": "x", "trap_y": "y", "trap_z": "z"}
TRAPS = ("trap", "trap 1", "trap 2")  # among the schedules: a mixture may have one each
MOST_CYCLES = 1e4  # of a drive: the times of a run could not show more


class Amplitude(NamedTuple):
    absolute: float = 0.0
    relative: float = 0.0

    def of(self, value: float) -> float:
        return self.absolute + self.relative * value


@dataclass(frozen=True)
class Protocol:
    until: float
    flight: float = 0.0
    drive_for: float | None = None
    omega: float = 0.0
    amplitudes: Mapping[str, Amplitude] = field(default_factory=dict)
    words: str = ""

    @property
    def release(self) -> float:
        return self.until if self.flight else inf

    @property
    def hold(self) -> float:
        """When the drive ends, if before the run does."""
        return self.release if self.drive_for is None else self.drive_for

    @property
    def _glimpses(self) -> list[float]:
        return np.linspace(0, min(self.hold, self.until), GLIMPSES).tolist()

    def applied(self, model: Model, schedules: Mapping[str, Any]) -> dict[str, Any]:
        """The schedules with the drive, and without external terms in the flight."""
        found, traps = dict(schedules), [name for name in TRAPS if name in schedules]
        along = {name: x for name, x in self.amplitudes.items() if name in AXES}
        for name in self.amplitudes.keys() - along.keys():
            mean = found[name] if name in found else model.constants[name]
            found[name] = self._driven(name, mean, self.amplitudes[name])
        for name in traps if along else ():
            found[name] = self._driven_trap(found[name], along, model.dimensions)
        for name in (name for name, x in self.amplitudes.items() if x.relative):
            if not any(map(np.any, self._values(name, found, model.dimensions))):
                raise InputError(f"{name} is 0, so a share of it drives nothing: give A itself")
        external = {term.parameter for term in TERMS if term.bodies == 1} & {*found}
        for name in {*external, *traps} if self.flight else ():
            found[name] = _switched_off(found[name], self.release)
        return found

    def _values(self, name: str, driven: Mapping[str, Any], d: int) -> Iterator[Any]:
        """Of what a name stands for, during the drive."""
        for t in self._glimpses:
            if name not in AXES:
                yield driven[name](t)
                continue
            for trap in (driven[x] for x in TRAPS if x in driven):
                yield [_along(trap(t), i, d) for i in range(d) if "xyz"[i] in AXES[name]]

    def _driven(self, name: str, mean: Any, amplitude: Amplitude) -> Callable[[float], float]:
        read, omega, hold = mean if callable(mean) else lambda _: mean, self.omega, self.hold
        if name in AXES and any(abs(amplitude.of(x)) > x for x in map(read, self._glimpses)):
            raise InputError(f"the drive would make {name} negative: choose a smaller amplitude")

        def driven(t: float) -> float:
            value = read(t)
            return value + amplitude.of(value) * sin(omega * t) if t <= hold else value

        return driven

    def _driven_trap(
        self, trap: Any, along: Mapping[str, Amplitude], d: int
    ) -> Callable[[float], Any]:
        """With the fewest numbers that describe it, as those set the symmetry."""
        read = trap if callable(trap) else lambda _: trap
        names: list[Any] = [next((k for k in along if x in AXES[k]), None) for x in "xyz"[:d]]
        each, count = [along.get(name) for name in names], np.size(read(0.0))
        alike = each[0] == each[1 % d] and (count == 1 or count < d)
        kept = [0] if count == 1 and len({*each}) == 1 else [0, 2] if alike and d == 3 else range(d)

        def axis(i: int) -> Callable[[float], float]:
            def mean(t: float) -> float:
                return _along(read(t), i, d)

            return self._driven(names[i], mean, along[names[i]]) if names[i] else mean

        axes = [*map(axis, kept)]
        return (lambda t: tuple([x(t) for x in axes])) if axes[1:] else axes[0]


def _along(trap: Any, i: int, d: int) -> float:
    """γ of a coordinate. In a plane, two numbers are those of x and y."""
    return axes_of(trap)[2 * i if d == 2 else i]


def _switched_off(schedule: Any, release: float) -> Any:
    read = schedule if callable(schedule) else lambda _: schedule
    off = (0.0,) * len(first) if isinstance(first := read(0.0), tuple) else 0.0
    if not release or schedule == off:
        return off
    return lambda t: read(t) if t <= release else off


def protocol(
    model: Model, until: Any, drive: Any, frequency: Any, drive_for: Any, release_for: Any
) -> Protocol:
    """From the keywords of `evolve`."""
    flight = (
        0.0
        if _is_zero(model, release_for, "release_for")
        else request.duration(model, "release_for", release_for)
    )
    at_once = flight and until is not None and _is_zero(model, until, "until")
    until = 0.0 if at_once else request.duration(model, "until", until)
    if not isinstance(drive, Mapping | None):
        raise InputError(f"drive must be a dict, such as {{'a': '5%'}}, not {drive!r:.60}")
    if bool(drive) != (frequency is not None):
        raise InputError("a drive needs both --drive NAME=AMPLITUDE and --drive-frequency")
    if drive_for is not None:
        if not (drive or any(x.external and x.external.moves for x in model.species)):
            raise InputError(
                "--drive-for ends a --drive, or the t in a potential: there is neither"
            )
        if (drive_for := request.duration(model, "drive_for", drive_for)) > until * (1 + 1e-12):
            raise InputError(
                "--drive-for is a part of --until, and cannot be longer: raise --until"
            )
        drive_for = min(drive_for, until)
    if not drive:
        return Protocol(until, flight, drive_for)
    if not until:
        raise InputError("a drive ends with the release, so it needs an --until above 0")
    omega = request.bounded(model, "frequency", "drive_frequency", frequency, *request.DURATIONS)
    omega = number("drive_frequency", omega, *request.DURATIONS)
    warn_if_plain(model, "frequency", frequency, "drive_frequency")
    if (cycles := omega * (drive_for or until) / (2 * pi)) > MOST_CYCLES:
        raise InputError(
            f"the drive makes {cycles:.3g} cycles, and the limit is {MOST_CYCLES:,.0f}: shorten it"
        )
    amplitudes, words = {}, []
    for given, value in drive.items():
        if (name := _name(model, given)) in amplitudes:
            raise InputError(f"{name} is driven twice: leave one out")
        amplitudes[name], shown = _amplitude(model, name, value)
        words.append(f"{name} by {shown}")
    if len(axes := "".join(AXES.get(name, "") for name in amplitudes)) > len({*axes}):
        raise InputError("an axis of the trap is driven twice: leave one out")
    units = units_of(model)
    rate = in_unit(units, "frequency", omega) if units else f"ω = {numbers(omega)}"
    return Protocol(until, flight, drive_for, omega, amplitudes, f"{' and '.join(words)} at {rate}")


def _is_zero(model: Model, given: Any, name: str) -> bool:
    value = 0 if given is None else scaled(model, "time", given, name)
    return isinstance(value, int | float) and not isinstance(value, bool) and value == 0


def _name(model: Model, given: Any) -> str:
    units, coordinates = units_of(model), {*"xyz"[: model.dimensions]}
    known = [x for x in AXES if x == "trap" or {*AXES[x]} <= coordinates]
    known += (
        ["a", *LENGTHS]
        if model.mixed
        else [x for x, p in PARAMETERS.items() if p.takes == "number"]
    )
    constants = [x for x in model.constants if x != ATOMS or not units]
    name = (
        given
        if given in known + constants
        else choice("the name of a drive", given, known + constants)
    )
    if name in known and name in constants:
        raise InputError(f"{name} is both a parameter and a constant: rename the constant")
    if name == "a_dd" and model.dimensions < 3:
        raise InputError("dipoles and the 1/r attraction need three dimensions")
    return getattr(model, "vary", name) if name == "a" else name


def _amplitude(model: Model, name: str, given: Any) -> tuple[Amplitude, str]:
    """And the same in words."""
    label, units = f"the amplitude of {name}", units_of(model)
    if isinstance(given, str) and (share := re.fullmatch(r"(.*)%\s*", given)):
        try:
            percent = number(label, spelling.number(share[1].strip()), -1e6, 1e6)
        except ValueError:
            raise InputError(f"{label} must be a number before its %, not {given!r:.40}") from None
        return Amplitude(relative=percent / 100), f"{percent:g}%"
    kind = IN_UNITS["trap"] if name in AXES else kinds_of(model).get(name)
    if kind:
        warn_if_plain(model, kind, given, label)
        given = scaled(model, kind, given, label)
    elif units and name in model.constants:
        given = scaled_constant(units, name, given)
    value = number(label, given, -LARGEST_PARAMETER, LARGEST_PARAMETER)
    if not units:
        return Amplitude(value), numbers(value)
    return Amplitude(value), in_unit(units, kind, value) if kind else constant(units, name, value)
