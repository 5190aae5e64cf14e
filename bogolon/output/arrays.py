"""Each result as named arrays with named axes: the source of datasets, CSV and physical values."""

from collections.abc import Sequence
from functools import singledispatch
from math import isclose, nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bogolon.errors import InputError
from bogolon.model import Model
from bogolon.output.frames import frame_of
from bogolon.problems.sectors import Sector
from bogolon.results.accuracy import Accuracy
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.diagram import StabilityDiagram
from bogolon.results.functions import Field, Profile
from bogolon.results.lines import COLUMNS, Lines
from bogolon.results.rows import NUMBERS
from bogolon.results.scan import ORDER, Scan
from bogolon.results.stationary import OBSERVABLES, SHAPE, Critical, Mode, Spectrum, State
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import QUANTITIES

RMS = ("rms_x", "rms_y", "rms_z")
MODE_FIELDS = {"omega": nan, "growth": nan, "kind": "", "error": nan}  # and the value of a gap
SAMPLES = {1: 801, 2: 161, 3: 41}  # of ψ along each of so many axes
FAINT = 1e-4  # of its peak, where they end
# What the other arrays and columns of a scan or a diagram are called, or start with.
TAKEN = {*OBSERVABLES, *SHAPE, *MODE_FIELDS, *NUMBERS, *RMS, *QUANTITIES}
TAKEN |= {of for of, _ in QUANTITIES.values()} | {"point", "sector", "l", "m", "parity", "branch"}
TAKEN |= {"state", "status", "fastest_growth", "a_crit", "biconcave", *ORDER}
TAKEN |= {f"{name}{j}" for name in ("mu", "r_rms", *RMS) for j in (1, 2)}
PREFIXES = ("energy_", "soft_")


class Array(NamedTuple):
    dims: tuple[str, ...]
    values: NDArray[Any]
    unit: str = "1"


Arrays = dict[str, Array]


@singledispatch
def arrays(result: Any) -> Arrays:
    """The dimensionless arrays. The axes of the first are the rows of a CSV file."""
    raise InputError(f"expected a result of bogolon, such as a Spectrum, not {result!r:.60}")


def scalars(**values: Any) -> Arrays:
    return {name: Array((), np.array(value)) for name, value in values.items()}


def _axes(**sizes: int) -> Arrays:
    return {name: Array((name,), np.arange(size)) for name, size in sizes.items()}


def varied_name(result: Scan | StabilityDiagram) -> str:
    """Of the parameter's array. A constant may be called mu or omega, and then has a prefix."""
    name = result.parameter
    taken = name in TAKEN or name.startswith(PREFIXES) or name.endswith("_error")
    return f"constant_{name}" if result.line.constant and taken else name


def _numbers(*owners: Any) -> Arrays:
    """The optional numbers that these results have."""
    pairs = ((key, x, of) for key, x in NUMBERS.items() for of in owners if type(of) is x.owner)
    found = {key: value for key, x, of in pairs if (value := getattr(of, x.name)) != x.default}
    return scalars(**{key: float(value) for key, value in found.items()})


def of_components(components: Sequence[Any] | None) -> dict[str, Any]:
    """The numbers of a mixture's state, or their arrays in a scan: mu1, r_rms1, rms_x1, …"""
    found: dict[str, Any] = {}
    for j, x in enumerate(components or (), 1):
        own = {"mu": x.mu, "r_rms": np.linalg.norm(x.rms, axis=-1)}
        own |= zip(RMS, np.transpose(x.rms), strict=False)
        found |= {f"{name}{j}": value for name, value in own.items()}
        found |= {f"{name}{j}_error": error for name, error in x.errors.items()}
    return found


def _state(model: Model, state: State, modes: Sequence[Mode] = ()) -> Arrays:
    found = scalars(
        **{name: getattr(state, name) for name in OBSERVABLES},
        **dict(zip(RMS, state.rms, strict=False)),
        **{name: value for name in SHAPE if (value := getattr(state, name)) is not None},
        **{f"{name}_error": error for name, error in state.errors.items()},
        **{f"energy_{name}": part for name, part in state.parts.items()},
    )
    found |= _numbers(state) | scalars(**of_components(state.components))
    psis: dict[str, Any] = {f"psi{j}": x.psi for j, x in enumerate(state.components or (), 1)}
    if isinstance(psis.get("psi1"), Profile):
        r = max((psi.r for psi in psis.values()), key=max)
        found |= {"r": Array(("r",), r)} | {x: Array(("r",), psi(r)) for x, psi in psis.items()}
    elif psis.get("psi1"):
        found |= _in_frame(model, psis, state.rms, modes)
    elif isinstance(state.psi, Profile):
        found |= {"r": Array(("r",), state.psi.r), "psi": Array(("r",), state.psi.values)}
        if state.phi is not None:
            found["phi"] = Array(("r",), state.phi(state.psi.r))
    elif state.psi is not None and model.additions:
        found |= _in_frame(model, {"psi": state.psi}, state.rms, modes)
    elif state.psi is not None:
        found |= _on_grid(state.psi, state.rms)
    return found


