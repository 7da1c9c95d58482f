"""The report that a command draws beside itself."""

import os
import shutil
import subprocess
import sys

import pytest

from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.report.page import render
from netclust_dist.run import open_run
from tests.samples import finish

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or usable_cpus() < 2, reason="There is no painter."
)
# The command, with each figure noting its process, and failing in others than the first if asked.
NOTING = """
import os, sys
from netclust_dist.report import page
from runner.main import main
log, fails, first, draw = sys.argv.pop(1), sys.argv.pop(1) == "True", os.getpid(), page.png
def png(figure):
    if fails and os.getpid() != first:
        os._exit(1)
    with open(log, "a") as file:
        print(os.getpid(), file=file)
    return draw(figure)
page.png = png
main()
"""


@pytest.mark.parametrize("fails", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_painter_gives_the_same_page_and_the_command_does_without_one_that_dies(
    fitted, tmp_path, fails
):
    shutil.copytree(fitted("dpsbm"), run := tmp_path / "run")
    words = [tmp_path / "log", str(fails), "summarize", run, "--engine", "inline"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = subprocess.Popen([sys.executable, "-c", NOTING, *words], **streams)
    assert (ended := finish(command)).code == 0 and "Traceback" not in ended.err
    assert (run / "report.html").read_text() == render(open_run(run))
    painters = set(map(int, (tmp_path / "log").read_text().split()))
    assert (command.pid in painters) == fails
    for pid in painters:
        with pytest.raises(ProcessLookupError):
            os.kill(pid, 0)
