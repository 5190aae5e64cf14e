"""Each result as named arrays with named axes: the source of datasets, CSV and physical values."""

from functools import singledispatch
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.results.accuracy import Accuracy
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.functions import Profile
from bogolon.results.lines import COLUMNS, Lines
from bogolon.results.scan import Scan
from bogolon.results.stationary import OBSERVABLES, Critical, Mode, Spectrum, State
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import QUANTITIES, units_of

MODE_FIELDS = {"omega": nan, "growth": nan, "kind": "", "error": nan}  # and the value of a gap


class Array(NamedTuple):
    dims: tuple[str, ...]
    values: NDArray[Any]
    unit: str = "1"


Arrays = dict[str, Array]


@singledispatch
def arrays(result: Any) -> Arrays:
    """The dimensionless arrays. The axes of the first are the rows of a CSV file."""
    raise InputError(f"expected a result of bogolon, such as a Spectrum, not {result!r:.60}")


def physical_arrays(result: Any) -> Arrays:
    """The same in SI units; empty unless the model is a physical one."""
    if (units := units_of(getattr(result, "model", None))) is None:
        return {}
    source = _scalars(a=result.model.a, trap=result.model.trap) | arrays(result)
    converted = {
        name: Array(source[of].dims, np.asarray(units.to_si(name, source[of].values)), unit)
        for name, (of, unit) in QUANTITIES.items()
        if of in source
    }
    if isinstance(result, Trajectory):
        L = result.multipole_lm[0]
        converted["multipole_moment"] = Array(("t",), result.multipole * units.length**L, f"m**{L}")
    return converted | {
        "atoms": Array((), np.array(units.particles)),
        "total_mass": Array((), np.array(units.particles * units.mass), "kg"),
    }


def _scalars(**values: Any) -> Arrays:
    return {name: Array((), np.array(value)) for name, value in values.items()}


def _axes(**sizes: int) -> Arrays:
    return {name: Array((name,), np.arange(size)) for name, size in sizes.items()}


def _state(state: State) -> Arrays:
    found = _scalars(
        **{name: getattr(state, name) for name in OBSERVABLES},
        **{f"{name}_error": error for name, error in state.errors.items()},
        **{f"energy_{name}": part for name, part in state.parts.items()},
    )
    if state.psi is not None:
        found |= {"r": Array(("r",), state.psi.r), "psi": Array(("r",), state.psi.values)}
        if state.phi is not None:
            found["phi"] = Array(("r",), state.phi(state.psi.r))
    return found


def _by_mode(items: dict[tuple[int, int], Any], gaps: dict[str, Any]) -> Arrays:
    """These fields of items that are keyed by (l, n), and those two axes."""
    ls, ns = (max(labels) + 1 for labels in zip(*items, strict=True))
    rows = [[items.get((l, n)) for n in range(ns)] for l in range(ls)]
    return {
        name: Array(("l", "n"), np.array([[getattr(x, name, gap) for x in row] for row in rows]))
        for name, gap in gaps.items()
    } | _axes(l=ls, n=ns)


def _mode_functions(modes: tuple[Mode, ...], shape: tuple[int, ...]) -> Arrays:
    """Each mode has its own radii, so they are an array too; NaN pads the shorter ones."""
    functions: dict[tuple[int, int], tuple[Profile, Profile]] = {
        (mode.l, mode.n): (mode.u, mode.v) for mode in modes if mode.u and mode.v
    }
    if not functions:
        return {}
    shape += (max(len(u.r) for u, _ in functions.values()),)
    dtype = np.result_type(*{f.values.dtype for pair in functions.values() for f in pair})
    radii, us, vs = np.full(shape, nan), np.full(shape, nan, dtype), np.full(shape, nan, dtype)
    for (l, n), (u, v) in functions.items():
        at = l, n, slice(len(u.r))
        radii[at], us[at] = u.r, u.values
        vs[at] = v.values if np.array_equal(u.r, v.r) else v(u.r)
    dims = ("l", "n", "sample")
    return {"r_mode": Array(dims, radii), "u": Array(dims, us), "v": Array(dims, vs)}


@arrays.register
def _spectrum(result: Spectrum) -> Arrays:
    modes = _by_mode({(mode.l, mode.n): mode for mode in result.modes}, MODE_FIELDS)
    return modes | _state(result.state) | _mode_functions(result.modes, modes["omega"].values.shape)


@arrays.register
def _comparison(result: Comparison) -> Arrays:
    """The variational spectrum's, and beside its values those of fd and the differences."""
    found = arrays(result.variational)
    fd = arrays(result.fd)
    for name in ("omega", "growth", *OBSERVABLES):
        dims, ours, _ = found[name]
        theirs = fd[name].values[tuple(map(slice, ours.shape))]
        found[f"{name}_fd"] = Array(dims, np.asarray(theirs))
        found[f"{name}_difference"] = Array(dims, np.asarray(ours - theirs))
    return found


@arrays.register
def _defects(result: QuantumDefects) -> Arrays:
    levels = {(series.l, level.n): level for series in result.series for level in series.levels}
    found = _by_mode(levels, dict.fromkeys(("defect", "error", "residual", "omega"), nan))
    found["defect_error"] = found.pop("error")
    fits = {series.l: series.defect for series in result.series}
    found["defect_fit"] = Array(("l",), np.array([fits.get(l, nan) for l in found["l"].values]))
    return found | _scalars(limit=result.limit)


@arrays.register
def _accuracy(result: Accuracy) -> Arrays:
    return _scalars(check_digits=result.digits, check_cond_K=result.cond_K)


@arrays.register
def _lines(result: Lines) -> Arrays:
    return {
        f"line_{name}": Array(("line",), np.array([getattr(x, name) for x in result.lines], float))
        for name in COLUMNS
    }


@arrays.register
def _critical(result: Critical) -> Arrays:
    return _scalars(a_crit=result.a_crit, a_crit_error=result.error) | _state(result.state)


@arrays.register
def _scan(result: Scan) -> Arrays:
    points = {result.parameter: result.values, "branch": result.branch, "status": result.status}
    points |= {name: getattr(result, name) for name in OBSERVABLES}
    points |= zip((f"{name}_error" for name in OBSERVABLES), result.table["errors"].T, strict=True)
    points |= zip(
        (f"energy_{name}" for name in result.line.parts), result.table["parts"].T, strict=True
    )
    found = {name: Array(("point", "l", "n"), getattr(result, name)) for name in MODE_FIELDS}
    found |= {name: Array(("point",), values) for name, values in points.items()}
    return found | _axes(l=result.omega.shape[1], n=result.omega.shape[2])


@arrays.register
def _trajectory(result: Trajectory) -> Arrays:
    names = "r2", "multipole", "norm", "energy", "error", "a", "trap", "t"
    found = {name: Array(("t",), getattr(result, name)) for name in names}
    for name, values in zip(("channel_l", "channel_m"), np.array(result.channels).T, strict=True):
        found[name] = Array(("channel",), values)
    found["moments"] = Array(("t", "channel"), result.moments)
    if result.widths is not None:
        found["widths"] = Array(("t", "gaussian"), result.widths)
    if result.r is not None:
        found["r"] = Array(("r",), result.r)
    basis = "gaussian" if result.r is None else "r"
    return found | {"amplitudes": Array(("t", "channel", basis), result.amplitudes)}
