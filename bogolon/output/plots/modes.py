"""The shapes of Bogoliubov modes."""

from collections.abc import Callable
from functools import partial
from math import isclose
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bogolon.errors import InputError
from bogolon.output.frames import frame_of
from bogolon.output.plots import labels
from bogolon.output.plots.clouds import (
    NO_FUNCTIONS,
    Array,
    Cloud,
    cut,
    cuts,
    image,
    in_space,
    slice_of,
)
from bogolon.output.plots.style import colour, extent, key, legend, legend_above
from bogolon.problems.sectors import Sector
from bogolon.results.stationary import Mode, Spectrum
from bogolon.results.waves import harmonic
from bogolon.units.scales import units_of
from bogolon.validation import choice, integer

CHANGE = "density change (arb. units)"
CANCELLED = 1e-9  # |u + v| / |u|


def named_sector(sectors: tuple[Sector, ...], l: int | None, sector: str | None) -> Sector | None:
    """The one that the user asks for, if any."""
    spherical = sectors[0].l is not None
    if (sector if spherical else l) is not None:
        wanted = "l" if spherical else f"sector, such as {sectors[-1].key!r}"
        raise InputError(f"the modes of this model are chosen by {wanted}")
    if l is not None:
        return sectors[integer("l", l, 0, len(sectors) - 1)]
    keys = [str(each.key) for each in sectors]
    return None if sector is None else sectors[keys.index(choice("sector", str(sector), keys))]


def radial(
    ax: Axes,
    result: Spectrum,
    l: int | None = None,
    sector: str | None = None,
    count: int = 4,
    component: int = 1,
) -> None:
    """u and v of the lowest modes of one sector, at φ = 0; of complex ones, the real part."""
    model, sectors = result.model, result.settings.sectors(result.model)
    if len(model.geometry.leading) > 1:
        raise InputError(
            "only the modes of a sphere, a disc or a line have radial functions: "
            "draw the panel 'mode'"
        )
    named = named_sector(sectors, l, sector) or sectors[0]
    if not (band := result.band(named.key)[: integer("count", count, 1, 60)]):
        raise InputError(f"this result lists no mode with {named}")
    shown: list[tuple[int, Any, Any]] = [(m.n, *_pair(m, component)) for m in band if m.u and m.v]
    if not shown:
        raise InputError(NO_FUNCTIONS)
    if named.l is None:
        frames = [frame_of(u, result.state.rms, 0.02) for _, u, _ in shown]
        low, high = min(x.low[0] for x in frames), max(x.high[0] for x in frames)
        r = np.linspace(0 if model.geometry.radial else low, high, 800)
        points = np.outer(r, [1, 0])[:, : model.dimensions]
    else:
        points = r = np.linspace(0, max(extent(u.r, u.values, 0.02) for _, u, _ in shown), 800)
    values = np.array([(u(points).real, v(points).real) for _, u, v in shown])
    if model.mixed:
        ax.set_title(f"component {component}", fontsize="small", loc="right", y=0.88, x=0.98)
    elif band[0].kind == "gauge" and abs(values[0, 0]).max() < 0.01 * abs(values[:, 0]).max():
        shown, values = shown[1:], values[1:]  # it has a norm of its own
    x = r * labels.scale(ax.xaxis, model, "radius", "$r$" if model.geometry.radial else "$x$")
    symbol = f"$u$, $v${' for' if model.geometry.radial else ','} {labels.sector_name(named)}"
    values *= labels.amplitude(ax.yaxis, model, symbol, values)
    for (n, _, _), (u, v) in zip(shown, values, strict=True):
        ax.plot(x, u, color=colour(n), label=f"$n = {n}$")
        ax.plot(x, v, color=colour(n), linestyle="--", linewidth=0.8)
    key(ax, "$u$", color="gray")
    key(ax, "$v$", color="gray", linestyle="--", linewidth=0.8)
    ax.margins(x=0)
    legend_above(ax)


def _pair(mode: Mode, component: int) -> tuple[Any, Any]:
    return (mode.u, mode.v) if integer("component", component, 1, 2) == 1 else (mode.u2, mode.v2)


def _odd_axes(mode: Mode) -> list[int]:
    """Those along which the pattern is odd. A sphere's is that of m = 0."""
    if mode.l is not None:
        return [2] * (mode.l % 2)
    parity = mode.parity if mode.m is None else f"{'+-'[mode.m % 2]}+{mode.parity or ''}"
    return [axis for axis, sign in enumerate(parity or "") if sign == "-"]


def _is_sloshing(result: Spectrum, mode: Mode) -> bool:
    odd = _odd_axes(mode)
    if mode.in_phase is not None:
        return len(odd) == 1 and mode.theorem_defect is not None
    return len(odd) == 1 and isclose(mode.omega, 2 * result.model.axes[odd[0]], rel_tol=1e-4)


def telling_mode(result: Spectrum, sector: Sector | None = None) -> Mode | None:
    """The fastest growing one, or else the lowest that changes the cloud's shape."""
    modes = [m for m in result.modes if m.kind != "gauge" and sector in (None, m.sector)]

    def rank(mode: Mode) -> tuple[Any, ...]:
        rigid = mode.kind in ("translation", "rotation") or _is_sloshing(result, mode)
        return -mode.growth, rigid and sector is None, mode.omega

    return min(modes, key=rank, default=None)


