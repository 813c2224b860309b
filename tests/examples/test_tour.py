import re
from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat")
nbclient = pytest.importorskip("nbclient")

TOUR = Path(__file__).parents[2] / "examples" / "tour.ipynb"


def test_the_tour_runs_in_an_empty_folder(tmp_path):
    notebook = nbformat.read(TOUR, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.data for output in outputs if "data" in output]

    model, r0, wrong, right = (data["text/markdown"] for data in shown if "text/markdown" in data)
    assert r"\frac{\mathrm{d}S}{\mathrm{d}t}" in model
    assert f"{0.4 * 0.2 / ((0.2 + 4e-5) * (1 / 7 + 4e-5)):.6g}" in r0
    assert wrong.startswith("**fails**")
    assert right.startswith("**holds** (proved)")
    assert sum("image/png" in data for data in shown) == 2
    (printed,) = (output.text for output in outputs if output.get("name") == "stdout")
    assert float(re.match(r"beta = ([\d.]+\d)", printed)[1]) == pytest.approx(0.5, rel=0.01)
    assert not list(tmp_path.iterdir())


def test_the_tour_names_no_path():
    assert not re.search(r"[\"' (]/(home|tmp|usr|work|root|Users)/", TOUR.read_text())
