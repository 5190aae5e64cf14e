from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from bogolon import InputError, plot
from bogolon.output.plots.panels import PANELS


def test_terminal_and_notebook_show_the_same_cells(results, kind):
    page = ElementTree.fromstring(f"<div>{results[kind]._repr_html_().replace('<br>', ' ')}</div>")
    shown = [word for word in str(results[kind]).split() if not word.startswith("--")]
    cells = " ".join(page.itertext()).split()
    assert [word for word in cells if word != "-"] == [word for word in shown if word != "-"]
    assert "nan" not in shown


def test_text_from_a_file_stays_text(results):
    result = replace(results["spectrum"], info={"note": "<script>"})
    assert "&lt;script&gt;" in result._repr_html_()


def test_every_panel_draws_on_the_users_axes(results, kind):
    for panel in PANELS[type(results[kind])]:
        ax = Figure().add_subplot()
        assert plot(results[kind], panel, ax=ax) is ax
        assert ax.has_data() and ax.get_ylabel()


def test_levels_are_drawn_in_hertz(results):
    ax = plot(results["physical"])
    heights = [segment[0, 1] for segment in ax.collections[0].get_segments()]
    assert "Hz" in ax.get_ylabel() and heights[3] == pytest.approx(150)


def test_the_drawn_state_is_normalised(results):
    r, psi = plot(results["spectrum"], "state").lines[0].get_data()
    assert np.sum(4 * np.pi * (r * psi) ** 2) * r[1] == pytest.approx(1, abs=1e-3)


def test_refusals(results):
    for result, options, cause in (
        ([1, 2], {}, "Spectrum"),
        (results["spectrum"], {"panel": "level"}, "levels"),
        (results["spectrum"], {"panel": "modes", "l": 7}, "l must be"),
        (results["spectrum"], {"colour": "red"}, "not colour"),
        (results["scan"][0], {"panel": "state"}, "no radial functions"),
    ):
        with pytest.raises(InputError, match=cause):
            plot(result, **options)


def test_plot_option(cli):
    assert cli("spectrum --monopolar --method fd --defects --plot x.png").status == 0
    assert imread("x.png").std() > 0.05
