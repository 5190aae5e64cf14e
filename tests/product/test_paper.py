from pathlib import Path

import pandas as pd
import pytest

from bogolon.output.plots.style import save_figure
from bogolon.paper import calculations, verdicts
from bogolon.paper import driver as paper


def test_figures_data_and_verdicts(cli, monkeypatch):
    def coarsely(figure, path, dpi):  # drawing each once is enough, and takes half the time
        return save_figure(figure, path, dpi=30) if path.suffix == ".png" else path.touch()

    monkeypatch.setattr(calculations, "POINTS", 4)
    monkeypatch.setattr(paper, "save_figure", coarsely)
    run = cli("paper --out 'new folder/paper' --json")
    assert run.status == 0
    folder, figures = Path(run.json["folder"]), run.json["figures"]
    assert len(figures) == 13
    assert {path.name for path in folder.iterdir()} == {
        name for f in figures for name in f["files"]
    }

    # From an independent 256-bit computation of the six-Gaussian ansatz.
    levels = pd.read_csv(folder / "figure_12_variational.csv", comment="#").set_index(["l", "n"])
    assert levels["omega"][5, 0] == pytest.approx(0.39026, abs=5e-6)
    assert pd.read_csv(folder / "figure_09_fd.csv")["omega_l2_n1"].iloc[-1] == pytest.approx(8)

    found = {claim["name"]: claim["verdict"] for claim in run.json["claims"]}
    assert (found["a_crit_trap"], found["trap_l0"]) == ("misprint", "roughly")
    for name in ("a_crit", "above_the_limit", "series_limit", "kohn_mode", "excited_unstable"):
        assert found[name] == "holds"


def test_every_rule_can_fail():
    values = (0.5, 1.5, 2.5, float("nan"))
    found = [verdicts.at_most("", "", "", value, (1, 2)).verdict for value in values]
    assert found == ["holds", "roughly", "fails", "fails"]
    found = [verdicts.rounds_to("", "", "-1.025", x).verdict for x in (-1.0254, -10.25, -1.026)]
    assert found == ["holds", "misprint", "fails"]
    assert [verdicts.none_of("", "", "", count, 5).verdict for count in (0, 1)] == [
        "holds",
        "fails",
    ]


def test_a_folder_that_cannot_be_made(cli):
    Path("file").touch()
    run = cli("paper --out file/paper")
    assert run.status == 2 and "cannot make" in run.err
