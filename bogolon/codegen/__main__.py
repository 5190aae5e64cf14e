"""Rewrite the checked-in table of terms and the kernels."""

from pathlib import Path

from bogolon.codegen.render import render, render_terms
from bogolon.codegen.tableau import render_tableau
from bogolon.runtime.spec import SHIPPED

sources = {"terms.py": render_terms(), "tableau.py": render_tableau()}
sources |= {f"{spec.name}.pyx": render(spec) for spec in SHIPPED}
for name, source in sources.items():
    path = Path(__file__).parents[1] / "generated" / name
    if not path.exists() or path.read_text("utf-8") != source:
        path.write_text(source, "utf-8")
        print(f"wrote {name}")
