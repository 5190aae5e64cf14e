"""The manual's examples run. Each page is one script, run in an empty folder."""

import re
import runpy
import shlex
import sys
from pathlib import Path

import pytest

import bogolon
from bogolon.cli.frame import main, parse

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The examples of the releases, which must run for ever. Never edit them.
RELEASED = sorted(Path(__file__).parent.glob("manual_*/*.md"))
SLOW = ("paper", "verify", "generate")  # parsed only; each has tests of its own


def blocks(page, languages):
    pattern = rf"^```(?:{languages})\n(.*?)^```"
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def first_with_each(examples):
    """The pages that have such examples; a released one only if the manual's own have changed."""
    scripts = [[path.read_text(encoding="utf-8")] for path in ROOT.glob("examples/*.py")]
    present = [*map(examples, PAGES), *scripts]
    changed = [page for page in RELEASED if examples(page) not in present]
    pages = [
        pytest.param(page, marks=[pytest.mark.slow] * (page.parent.name == "manual_0.2"))
        for page in [*PAGES, *changed]
        if examples(page)
    ]
    return pytest.mark.parametrize("page", pages, ids=lambda p: f"{p.parent.name}/{p.name}")


def commands(page):
    text = "".join(blocks(page, "sh|bash|shell|console")).replace("\\\n", " ")
    lines = re.findall(r"^(?:\$ )?(?:\S*/)?bogolon ([^|>\n]*)", text, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@first_with_each(lambda page: blocks(page, "python"))
def test_python_blocks(page, monkeypatch):
    monkeypatch.setattr(sys, "argv", [page.name])
    namespace = {"__name__": "__main__"}
    for number, block in enumerate(blocks(page, "python"), 1):
        exec(compile(block, f"{page.name}, block {number}", "exec"), namespace)


@first_with_each(commands)
def test_command_lines(page):
    for text in blocks(page, "toml"):
        if name := re.match(r"# (\w+\.toml)\n", text):
            Path(name[1]).write_text(text, encoding="utf-8")
    for words in commands(page):
        if words[0] in SLOW:
            assert parse(words).command == words[0]
        else:
            assert main(words) == 0, words


SCRIPTS = [
    pytest.param(path, id=path.name, marks=[pytest.mark.slow] * (path.stem == "supersolid"))
    for path in sorted(ROOT.glob("examples/*.py"))
]


@pytest.mark.parametrize("script", SCRIPTS)
def test_scripts(script, monkeypatch, capsys):
    quick = {"stability_diagram.py": ["1"], "supersolid.py": ["97"]}  # one point
    monkeypatch.setattr(sys, "argv", [str(script), *quick.get(script.name, [])])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def test_every_import_that_a_release_showed_works():
    text = "".join(page.read_text(encoding="utf-8") for page in RELEASED)
    imports = set(re.findall(r"(?m)^from bogolon\S* import .*", text))
    assert len(imports) == 7
    exec("\n".join(imports), {})


def test_everything_public_has_a_docstring_for_the_reference():
    texts = {name: getattr(bogolon, name).__doc__ for name in bogolon.__all__}
    # A dataclass without one shows its signature.
    assert [name for name, text in texts.items() if not text or text.startswith(f"{name}(")] == []
