from dataclasses import replace
from xml.etree import ElementTree


def test_terminal_and_notebook_show_the_same_cells(results, kind):
    page = ElementTree.fromstring(f"<div>{results[kind]._repr_html_().replace('<br>', ' ')}</div>")
    shown = [word for word in str(results[kind]).split() if not word.startswith("--")]
    cells = " ".join(page.itertext()).split()
    assert [word for word in cells if word != "-"] == [word for word in shown if word != "-"]
    assert "nan" not in shown


def test_text_from_a_file_stays_text(results):
    result = replace(results["spectrum"], info={"note": "<script>"})
    assert "&lt;script&gt;" in result._repr_html_()
