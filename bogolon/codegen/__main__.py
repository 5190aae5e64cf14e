"""Rewrite the checked-in table of terms, the kernels and the samples of their self-tests."""

import sys
from pathlib import Path

from bogolon.codegen.ellipsoidal.operators import left_out
from bogolon.codegen.render import render, render_moments, render_terms
from bogolon.codegen.tableau import render_tableau
from bogolon.errors import InputError
from bogolon.runtime.spec import SHIPPED
from bogolon.verification.kernels import sample

try:
    sources = {"terms.py": render_terms(), "tableau.py": render_tableau()}
    sources["moments.pxi"] = render_moments()
    sources |= {f"{spec.name}.pyx": render(spec) for spec in SHIPPED}
except InputError as refusal:
    sys.exit(f"nothing was written: {refusal}")
sources |= {name: sample(spec) for name, spec in {x.sample: x for x in SHIPPED}.items()}
for name, source in sources.items():
    path = Path(__file__).parents[1] / "generated" / name
    if not path.exists() or path.read_text("utf-8") != source:
        path.write_text(source, "utf-8")
        print(f"wrote {name}")
for name, reason in left_out().items():
    print(f"the {name} term serves spherical models only: {reason}")