def _on_grid(psi: Field, rms: tuple[float, ...]) -> Arrays:
    """One octant of ψ, or its plane y = 0 if it is round in x and y."""
    planar = isclose(rms[0], rms[1], rel_tol=1e-12)
    sizes = dict(zip("xyz", rms, strict=True))
    axes = {x: np.linspace(0, 5 * size, 101 if planar else 31) for x, size in sizes.items()}
    if planar:
        axes["y"] = np.zeros(1)
    values = psi(np.stack(np.meshgrid(*axes.values(), indexing="ij"), axis=-1)).squeeze()
    dims = tuple("xz" if planar else "xyz")
    return {x: Array((x,), axes[x]) for x in dims} | {"psi": Array(dims, values)}


def _in_frame(
    model: Model, psis: dict[str, Field], rms: tuple[float, ...], modes: Sequence[Mode]
) -> Arrays:
    """ψ where the cloud and these modes are, less what its symmetry repeats."""
    geometry, lines = model.geometry, {}
    waves = (u for mode in modes for u in (mode.u, mode.u2) if u)
    frames = [frame_of(f, rms, FAINT) for f in (*psis.values(), *waves)]
    for i in geometry.leading:
        low = 0 if geometry.even[i] else min(frame.low[i] for frame in frames)
        high = max(frame.high[i] for frame in frames)
        lines["xyz"[i]] = np.linspace(low, high, SAMPLES[len(geometry.leading)])
    mesh = np.meshgrid(*(lines.get(x, [0.0]) for x in "xyz"[: model.dimensions]), indexing="ij")
    points = np.stack(mesh, axis=-1).reshape(*map(len, lines.values()), model.dimensions)
    return {x: Array((x,), line) for x, line in lines.items()} | {
        name: Array(tuple(lines), psi(points)) for name, psi in psis.items()
    }


def _sector_axis(sectors: Sequence[Sector]) -> tuple[str, Arrays]:
    """The name of the axis that runs over these sectors, and its labels."""
    if sectors[0].l is not None:
        return "l", _axes(l=len(sectors))
    labels = {name: [s.labels[name] for s in sectors] for name in sectors[0].labels}
    labels["sector"] = [sector.key for sector in sectors]
    return "sector", {name: Array(("sector",), np.array(x)) for name, x in labels.items()}


def _by_mode(
    items: dict[tuple[Sector, int], Any], sectors: Sequence[Sector], gaps: dict[str, Any]
) -> Arrays:
    """These fields of items that are keyed by (sector, n), and those two axes."""
    (axis, labels), ns = _sector_axis(sectors), 1 + max(n for _, n in items)
    rows = [[items.get((sector, n)) for n in range(ns)] for sector in sectors]
    found = {
        name: Array((axis, "n"), np.array([[getattr(x, name, gap) for x in row] for row in rows]))
        for name, gap in gaps.items()
    }
    return found | labels | _axes(n=ns)


def _mode_functions(modes: tuple[Mode, ...], shape: tuple[int, ...]) -> Arrays:
    """Each mode has its own radii, so they are an array too; NaN pads the shorter ones."""
    names = _amplitudes(modes)
    functions: dict[tuple[int, int], list[Profile]] = {
        (mode.l or 0, mode.n): [getattr(mode, name) for name in names]
        for mode in modes
        if isinstance(mode.u, Profile) and isinstance(mode.v, Profile)
    }
    if not functions:
        return {}
    grids = {key: max((f.r for f in each[::2]), key=max) for key, each in functions.items()}
    shape += (max(map(len, grids.values())),)
    dtype = np.result_type(*{f.values.dtype for pair in functions.values() for f in pair})
    found = {"r_mode": np.full(shape, nan)} | {x: np.full(shape, nan, dtype) for x in names}
    for key, r in grids.items():
        found["r_mode"][key][: len(r)] = r
        for name, f in zip(names, functions[key], strict=True):
            found[name][key][: len(r)] = f.values if np.array_equal(r, f.r) else f(r)
    return {name: Array(("l", "n", "sample"), values) for name, values in found.items()}


