"""The layouts of results for one model."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from bogolon.mixture import Mixture
from bogolon.model import Model
from bogolon.output.arrays import RMS, of_components
from bogolon.output.tables import mixtures
from bogolon.output.tables.headings import (
    NEAREST_EDGE,
    PARABOLA,
    gaussians,
    heading,
    in_units,
    method,
)
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.output.tables.response import response
from bogolon.results.comparison import Comparison
from bogolon.results.defects import QuantumDefects
from bogolon.results.stationary import Critical, Mode, Spectrum, State
from bogolon.units.scales import Units, units_of
from bogolon.units.words import in_unit, size

STATE = {"mu": "chemical_potential", "energy": "energy_per_particle", "r_rms": "rms_radius"}


def _state(model: Model, state: State, *first: Sequence[Any], radii: Any = None) -> Table:
    """`first` are rows as those below: name, value, error, and the physical quantities."""
    units = units_of(model)
    astronomical = units is not None and units.astronomical
    density = "mass_density" if astronomical else "number_density"
    shown = {name: [quantity] for name, quantity in STATE.items()}
    shown["mu"] += [] if astronomical else ["chemical_potential_temperature"]
    shown |= {f"{at}_density": [f"{at}_{density}"] for at in ("central", "peak")}
    shown["core_radius"] = ["half_density_radius"]
    rows = [
        (name, value, state.errors.get(name), quantities)
        for name, quantities in shown.items()
        if (value := getattr(state, name)) is not None
    ]
    leading = model.geometry.leading if radii else ()
    suffix = ["_" + "xyz"[i] if leading[1:] else "" for i in leading]
    rows[3:3] = [
        (f"tf_radius{x}", radii[i], None, ["radius"]) for i, x in zip(leading, suffix, strict=True)
    ]
    if model.symmetry != "spherical" and model.dimensions > 1:
        sizes = zip("xyz", state.rms, strict=False)
        rows[3:3] = [(f"rms_{axis}", rms, None, ["rms_size"]) for axis, rms in sizes]
    own = of_components(state.components)
    for name, value in own.items():
        if name[:-1] in STATE or (name[:-1] in RMS and len(model.geometry.leading) > 1):
            rows.append((name, value, own.get(f"{name}_error"), shown.get(name[:-1], ["rms_size"])))
    rows += [(f"E_{name}", x, None, [STATE["energy"]]) for name, x in state.parts.items() if x]
    rows.append(("virial", Estimate(state.virial), None, []))

    cells = []
    for name, value, error, quantities in (*first, *rows):
        cells.append([name, value, None if error is None else Estimate(error)])
        if units:
            cells[-1].append(" = ".join(in_unit(units, each, value) for each in quantities))
    return Table(["quantity", "value", "error", *(["physical"] if units else [])], cells)


def _edge(result: Spectrum) -> list[Sequence[Any]]:
    """That of the cloud, or of the continuum."""
    if (threshold := result.emission_threshold) is not None:
        return [("emission_threshold", threshold, None, ["frequency"])]
    if result.settings.method != "thomas-fermi":
        return []
    return [("Thomas-Fermi radius", result.info["radius"], None, ["thomas_fermi_radius"])]


def _rotation(result: Spectrum) -> list[Sequence[Any]]:
    rates = ((x, getattr(result, x)) for x in ("critical_rotation", "stabilising_rotation"))
    rows: list[Sequence[Any]] = [("angular_momentum", result.angular_momentum, None, [])]
    rows += [(name, rate, None, [f"{name}_frequency"]) for name, rate in rates]
    return [row for row in rows if row[1] is not None]


def _modes(model: Model, modes: Sequence[Mode]) -> Table:
    rows = [
        (*m.sector.labels.values(), m.n, m.omega, m.growth, Estimate(m.error), m.kind)
        for m in modes
    ]
    table = Table((*_labels(modes), "n", "omega", "growth", "error", "kind"), rows)
    if model.mixed:
        phases = ("" if m.in_phase is None else f"{m.in_phase:+.3f}" for m in modes)
        table = Table(
            [*table.columns, "in phase"], [(*x, y) for x, y in zip(rows, phases, strict=True)]
        )
    if (units := units_of(model)) is None:
        return table
    quantities = {"omega": "period" if units.astronomical else "frequency"}
    quantities |= {"growth": "growth_rate"} if any(mode.growth for mode in modes) else {}
    return in_units(units, table, quantities, keep=table.columns)


def _listed(result: Spectrum) -> list[Block]:
    """The modes, and where a continuum leaves fewer than were asked for."""
    blocks: list[Block] = [_modes(result.model, result.modes)] if result.modes else []
    sectors, found = result.settings.sectors(result.model), Counter(m.sector for m in result.modes)
    short = any(found[sector] < result.settings.modes for sector in sectors)
    if short and result.emission_threshold is not None and not result.settings.gaussians:
        blocks.append("Only bound modes are listed: above them lies a continuum.")
        if empty := [sector for sector in sectors if not found[sector]]:
            blocks[-1] = f"{blocks[-1]} None is bound with {'; '.join(map(str, empty))}."
    return blocks


def _labels(modes: Sequence[Mode]) -> list[str]:
    return list(modes[0].sector.labels) if modes else []


def _verdict(result: Spectrum) -> list[str]:
    if (stability := result.stability) is None:
        return [] if result.settings.modes else ["Stability: not examined, as no mode was sought."]
    whose = f" of {gaussians(result.settings)}" if result.settings.gaussians else ""
    if stability.stable:
        caveat = " The gas has modes that this ansatz lacks." * bool(whose)
        if stability.anomalous:
            caveat += " An anomalous mode lowers the energy, so damping would destroy this state."
        elif result.model.nodal:
            caveat += " None lowers the energy."
        return [f"Stability: no mode{whose} grows, listed or not.{caveat}"]
    units = units_of(result.model)
    physical = f" ({in_unit(units, 'growth_rate', stability.growth)})" if units else ""
    return [
        f"Stability: UNSTABLE. The fastest mode{whose} has {stability.sector}, "
        f"and grows at the rate {stability.growth:.8g}{physical}."
    ]


def _remarks(result: Spectrum) -> list[str]:
    """On a droplet, and on a state that a search chose."""
    info, lines = result.info, []
    if "metastable" in info:
        verdict = "only metastable: a free gas has less energy" if info["metastable"] else "bound"
        lines.append(f"The droplet is {verdict}.")
    if "contrast" in info:
        lines.append(
            f"Droplets: {info['droplets']}. Contrast: {info['contrast']:.3f}. Leggett's bound on "
            f"the superfluid fraction: {info['superfluid_fraction']:.3g}."
        )
    elif info.get("droplets", 1) > 1:
        lines.append(f"Droplets: {info['droplets']}.")
    if energies := info.get("other_energies"):
        counts = [f" ({n} droplets)" for n in info.get("other_droplets", ())] or [""] * len(
            energies
        )
        others = (f"{energy:.6g}{count}" for energy, count in zip(energies, counts, strict=True))
        lines.append(f"The search also found states of roughly the energy {', '.join(others)}.")
    return lines


def _state_name(result: Spectrum | Comparison) -> str:
    if (settings := result.settings).nodes:
        return f"{settings.nodes}-node state, {settings.branch} branch"
    return result.model.state_name(settings.branch).capitalize()


def spectrum(result: Spectrum) -> list[Block]:
    radii = None if result.settings.method == "thomas-fermi" else result.thomas_fermi_radii
    return [
        "\n".join(
            [
                heading(_state_name(result), result.model),
                *_verdict(result),
                *_remarks(result),
            ]
        ),
        _state(result.model, result.state, *_edge(result), *_rotation(result), radii=radii),
        *[PARABOLA] * bool(radii),
        *_listed(result),
        *response(result),
        method(result.settings, result.info),
    ]


def critical(result: Critical) -> list[Block]:
    lines = [heading("Critical point", result.model), f"Soft mode: {result.soft_mode}"]
    lines += [NEAREST_EDGE] * result.model.nodal
    if note := result.info.get("limit"):
        lines.append(f"At a_crit {note}.")
    if isinstance(result.model, Mixture):
        lines += [mixtures.threshold(result.model)] * (not result.model.nodal)
    elif units := units_of(result.model):
        lines.append(limit(units, result.model))
        if error := result.info.get("particles_error"):
            lines[-1] += f" That size has a relative error of {error / units.particles:.1e}."
    a_crit = "a_crit", result.a_crit, result.error, ["scattering_length"]
    return [
        "\n".join(lines),
        _state(result.model, result.state, a_crit),
        method(result.settings, result.info),
    ]


def limit(units: Units, model: Model) -> str:
    a_s = in_unit(units, "scattering_length", model.a)
    if model.nodal:
        return f"It lies at a scattering length of {a_s} with {size(units)}."
    if model.evaporates:
        return f"The droplet evaporates above a scattering length of {a_s} with {size(units)}."
    return f"At a scattering length of {a_s}, stable up to {size(units)}."


def comparison(result: Comparison) -> list[Block]:
    both = result.variational, result.fd
    states = [
        (name, *(getattr(each.state, name) for each in both), Estimate(difference))
        for name, difference in result.state_differences.items()
    ]
    columns = [*_labels(result.fd.modes), "n", "omega", "omega (fd)", "difference"]
    parts = ["omega"]
    if any(mode.growth for pair in result.pairs for mode in pair):
        columns, parts = [*columns, "growth", "growth (fd)", "its difference"], ["omega", "growth"]
    rows: list[list[Any]] = []
    for pair in result.pairs:
        rows.append([*pair[0].sector.labels.values(), pair[0].n])
        for ours, theirs in ([getattr(mode, part) for mode in pair] for part in parts):
            rows[-1] += [ours, theirs, Estimate(ours - theirs)]
        rows[-1].append(_no_test(*pair))
    table = Table([*columns, "note"], rows)
    if units := units_of(result.model):
        table = in_units(units, table, {"omega": "frequency"}, keep=table.columns)
    return [
        "\n".join([heading(_state_name(result), result.model), *_verdict(result.fd)]),
        Table(("quantity", "variational", "fd", "difference"), states),
        *([table] if rows else []),
        "\n".join(method(each.settings, each.info) for each in both),
    ]


def _no_test(variational: Mode, fd: Mode) -> str:
    """Two values that a theorem supplied agree whatever the methods do."""
    modes = {"variational": variational, "fd": fd}
    assigned = [name for name, mode in modes.items() if mode.theorem_defect is not None]
    return f"no test: a theorem's value ({', '.join(assigned)})" if assigned else ""


def defects(result: QuantumDefects) -> list[Block]:
    fits = [
        (
            s.l,
            s.defect,
            Estimate(s.rms),
            ", ".join(str(level.n) for level in s.levels if level.fitted),
        )
        for s in result.series
    ]
    levels = [
        (s.l, level.n, level.omega, level.defect, Estimate(level.error), Estimate(level.residual))
        for s in result.series
        for level in s.levels
    ]
    return [
        f"Quantum defects: omega = {result.limit:.9g} - 1/(n + l + 1 - defect)^2",
        Table(("l", "defect", "rms residual", "n fitted"), fits, digits=6),
        Table(("l", "n", "omega", "own defect", "its error", "residual"), levels, digits=8),
    ]
