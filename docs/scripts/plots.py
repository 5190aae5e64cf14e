"""The figures of plots.md, mixtures.md, vortices.md and the tutorial, from their own examples."""

import re
import shlex
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from matplotlib import pyplot
from PIL import Image

from bogolon.cli.frame import main
from bogolon.output.plots.style import JOURNAL

DOCS = Path(__file__).resolve().parents[1]


def blocks(page, language):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


with TemporaryDirectory() as folder, chdir(folder):
    main(shlex.split(blocks("plots.md", "sh")[0])[1:])
    Path("pair.toml").write_text(blocks("mixtures.md", "toml")[0], encoding="utf-8")
    for page in "mixtures.md", "vortices.md":
        main(shlex.split(blocks(page, "sh")[0])[1:])
    with pyplot.rc_context(JOURNAL | {"savefig.dpi": 120}):
        exec("\n".join(blocks("tutorial.md", "python")), {})
    for path in Path().glob("*.png"):
        image = Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
        image.save(DOCS / "figures" / path.name, optimize=True)
