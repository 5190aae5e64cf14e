"""The layouts of results in time."""

from typing import Any

import numpy as np

from bogolon.output.tables.headings import PARABOLA, heading, in_units, method, printable
from bogolon.output.tables.render import Block, Estimate, Table
from bogolon.results.lines import COLUMNS, Lines
from bogolon.results.trajectory import Trajectory
from bogolon.units.scales import IN_UNITS, Units, kinds_of, units_of
from bogolon.units.words import constant, in_unit, moment, numbers

Columns = dict[str, Any]


def trajectory(result: Trajectory) -> list[Block]:
    units = units_of(result.model)
    columns = {"t": result.t} | (_round(result) if result.channels else _shaped(result))
    if (radii := result.thomas_fermi_radii) is not None:
        axes = [x[-1] for x in columns if x.startswith("size_")]
        own = {f"tf_radius_{x}": radii[:, "xyz".index(x)] for x in axes} or {
            "tf_radius": radii[:, 0]
        }
        columns |= own if len(result.channels) < 2 else {}
    if result.centre is not None:
        moving = np.flatnonzero(abs(result.centre).max(axis=0) > 1e-9 * result.r2.max() ** 0.5)
        columns |= {f"centre_{'xyz'[i]}": result.centre[:, i] for i in moving}
    columns |= _components(result)
    if result.settings.absorb:
        columns |= {"central_density": result.central_density, "lost": result.lost}
    columns |= {"norm": result.norm, "energy": result.energy}
    columns |= {name: x for name, x in _schedules(result).items() if len(set(x)) > 1}
    shown = {name: values.tolist() for name, values in columns.items()}
    shown["error"] = [Estimate(error) for error in result.error]
    if units:  # the table is wide enough with the radii once
        shown = {name: x for name, x in shown.items() if not name.startswith("tf_radius")}
        shown |= _physical(units, columns)
    if stages := _stages(result):
        shown["stage"] = [next(x for x, end in stages if t <= end * (1 + 1e-12)) for t in result.t]
    title = heading("Evolution from", result.model).replace("from:", "from", 1)
    return [
        "\n".join([title, _start(result, units), *_protocol(result, units)]),
        Table(list(shown), list(zip(*shown.values(), strict=True)), 8),
        "\n".join(_remarks(result, units, columns)),
        method(result.settings, result.info),
    ]


def _round(result: Trajectory) -> Columns:
    if len(result.channels) > 1:
        return {"r2": result.r2, "multipole": result.multipole}
    released = result.rms is not None and result.model.trapped and not result.trap[-1]
    return {"r2": result.r2} | ({"size": result.sizes[:, 0]} if released else {})


def _shaped(result: Trajectory) -> Columns:
    sizes, d = result.sizes, result.model.dimensions
    if result.settings.method == "fd" and np.allclose(sizes, sizes[:, :1], rtol=1e-12):
        return {"r2": result.r2, "size": sizes[:, 0]}
    axes = (0, 2) if d == 3 and np.allclose(sizes[:, 0], sizes[:, 1], rtol=1e-9) else range(d)
    columns = {f"size_{'xyz'[i]}": sizes[:, i] for i in axes}
    columns["aspect_ratio"] = result.aspect_ratio
    if result.xz is not None and abs(result.xz).max() > 1e-9 * result.r2.max():
        columns["xz"] = result.xz
    return columns


def _components(result: Trajectory) -> Columns:
    """Each one's distinct sizes, its centre where that is not 0, and its norm."""
    found: Columns = {}
    for name, values in result.by_component.items():
        same = (np.allclose(values, y, 1e-9, 0) for x, y in found.items() if x[-1] == name[-1])
        hidden = name.startswith("rms") or (name.startswith("size") and any(same))
        if not hidden and abs(values).max() > 1e-9 * result.r2.max() ** 0.5 * ("centre" in name):
            found[name] = values
    return found


def _schedules(result: Trajectory) -> Columns:
    traps = {"trap": result.trap}
    if result.trap.ndim > 1:
        traps = {f"trap_{x}": axis for x, axis in zip("xyz", result.trap.T, strict=False)}
    own = result.model.constants  # which may have any name, even that of a column
    others = {f"constant {x}" if x in own else x: y for x, y in result.parameters.items()}
    return ({} if result.components else {"a": result.a}) | others | traps


def _physical(units: Units, columns: Columns) -> Columns:
    density = "central_mass_density" if units.astronomical else "central_number_density"
    quantities = {"t": "time", "r2": "mean_square_radius", "central_density": density}
    found = {}
    for name, values in columns.items():
        length = name.startswith(("size", "centre", "tf_radius"))
        if quantity := "radius" if length else quantities.get(name):
            shown, unit = units.to_display(quantity, values)
            found[f"{name if length else quantity.replace('_', ' ')} [{unit}]"] = shown.tolist()
    return found


