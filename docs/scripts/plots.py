"""Remake the pictures that the pages' examples draw: python docs/scripts/plots.py [PAGE ...]"""

import re
import shlex
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import pyplot
from PIL import Image

from bogolon.cli.frame import main
from bogolon.output.plots.style import JOURNAL

DOCS = Path(__file__).resolve().parents[1]
WIDTH = 1100  # pixels: sharp in a page's column, and small in the repository


def blocks(text, language):
    return re.findall(rf"^```(?:{language})\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def draw(text):
    """Run the examples that write a picture which the page shows, and return those names."""
    shown = set(re.findall(r"\(figures/(\S+)\)", text))
    for model in blocks(text, "toml"):
        if name := re.match(r"# (\w+\.toml)\n", model):
            Path(name[1]).write_text(model, encoding="utf-8")
    for line in "".join(blocks(text, "sh|text")).replace("\\\n", " ").splitlines():
        command = line.startswith("bogolon") and shlex.split(line, comments=True)[1:]
        if command and shown & set(command) and main(command):
            raise SystemExit(f"failed: {line}")
    script = "\n".join(blocks(text, "python"))
    if any(name in script for name in shown):
        with pyplot.rc_context(JOURNAL | {"savefig.dpi": 140}):
            exec(script, {})
    return [name for name in shown if Path(name).exists()]


for page in [DOCS / Path(name).name for name in sys.argv[1:]] or DOCS.glob("*.md"):
    with TemporaryDirectory() as folder, chdir(folder):
        for name in draw(page.read_text(encoding="utf-8")):
            image = Image.open(name).convert("RGB")
            image.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
            image = image.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
            image.save(DOCS / "figures" / name, optimize=True)
