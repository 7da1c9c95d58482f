import os
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.models.catalog import MODELS
from tests.samples import QUICK, sample

OWN = {
    "icl": "merges",
    "cer": "copies",
    "hsbm": "each layer",
    "bcdc": "covariates by",
    "nsbm": "which networks",
    "dpsbm": "sorted by",
}


@pytest.mark.parametrize("model", MODELS)
def test_report_has_the_answer_first_its_own_picture_and_no_links(fitted, model):
    page = Path(fitted(model), "report.html").read_text()
    assert page.index("<h1>") < page.index("Can it be trusted?")
    assert any(OWN[model] in caption for caption in re.findall("<figcaption>(.*?)<", page))
    assert all(
        link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="(.*?)"', page)
    )


def test_plots_are_figures_and_say_when_they_do_not_apply(fitted):
    assert isinstance(nc.plots.adjacency(fitted(), ["1"]), Figure)
    with pytest.raises(nc.InputError, match='no table "linkage"'):
        nc.plots.dendrogram(fitted())


def test_browser_shows_hostile_names_as_text(tmp_path):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    networks = sample("dpsbm").networks
    names = [f"<script>document.title='run'</script>$\\{i}$" for i in range(len(networks.nodes))]
    nc.fit(
        replace(networks, nodes=texts(names), names=texts(["$\\x$"])),
        nc.DPSBM(),
        tmp_path / "run",
        **QUICK,
    )
    flags = [
        "--headless", "--disable-gpu", "--no-first-run", "--disable-background-networking",
        "--disable-component-update", "--disable-sync", "--disable-quic",
        "--host-resolver-rules=MAP * ~NOTFOUND", f"--user-data-dir={tmp_path}/profile",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]  # fmt: skip
    command = [browser, *flags, "--dump-dom", (tmp_path / "run/report.html").as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    assert "<title>dpsbm: 3 communities among 60 nodes</title>" in dom
    assert "&lt;script&gt;document.title" in dom and "<script" not in dom