def _start(result: Trajectory, units: Units | None) -> str:
    words, kinds = [], IN_UNITS | kinds_of(result.model)
    for name, values in result.schedules.items():
        changes = np.any(values[0] != values[-1]) and not (
            result.settings.drive or (name == "trap" and result.settings.release_for)
        )
        ends = values[[0, -1]] if changes else values[:1]
        text = " to ".join(numbers(x.squeeze()) for x in ends)
        if units and name in kinds and np.any(values):
            text += f" ({' to '.join(in_unit(units, kinds[name], x) for x in ends)})"
        elif units and units.constant(name).unit:
            text = " to ".join(constant(units, name, x) for x in ends)
        words.append(f"{name} = {text}")
    if loss := result.settings.loss:
        words.append(
            f"loss = {numbers(loss)}" + (f" ({loss * units.loss:.6g} m^6/s)" if units else "")
        )
    if tilt := result.settings.tilt:
        words.append(f"tilted by {np.degrees(tilt):.6g} degrees")
    return f"From t = 0: {result.settings.start}; {', '.join(words)}"


def _stages(result: Trajectory) -> list[tuple[str, float]]:
    """The name and the end of each, if there are several."""
    settings = result.settings
    hold = settings.until if settings.drive_for is None else settings.drive_for
    found = [("drive", hold)] * bool(settings.drive or settings.drive_for)
    found += [("hold" if found else "trapped", settings.until)] * bool(
        settings.until and (hold < settings.until or not found)
    )
    found += [("flight", settings.end)] * bool(settings.release_for)
    return found if found[1:] or settings.release_for else []


def _protocol(result: Trajectory, units: Units | None) -> list[str]:
    settings, lines = result.settings, []
    if settings.drive or settings.drive_for:
        until = moment(units, settings.drive_for or settings.until)
        lines.append(f"Drive: {printable(settings.drive) or 'the potential'}, until t = {until}.")
    if settings.release_for:
        times = (moment(units, t) for t in (settings.until, settings.release_for))
        lines.append("Released at t = {}, for a flight of {}.".format(*times))
        lines[-1] += " The tight axes stay confined." * bool(units and units.tight)
    return lines


def _remarks(result: Trajectory, units: Units | None, columns: Columns) -> list[str]:
    def both(kind: str, value: Any) -> str:
        return numbers(value, 6) + (f" ({in_unit(units, kind, value)})" if units else "")

    remarks = ["r2 is <r^2>."]
    if "multipole" in columns:
        remarks[0] += " multipole is Re<r^L Y_LM> for L = {}, M = {}.".format(*result.multipole_lm)
    elif "size" in columns:
        remarks[0] += " size is the rms size along each axis."
    elif "r2" not in columns:
        last = "xyz"[result.model.dimensions - 1]
        remarks = [f"Sizes are rms, about the centre. aspect_ratio is size_x / size_{last}."]
    if any(name.startswith("tf_radius") for name in columns):
        remarks.append(PARABOLA)
    if result.components:
        remarks.append("Names with 1 or 2 are of that component's own particles; the rest, of all.")
    if result.settings.loss:
        remarks.append("norm is what remains. r2 and energy are summed over that; sizes are means.")
    if result.settings.absorb:
        remarks.append(
            f"Radiation leaves through an absorbing edge. r2 and the other means are over "
            f"r < {both('radius', result.info['window'])}, and lost is the norm beyond that;\n"
            "norm and energy include what has left. tol covers all these, and central_density."
        )
    if (time := result.collapse_time) is not None:
        remarks.append(f"The condensate collapses at t = {both('time', time)}.")
        if result.collapse_sizes:
            remarks[-1] += f" Its rms sizes are then {both('radius', result.collapse_sizes)}."
    elif result.status != "completed":
        end = both("time", result.settings.end)
        remarks.append(f"The calculation {result.status} before t = {end}.")
    if result.settings.gaussians:
        remarks.append("error leaves out the ansatz's own.")
    return remarks


def lines(result: Lines) -> list[Block]:
    if not result.lines:
        rest = f"with an rms residual of {result.residual:.1e}"
        return [f"Signal = {result.offset + 0.0:.7g}, {rest} in which no line stands out."]
    rows = [(x.omega, x.growth, x.amplitude, x.phase, Estimate(x.error)) for x in result.lines]
    table = Table(COLUMNS, rows, 7)
    if units := units_of(result.model):
        table = in_units(units, table, {"omega": "frequency"}, COLUMNS)
        errors, unit = units.to_display("frequency", [x.error for x in result.lines])
        shown = [(*row, Estimate(x)) for row, x in zip(table.rows, errors, strict=True)]
        table = Table([*table.columns, f"error [{unit}]"], shown, table.digits)
    return [
        f"Signal = {result.offset:.7g} + sum of amplitude exp(growth t) cos(omega t - phase), "
        f"with an rms residual of {result.residual:.1e}.\n"
        "error is that of omega and of growth. A growth within it is given as 0.",
        table,
    ]
