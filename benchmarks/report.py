"""A report's size, the time to make it, and how soon it is ready and answers in Chromium."""

import netclust_dist as nc
from benchmarks.measure import main, netclust, scratch, show, simulate, timed
from netclust_dist.report.page import render
from tests.browser import chromium
from tests.reference import DATA

SHORT = "--population", 1, "--chains", 2, "--warmup", 20, "--draws", 20
# Seconds since the page was asked for, once it has been painted.
PAINTED = """() => new Promise((done) =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))"""


def _seconds(page, action, *arguments):
    before = page.evaluate(PAINTED)
    action(*arguments)
    return page.evaluate(PAINTED) - before


def measure(what, run):
    """The query, "1", is in about half of the names. The first search is the slowest."""
    making, text = timed(render, nc.open_run(run))
    (path := scratch() / "report.html").write_text(text, "utf-8")
    with chromium() as browser:
        page = browser.new_page()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-ready]")
        ready = page.evaluate(PAINTED)
        page.focus("#finder > input")
        search = _seconds(page, page.keyboard.press, "1")
        choice = _seconds(page, page.keyboard.press, "Enter")
    show(what, path.stat().st_size / 10**6, making, ready, search, choice)


def _of_a_fit(what, model, source, *options):
    out = scratch()
    netclust("fit", model, source, *options, "--seed", 1, "--no-report", "-o", out)
    measure(what, out)


def polblogs():
    _of_a_fit("polblogs", "dpsbm", DATA / "polblogs", "--degree-corrected")


def school():
    _of_a_fit("primary_school_hourly", "msbm", DATA / "primary_school_hourly", "--ordered", *SHORT)


def nodes():
    source = simulate("planted", "--nodes", 100_000)
    _of_a_fit("100,000 nodes", "dpsbm", source, "--degree-corrected", *SHORT)


if __name__ == "__main__":
    show("", "MB", "making, s", "ready, s", "search, s", "choice, s")
    main(polblogs, school, nodes)
