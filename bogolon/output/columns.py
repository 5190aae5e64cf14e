"""The density summed along a line of sight, as a camera sees it."""

import logging
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bogolon.errors import InputError
from bogolon.output.frames import REACH, frame_of
from bogolon.results.functions import Function, Profile
from bogolon.results.oscillators import OscillatorField
from bogolon.results.products import ProductField
from bogolon.results.stationary import Critical, Spectrum
from bogolon.results.trajectory import Trajectory
from bogolon.units.arguments import scaled, warn_if_plain
from bogolon.units.scales import units_of
from bogolon.validation import choice, integer, known_keywords

if TYPE_CHECKING:
    from xarray import DataArray

Array = NDArray[np.float64]
Imaged = Spectrum | Critical | Trajectory

PIXELS, MOST_PIXELS = 129, 2048**2
FAINT = 1e-3  # of ψ's peak, at the edge of a picture
DEPTH = 2.5  # times that frame: so far is the line of sight followed, in ever longer steps
STEPS = (32, 1024)  # along it: the fewest and the most
# Errors of the integral over its peak: where it ends, and what is warned of.
GOAL, POOR = 1e-5, 1e-3
CHUNK = 2**20  # points at a time


class Image(NamedTuple):
    """In the model's units."""

    lines: dict[str, Array]  # the pixels' coordinates, by the name of each axis
    values: Array
    error: float


@known_keywords
def column_density(
    result: Imaged,
    along: str = "z",
    *,
    sample: int | None = None,
    component: int | None = None,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    z: ArrayLike | None = None,
) -> "DataArray":
    """|ψ|² integrated along an axis, over the other coordinates.

    For a physical model it is in atoms per m², over coordinates in m. Along an axis that the
    model lacks it is the density itself. The attribute `error` is that of the integration alone.

    Args:
        result: What `spectrum`, `critical` or `evolve` returns, or `load`.
        along: The line of sight: "x", "y" or "z".
        sample: The index of a trajectory's time; by default the last.
        component: 1 or 2, for only that one of a mixture.
        x: The pixels' coordinates, with a unit if the model has one. By default 129 span the cloud.
        y: The same.
        z: The same.
    """
    from xarray import DataArray

    if not isinstance(result, Imaged):
        raise InputError(
            f"a column density is of a Spectrum, Critical or Trajectory, not {result!r:.60}"
        )
    each = zip("xyz", (x, y, z), strict=True)
    given = {name: _pixels(result, name, at) for name, at in each if at is not None}
    lines, values, error = image(result, along, sample, component, given)
    units, power = units_of(result.model), len(lines)
    length, size = (units.length, units.particles / units.length**power) if units else (1, 1)
    unit = ("1", "1/m", "1/m**2")[power * bool(units)]
    return DataArray(
        size * values,
        {name: (name, length * at, {"units": "m" if units else "1"}) for name, at in lines.items()},
        tuple(lines),
        "column_density",
        {"units": unit, "along": along.lower(), "error": size * error},
    )


