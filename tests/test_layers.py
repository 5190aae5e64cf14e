"""Imports run one way, as docs/architecture.md lays them out."""

import ast
import re
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
TABLE = (ROOT / "docs/architecture.md").read_text("utf-8").split("## ")[1]
ROWS = [re.findall(r"`([\w/]+?)/?`", row) for row in re.findall(r"^\| (`.*?) \|", TABLE, re.M)]
LAYER = {part.replace("/", "."): depth for depth, row in enumerate(ROWS) for part in row}
FILES = {
    ".".join(path.relative_to(ROOT / "bogolon").with_suffix("").parts): path
    for pattern in ("*.pxd", "*.pyx", "*.py")
    for path in (ROOT / "bogolon").rglob(pattern)
}
ENTRIES = ("__init__", "__main__", "codegen.__main__")  # these stand above every layer


def imported(path):
    """The package's modules that a file imports, in functions and for type checkers too."""
    text = path.read_text("utf-8")
    if path.suffix != ".py":
        lines = re.findall(r"^\s*(from bogolon\S* c?import \w+)", text, re.M)
        text = "\n".join(lines).replace(" cimport ", " import ")
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{path} has a relative import"
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                package, _, name = f"{prefix}{alias.name}".partition(".")
                parent = name.rpartition(".")[0]
                if package == "bogolon":
                    candidates = (name, f"{name}.__init__", parent, f"{parent}.__init__")
                    yield next((x for x in candidates if x in FILES), "__init__")


GRAPH = {name: set(imported(path)) for name, path in FILES.items() if name not in ENTRIES}
EDGES = {(a, b) for a, found in GRAPH.items() for b in found}


def part(module):
    return max((x for x in LAYER if f"{module}.".startswith(f"{x}.")), key=len, default=module)


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]


def test_imports_run_downwards():
    between = {(part(a), part(b)) for a, b in EDGES if part(a) != part(b)}
    assert ("variational", "runtime") in between
    between.discard(("cli", "__init__"))  # a command is a user of the public names
    bottom = len(ROWS) - 1
    assert not {(a, b) for a, b in between if LAYER.get(b, -1) <= min(LAYER[a], bottom - 1)}


def test_no_modules_import_each_other_in_a_circle():
    assert circle(GRAPH) is None
    assert circle(GRAPH | {"results.printable": {"results.scan"}})  # the check can fail


def test_no_folders_inside_a_folder_do_either():
    def folder(module):
        return ".".join(module.split(".")[:2])

    graph = {}
    for a, b in EDGES:
        graph.setdefault(folder(a), set()).update({folder(b)} - {folder(a)})
    assert circle(graph) is None


def test_finite_differences_share_no_physics_with_the_gaussians():
    used = {part(b) for a, b in EDGES if part(a) == "fd"}
    assert "results" in used and not used & {"variational", "runtime", "codegen", "generated"}


@pytest.mark.parametrize("name", [x for x in FILES if x.endswith(".__init__")])
def test_a_package_file_holds_no_logic(name):
    assert all(
        isinstance(node, ast.Expr | ast.ImportFrom)
        for node in ast.parse(FILES[name].read_text("utf-8")).body
    )


def test_no_module_is_found_by_a_string():
    assert [x for x, path in FILES.items() if "import_module(" in path.read_text("utf-8")] == []
