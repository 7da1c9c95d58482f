"""Runs the manual's notebook in a fresh kernel."""

import base64
import re

import nbformat
from nbclient import NotebookClient

import netclust_dist as nc
from tests.reference import ROOT


def test_notebook_shows_its_run_its_pictures_and_its_score(tmp_path, monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    NotebookClient(notebook, timeout=600).execute(cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]

    def shown(kind):
        return [output.data[kind] for output in outputs if kind in output.get("data", {})]

    assert any("3 clusters" in page for page in shown("text/html"))
    assert [base64.b64decode(picture)[1:4] for picture in shown("image/png")] == [b"PNG"] * 2
    printed = "".join(output.get("text", "") for output in outputs)
    assert float(re.search(r"Accuracy: (\S+)", printed)[1]) >= 0.95
    assert len(nc.open_run(tmp_path / "kinds").networks) == 36