def _chosen(result: Spectrum, l: int | None, sector: str | None, n: int | None) -> Mode:
    sectors = result.settings.sectors(result.model)
    named = named_sector(sectors, l, sector)
    mode = telling_mode(result, named)
    if n is not None and (band := result.band((named or sectors[0]).key)):
        mode = band[integer("n", n, 0, len(band) - 1)]
    if mode is None and (result.emission_threshold is not None or not result.modes):
        raise InputError("no such mode is listed: none is bound, or none was sought")
    if mode is None or mode.kind == "gauge":
        raise InputError("the gauge mode changes no density: draw n = 1, from modes=2 or more")
    return mode


def _density_change(
    result: Spectrum, cloud: Cloud, mode: Mode, component: int | None
) -> Callable[[Array], Array]:
    """Without a sphere's Y_lm. Deep in the Thomas-Fermi limit, u and v cancel to rounding."""
    u, v = (in_space(f, result.model.dimensions) for f in _pair(mode, component or 1))
    cloud, plain = cloud.component(component), not (result.model.additions or component)
    if mode.l is not None and mode.omega and result.model.a > 0 and plain:
        line = np.outer(np.linspace(0, 2, 50), cloud.sizes)
        if abs(u(line) + v(line)).max() < CANCELLED * abs(u(line)).max():
            from bogolon.fd.thomas_fermi import cloud as limit
            from bogolon.fd.thomas_fermi.profiles import density_change

            return in_space(density_change(limit.Cloud(result.model), mode.l, mode.n))
    return lambda points: (psi := cloud.psi(points)).conj() * u(points) + psi * v(points)


def change(
    ax: Axes,
    result: Spectrum,
    l: int | None = None,
    sector: str | None = None,
    n: int | None = None,
    plane: str | None = None,
    component: int | None = None,
) -> None:
    """δn = 2ψ Re(u + v) of one mode, over its largest value, and the cloud's outline."""
    cloud, mode = Cloud.of(result), _chosen(result, l, sector, n)
    both, odd = (1, 2) if cloud.parts else (None,), _odd_axes(mode)
    densities = {j: _density_change(result, cloud, mode, j) for j in both}
    shown, component = cloud.each(component), component or both[0]

    def wave(points: Array, j: int | None) -> Array:
        found = densities[j](points)
        theta = np.arctan2(np.hypot(points[..., 0], points[..., 1]), points[..., 2])
        return found if mode.l is None else found * harmonic(mode.l, 0, theta, 0)

    peak = cloud.centre if cloud.peak is None else cloud.peak
    generic = peak + cloud.sizes * [0.7, 0.6 * (not cloud.geometry.radial), 0.5]
    square = sum(wave(generic[None], j) ** 2 for j in both)
    phase = np.exp(-1j * np.angle(square) / 2)  # 1 if u and v are real

    def real(j: int | None, points: Array) -> Array:
        return (phase * wave(points, j)).real

    def largest(points: Array) -> float:
        return max(abs(real(j, points)).max() for j in both)

    if result.model.dimensions == 1 and plane is None:
        size = max(largest(cut(cloud, partial(real, j), 0)) for j in both)
        for j, one in zip(both if shown[1:] else [component], shown, strict=True):
            cuts(ax, one, partial(real, j), lambda _: 1 / size)
        ax.set_ylabel(CHANGE)
        legend(ax)
        ax.set_title(_caption(result, mode, 0, 0), fontsize="small")
        return
    ring = cloud.geometry.radial == 2 and cloud.through(2)[0] and mode.m
    if plane is None and (abs(mode.m or 0) > (not result.model.charge) or 1 in odd or ring):
        plane = "yz" if odd == [1, 2] else "xy"
    axes = cloud.plane(plane)
    across, origin = 3 - sum(axes), cloud.through(*axes)
    if across in odd and not origin[across]:  # the central plane is a node
        origin[across] = cloud.sizes[across]
    points, values, extent = slice_of(ax, cloud, partial(real, component), axes, origin)
    bar = image(ax, values / largest(points), extent, cmap="RdBu_r", vmin=-1, vmax=1)
    bar.set_ticks([-1, 0, 1])
    bar.set_label(f"density change of component {component}" if component else CHANGE)
    outline = shown[0].density(points)
    ax.contour(
        outline, [0.1 * outline.max()], extent=extent, origin="lower", colors="gray", linewidths=0.5
    )
    ax.set_title(_caption(result, mode, across, origin[across]), fontsize="small")


def _caption(result: Spectrum, mode: Mode, across: int, offset: float) -> str:
    words = [
        labels.sector_name(mode.sector),
        f"$n = {mode.n}$",
    ]
    if mode.kind in ("translation", "rotation"):
        words.append(mode.kind)
    elif mode.omega or not mode.growth:
        value = labels.in_unit(result.model, "frequency", mode.omega)
        words.append(value if units_of(result.model) else rf"$\omega$ = {value}")
    if mode.growth:
        words.append(f"growth {labels.in_unit(result.model, 'growth_rate', mode.growth)}")
    if offset:
        words.append(f"at ${'xyz'[across]}$ = {labels.in_unit(result.model, 'radius', offset)}")
    return ", ".join(words)
