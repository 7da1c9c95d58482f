"""Runs the `sh` and `python` examples of each page, in order, in a folder of its own."""

import re
import shlex
from contextlib import nullcontext

import pytest

from netclust_dist.engine.inline import InlineEngine
from netclust_dist.report.references import page
from tests.reference import ROOT
from tests.samples import netclust

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = "README", "runs"  # The others take long, or compile what no other test needs.


def examples(page):
    return re.findall(r"^```(sh|python|toml)\n(.*?)^```", page.read_text(), re.S | re.M)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(p, marks=[pytest.mark.slow] * (p.stem not in QUICK), id=p.stem)
        for p in PAGES
        if examples(p)
    ],
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Ray gives the same draws, and has its own tests.
    for module in ("api._completion", "api.summarize", "studies.running"):
        monkeypatch.setattr(
            f"netclust_dist.{module}.launched", lambda _: nullcontext(InlineEngine())
        )
    for language, code in examples(page):
        if language == "python":
            exec(code, {})
        elif language == "toml":
            (tmp_path / "study.toml").write_text(code)
        else:
            for program, *arguments in (
                shlex.split(line, comments=True) for line in code.splitlines()
            ):
                ended = netclust(*arguments)
                assert (program, ended.code) == ("netclust", 0), ended.err


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\(([^)#]+)", page.read_text()):
        assert (page.parent / link).exists()


def test_references_are_those_of_the_reports():
    assert (ROOT / "docs/references.md").read_text() == page() + "\n"
