"""From a kernel's specification to its Cython source, and from the terms to their table."""

from pathlib import Path
from typing import Protocol

import jinja2

from bogolon.codegen import terms
from bogolon.codegen.ellipsoidal import blocks, flow
from bogolon.codegen.ellipsoidal.gaussians import FAMILIES
from bogolon.codegen.spherical.angular import Channel
from bogolon.codegen.spherical.formulas import formulas
from bogolon.codegen.spherical.tables import tables
from bogolon.energy.pieces import Form

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(sorted(Path(__file__).parent.rglob("templates"))),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


class Spec(Protocol):
    """What the generator reads of the runtime's `KernelSpec`."""

    @property
    def kind(self) -> str: ...
    @property
    def precision(self) -> str: ...
    @property
    def channels(self) -> tuple[Channel, ...]: ...
    @property
    def form(self) -> Form: ...


def render(spec: Spec) -> str:
    twofold = spec.precision == "double-double"
    if spec.kind in FAMILIES:
        found = _TEMPLATES.get_template("ellipsoid_flow.pyx.j2")
        return found.render(flow.context(spec.kind, twofold), spec=spec, twofold=twofold)
    if spec.kind == "ellipsoidal_blocks":
        found = _TEMPLATES.get_template("ellipsoid_blocks.pyx.j2")
        return found.render(blocks.context(twofold), spec=spec, twofold=twofold)
    context = {"spec": spec, "twofold": twofold, **vars(formulas(twofold, spec.form))}
    if spec.kind == "flow":
        context |= vars(tables(spec.channels, twofold))
    template = "flow.pyx.j2" if spec.kind == "flow" else "radial.pyx.j2"
    return _TEMPLATES.get_template(template).render(context, is_complex=spec.kind != "radial")


def render_moments() -> str:
    return _TEMPLATES.get_template("moments.pxi.j2").render(vars(formulas(False, Form())))


def render_terms() -> str:
    return _TEMPLATES.get_template("terms.py.j2").render(terms.description())
