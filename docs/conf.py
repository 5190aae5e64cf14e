"""The manual as a site: `make docs`.

The pages are plain Markdown, as a forge shows it. What only the site has is added here: the
README's table of pages becomes the navigation, and the docstrings and `--help` the reference.
"""

import inspect
import io
import os
import re
import shutil
from contextlib import redirect_stdout
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.ext.napoleon import GoogleDocstring

import bogolon
from bogolon.cli.commands import COMMANDS
from bogolon.cli.frame import main

project, release = "bogolon", bogolon.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
root_doc = "README"
include_patterns = ["README.md", "docs", "docs/*.md"]
nitpicky = True  # a link that leads nowhere is a warning, and `make docs` fails on any warning
nitpick_ignore_regex = [("py:.*", ".*")]  # but a name in a docstring need not be a link

html_theme, html_title = "furo", f"bogolon {release}"
html_static_path, html_css_files = ["site.css"], ["site.css"]
html_math_renderer = "mathml"
html_copy_source = html_show_copyright = html_use_index = html_domain_indices = False
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only: a quoted value in a docstring must stay as it is typed

default_role = "py:obj"
add_module_names = False
autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"

# The other members of these classes serve the solvers.
MEMBERS = {
    "Model": "changed, symmetry",
    "Mixture": "changed",
    "Component": "",
    "Flow": "assemble, velocity, jacobian",
}
# Parts of results, which users read and never import.
PARTS = (
    *("stationary.ComponentState", "stationary.Resonance", "stationary.SumRule"),
    *("trajectory.ComponentMotion", "lines.Line", "defects.Series"),
    *("defects.Level", "accuracy.CheckedValue", "verification.CrossCheck"),
    "paper.Claim",
)
RESULT = """.. autoclass:: {}()
   :members:
   :undoc-members:
   :inherited-members: Printable
   :exclude-members: of, because, line, table, notes, stated_virial"""


def navigation(readme):
    """A list of pages for each group in the README's table."""
    groups = {}
    for group, page in re.findall(r"(?m)^\| (.*?) ?\| \[.*?\]\((docs/\S+)\.md\)", readme):
        pages = groups.setdefault(group, []) if group else list(groups.values())[-1]
        pages.append(page)
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {group}\n\n" + "\n".join(pages) + "\n```\n"
        for group, pages in groups.items()
    )


def api():
    sections = {"Functions": [], "Models and the flow": [], "Results": [], "Errors": []}
    for name in bogolon.__all__:
        thing = getattr(bogolon, name)
        if not inspect.isclass(thing):
            sections["Functions"].append(f".. autofunction:: {name}")
        elif issubclass(thing, Exception):
            sections["Errors"].append(f".. autoexception:: {name}\n   :show-inheritance:")
        elif thing.__module__.startswith("bogolon.results"):
            sections["Results"].append(RESULT.format(name))
        else:
            entry = f".. autoclass:: {name}\n   :members: {MEMBERS[name]}"
            sections["Models and the flow"].append(entry)
    sections["Results"] += [RESULT.format(f"bogolon.results.{part}") for part in PARTS]
    return "# API reference\n" + "".join(
        f"\n## {title}\n\n```{{eval-rst}}\n.. currentmodule:: bogolon\n\n"
        + "\n\n".join(entries)
        + "\n```\n"
        for title, entries in sections.items()
    )


def options():
    os.environ["COLUMNS"] = "84"  # the width of the theme's code blocks
    page = "# Every option\n"
    for command in COMMANDS:
        with redirect_stdout(io.StringIO()) as text:
            main([command, "--help"])
        page += (
            f"\n## bogolon {command}\n\n```text\n{text.getvalue().split(chr(10) * 2, 1)[1]}```\n"
        )
    return page


def complete(app, name, source):
    if name == root_doc:
        source[0] += navigation(source[0])
    if name == "docs/reference":
        source[0] += "".join(re.sub(r"(?m)^#", "\n##", part()) for part in (options, api))


def docstring(app, what, name, thing, options, lines):
    """Napoleon, as an extension, would take an attribute's text before a colon for its type."""
    lines[:] = [re.sub(r"(?<!\*)([|*])(?!\*)", r"\\\1", line) for line in lines]  # as in |ψ|
    if what in ("function", "class", "method"):
        lines[:] = GoogleDocstring(lines, what=what).lines()


def mathml(display):
    """Browsers draw MathML themselves, so that the site loads no script or font from elsewhere."""

    def visit(writer, node):
        formula = convert(node.astext(), display=display)
        wide = f'<div class="math-wrapper">{formula}</div>'
        writer.body.append(wide if display == "block" else formula)
        raise nodes.SkipNode

    return visit, None


def front_page(app, error):
    if not error:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.add_html_math_renderer("mathml", mathml("inline"), mathml("block"))
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", docstring)
    app.connect("build-finished", front_page)
