import nbformat
from nbclient import NotebookClient

from conftest import ROOT


def test_the_notebook_runs_and_shows_a_result_and_a_curve(tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "conf/examples/data")
    notebook = nbformat.read(ROOT / "conf/examples/fair-loans.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [
        output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])
    ]
    assert any("<h3>Feasible</h3>" in data.get("text/html", "") for data in shown)
    assert any("image/png" in data for data in shown)
    assert (tmp_path / "out/fair-loans/_SUCCESS").exists()