def image(
    result: Imaged,
    along: str,
    sample: int | None = None,
    component: int | None = None,
    given: Mapping[str, Any] | None = None,
    pixels: int = PIXELS,
) -> Image:
    """Both components of a mixture have the same pixels."""
    along, gases = choice("along", along, ("x", "y", "z")), _gases(result, sample)
    frames = np.array([frame for _, frame in gases])
    ends = dict(
        zip("xyz", zip(frames[:, 0].min(0), frames[:, 1].max(0), strict=True), strict=False)
    )
    if component is not None:
        if len(gases) == 1:
            raise InputError("only a mixture has components: leave component out")
        gases = [gases[integer("component", component, 1, 2) - 1]]
    lines = {name: np.linspace(*ends[name], pixels) for name in ends if name != along}
    for name, at in (given or {}).items():
        if name not in lines:
            raise InputError(f"this picture has no coordinate {name}: leave it out")
        lines[name] = at
    if (count := np.prod([len(at) for at in lines.values()])) > MOST_PIXELS:
        raise InputError(f"a picture has at most {MOST_PIXELS:,} pixels, not {count:,}")

    def summed(at: Array, weights: Array) -> Any:
        total: Any = 0.0
        step = max(CHUNK // int(count), 1)
        for part in (slice(start, start + step) for start in range(0, len(at), step)):
            mesh = dict(zip([*lines, along], np.ix_(*lines.values(), at[part]), strict=True))
            points = np.stack(np.broadcast_arrays(*(mesh[name] for name in ends)), axis=-1)
            total += sum(_density(psi, points) for psi, _ in gases) @ weights[part]
        return total

    if along not in ends:
        return Image(lines, summed(np.zeros(1), np.ones(1)), 0.0)
    middle, width, last = np.mean(ends[along]), np.ptp(ends[along]) / 4, np.arcsinh(2 * DEPTH)

    def rule(steps: int, offset: float) -> Any:
        s = last * (2 * (np.arange(steps) + offset) / steps - 1)
        return summed(middle + width * np.sinh(s), width * np.cosh(s) * 2 * last / steps)

    values = rule(steps := STEPS[0], 0)
    while True:  # the trapezoidal rule, each time with the points between
        between = rule(steps, 0.5)
        values, error, steps = (values + between) / 2, abs(values - between).max() / 2, 2 * steps
        if error <= GOAL * values.max() or steps >= STEPS[1]:
            break
    if error > POOR * values.max():
        logging.getLogger("bogolon").warning(
            "the cloud is so fine along %s that its column density errs by %.1e of the peak",
            *(along, error / values.max()),
        )
    return Image(lines, np.asarray(values), float(error))


def _gases(result: Imaged, sample: int | None) -> list[tuple[Function, Array]]:
    """Each ψ, and its frame as [low or high, coordinate]."""
    each: list[tuple[Any, Any, Any]]
    if isinstance(result, Trajectory):
        gases: Any = result.components or [result]
        if result.amplitudes is None and not gases[0].fields:
            each = [(None, 0, 0)]
        else:
            psis = [gas.wave_function(k := -1 if sample is None else sample) for gas in gases]
            if result.centre is None:  # a file of format 1
                each = [(psis[0], np.zeros(3), np.full(3, (result.r2[k] / 3) ** 0.5))]
            else:
                each = [(f, x.centre[k], x.sizes[k]) for f, x in zip(psis, gases, strict=True)]
    elif sample is not None:
        raise InputError("only a trajectory has samples: leave sample out")
    else:
        each = [(x.psi, 0, x.rms) for x in result.state.components or [result.state]]
    if each[0][0] is None:
        raise InputError(
            "this result has no ψ, as the points of a scan and --json output leave it out: "
            "compute it again, or load a file that --out wrote"
        )
    return [(psi, _frame(psi, centre, sizes)) for psi, centre, sizes in each]


def _frame(psi: Function, centre: Any, sizes: Any) -> Array:
    if isinstance(psi, ProductField | OscillatorField):
        return np.array(frame_of(psi, tuple(sizes), FAINT)[:2])
    return centre + REACH * np.outer((-1, 1), sizes)


def _density(psi: Function, points: Array) -> Array:
    return abs(psi(np.linalg.norm(points, axis=-1) if isinstance(psi, Profile) else points)) ** 2


def _pixels(result: Imaged, name: str, given: Any) -> Array:
    try:
        found = np.atleast_1d(np.asarray(scaled(result.model, "length", given, name), float))
    except (TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        found = np.zeros(0)
    if found.ndim > 1 or not found.size or not np.isfinite(found).all():
        raise InputError(f"{name} must be one length or a list of them, not {given!r:.60}")
    warn_if_plain(result.model, "length", given, name)
    return found