def _amplitudes(modes: Sequence[Mode]) -> tuple[str, ...]:
    return ("u", "v", "u2", "v2") if modes[0].u2 else ("u", "v")


def _along_x(result: Spectrum, x: NDArray, shape: tuple[int, ...]) -> Arrays:
    """u and v of a line, or of a disc at φ = 0."""
    sectors, points = result.settings.sectors(result.model), np.outer(x, [1, 0])
    names = _amplitudes(result.modes)
    pairs = np.full((len(names), *shape, len(x)), nan, complex)
    for mode in result.modes:
        for values, name in zip(pairs, names, strict=True):
            if (f := getattr(mode, name)) is not None:
                values[sectors.index(mode.sector), mode.n] = f(points[:, : result.model.dimensions])
    each = np.where(np.isnan(pairs), complex(nan, nan), pairs) if pairs.imag.any() else pairs.real
    return {name: Array(("sector", "n", "x"), f) for name, f in zip(names, each, strict=True)}


@arrays.register
def _spectrum(result: Spectrum) -> Arrays:
    return _response(result) | _modes_and_state(result)


def _radii(result: Spectrum | Trajectory) -> Arrays:
    if (radii := result.thomas_fermi_radii) is None:
        return {}
    each = zip("xyz", np.transpose(radii), strict=False)
    return {f"tf_radius_{x}": Array(("t",)[: R.ndim], np.asarray(R)) for x, R in each}


def _response(result: Spectrum) -> Arrays:
    if not (rule := result.sum_rule):
        return {}
    kinds: dict[str, type] = {
        name: type(x) for name, x in result.settings.sectors(result.model)[0].labels.items()
    }
    kinds |= {"n": int} | dict.fromkeys(
        ("omega", "error", "strength", "strength_error", "share"), float
    )
    columns: Any = {
        x: np.array([getattr(y, x) for y in result.response or ()], kinds[x]) for x in kinds
    }
    found = {f"response_{name}": Array(("response",), x) for name, x in columns.items()}
    return found | scalars(
        sum_rule=rule.total,
        sum_rule_error=rule.error,
        sum_rule_listed=rule.listed,
        sum_rule_continuum=rule.continuum,
    )


def _modes_and_state(result: Spectrum) -> Arrays:
    model, found = result.model, {}
    if result.modes:
        sectors = result.settings.sectors(model)
        if result.emission_threshold is None:  # otherwise a sector without a mode is a finding
            sectors = sectors[: 1 + sectors.index(result.modes[-1].sector)]
        items = {(mode.sector, mode.n): mode for mode in result.modes}
        found = _by_mode(items, sectors, MODE_FIELDS)
        for key in {key for mode in result.modes for key in _numbers(mode)}:
            dims, values, _ = _by_mode(items, sectors, {NUMBERS[key].name: nan})[NUMBERS[key].name]
            found[key] = Array(dims, values.astype(float))
    if result.settings.method == "thomas-fermi":
        found |= scalars(r_thomas_fermi=result.info["radius"])
    found |= _radii(result)
    if result.stability:
        found |= scalars(fastest_growth=result.stability.growth)
    single = model.dimensions < 3 and len(model.geometry.leading) == 1
    waves = [mode for mode in result.modes if mode.u and single]
    found |= _state(model, result.state, waves) | _numbers(result, result.stability)
    if waves:
        return found | _along_x(result, found["x"].values, found["omega"].values.shape)
    return found | (
        _mode_functions(result.modes, found["omega"].values.shape) if result.modes else {}
    )


@arrays.register
def _comparison(result: Comparison) -> Arrays:
    """The variational spectrum's, and beside its values those of fd and the differences."""
    found = arrays(result.variational)
    fd = arrays(result.fd)
    for name in (x for x in ("omega", "growth", *OBSERVABLES) if x in found):
        dims, ours, _ = found[name]
        both = tuple(map(slice, np.minimum(ours.shape, fd[name].values.shape)))
        theirs = np.full(ours.shape, nan)  # fd lists no mode above a continuum's edge
        theirs[both] = fd[name].values[both]
        found[f"{name}_fd"] = Array(dims, np.asarray(theirs))
        found[f"{name}_difference"] = Array(dims, np.asarray(ours - theirs))
    return found


@arrays.register
def _defects(result: QuantumDefects) -> Arrays:
    levels = {
        (Sector(series.l), level.n): level for series in result.series for level in series.levels
    }
    sectors = [Sector(l) for l in range(result.series[-1].l + 1)]
    found = _by_mode(levels, sectors, dict.fromkeys(("defect", "error", "residual", "omega"), nan))
    found["defect_error"] = found.pop("error")
    fits = {series.l: series.defect for series in result.series}
    found["defect_fit"] = Array(("l",), np.array([fits.get(l, nan) for l in found["l"].values]))
    return found | scalars(limit=result.limit)


@arrays.register
def _accuracy(result: Accuracy) -> Arrays:
    return scalars(check_digits=result.digits, check_cond_K=result.cond_K)


@arrays.register
def _lines(result: Lines) -> Arrays:
    return {
        f"line_{name}": Array(("line",), np.array([getattr(x, name) for x in result.lines], float))
        for name in COLUMNS
    }


@arrays.register
def _critical(result: Critical) -> Arrays:
    soft = {f"soft_{name}": label for name, label in result.soft_mode.labels.items()}
    found = scalars(a_crit=result.a_crit, a_crit_error=result.error, **soft)
    return found | _state(result.model, result.state)


@arrays.register
def _scan(result: Scan) -> Arrays:
    points = {varied_name(result): result.values, "branch": result.branch, "status": result.status}
    points |= {name: getattr(result, name) for name in (*OBSERVABLES, "fastest_growth")}
    for column, names in {
        "errors": [f"{name}_error" for name in OBSERVABLES],
        "parts": [f"energy_{name}" for name in result.line.parts],
        "shape": SHAPE,
        "shape_errors": [f"{name}_error" for name in SHAPE],
    }.items():
        points |= zip(names, result.table[column].T, strict=True)
    points |= zip(RMS, result.rms.T, strict=False)
    points |= result.order | of_components(result.components)
    points |= {key: result.table[key] for key in NUMBERS if np.isfinite(result.table[key]).any()}
    axis, labels = _sector_axis(result.sectors)
    if not result.settings.modes:
        return {name: Array(("point",), values) for name, values in points.items()}
    columns = {name: getattr(result, name) for name in MODE_FIELDS} | points
    found = {name: Array(("point", axis, "n")[: x.ndim], x) for name, x in columns.items()}
    return found | labels | _axes(n=result.settings.modes)


@arrays.register
def _diagram(result: StabilityDiagram) -> Arrays:
    each = [arrays(point) if isinstance(point, Critical) else {} for point in result.points]
    columns: dict[str, Any] = {"a_crit": result.a_crit, "a": result.a_crit}
    columns |= {varied_name(result): result.values, "biconcave": result.biconcave.astype("i1")}
    columns["status"] = [getattr(point, "status", "ok") for point in result.points]
    for name, (_, example, _) in {k: v for point in each for k, v in point.items()}.items():
        gap = "" if example.dtype.kind == "U" else nan
        columns.setdefault(name, [x[name].values if name in x else gap for x in each])
    return {name: Array(("point",), np.array(values)) for name, values in columns.items()}


@arrays.register
def _trajectory(result: Trajectory) -> Arrays:
    names = ["r2", "multipole", "norm", "energy", "error", "a", "trap", "t"]
    names += ["rms", "centre", "xz", "central_density", "lost"]
    taken = {*names, *TAKEN, "axis", "size_x", "size_y", "size_z", *result.by_component}
    taken &= {*result.model.constants}
    parameters = {f"constant_{x}" if x in taken else x: y for x, y in result.parameters.items()}
    found = {}
    for name, values in ({x: getattr(result, x) for x in names} | parameters).items():
        if values is not None:
            found[name] = Array(("t", "axis")[: values.ndim], values)
        if values is not None and values.ndim > 1:  # a CSV file takes only those along t
            found |= {
                f"{name}_{x}": Array(("t",), y) for x, y in zip("xyz", values.T, strict=False)
            }
    if result.rms is not None and result.centre is not None:
        found |= {
            f"size_{x}": Array(("t",), y) for x, y in zip("xyz", result.sizes.T, strict=False)
        }
    found |= {name: Array(("t",), values) for name, values in result.by_component.items()}
    found |= _radii(result)
    if result.moments is None or result.amplitudes is None:
        return found
    for name, values in zip(("channel_l", "channel_m"), np.array(result.channels).T, strict=True):
        found[name] = Array(("channel",), values)
    found["moments"] = Array(("t", "channel"), result.moments)
    if result.own_widths is not None:
        found["widths"] = Array(("t", "gaussian"), result.own_widths)
    if result.r is not None:
        found["r"] = Array(("r",), result.r)
    basis = "gaussian" if result.r is None else "r"
    return found | {"amplitudes": Array(("t", "channel", basis), result.amplitudes)}
