import json
import os
import pty
import subprocess
import sys
from contextlib import suppress

import pandas as pd
import pytest

from netclust_dist.api import _completion
from netclust_dist.api.compile_kernels import variants
from runner.main import COMMANDS
from tests.samples import QUICK, finish, flags, netclust, sampled_files, spawn


def test_fit_prints_its_result_and_equals_the_library(fitted, edges, tmp_path):
    ended = netclust(
        "fit",
        "nsbm",
        edges / "edges.csv",
        "--nodes",
        edges / "nodes.csv",
        "-o",
        tmp_path,
        *flags(**QUICK),
    )
    assert ended.code == 0 and ended.out.startswith("2 clusters among 6 networks")
    assert "Read 6 networks" in ended.err and "\x1b" not in ended.err
    assert sampled_files(tmp_path) == sampled_files(fitted())
    assert (tmp_path / "nodes.csv").read_text().startswith("network,node,community,confidence\n")
    assert netclust("status", tmp_path).out.startswith("complete: 50 of 50 draws")
    assert json.loads(netclust("score", tmp_path, edges, "--json").out)["networks"]["ari"] == 1
    assert (
        "Expected loss (binder)"
        in netclust("summarize", tmp_path, "--loss", "binder", "--engine", "inline").out
    )


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("nsbm absent.csv -o new", "absent.csv: No such file"),
        ("nsbm bad.csv -o new", "bad.csv, line 3"),
        ("nsbm good.csv -o new --chains 0", "--chains must be at least 1"),
        ("nsbm good.csv -o new --chains x", "--chains"),
        ("nsbm good.csv -o new --edge-prior 1 nan", "--edge-prior must be a number"),
        ("nsbm good.csv -o new --sampler urn", "one of jump, g, cg, bg, ibg"),
        ("nsbm good.csv -o new --noise-prior 1 1", "nsbm has no option --noise-prior"),
        ("cer good.csv -o new --unobserved good.csv", "no use for --unobserved"),
        ("sbm good.csv -o new", "Choose from nsbm"),
        ("nsbm good.csv -o new --address nowhere", "HOST:PORT"),
        ("nsbm good.csv -o run", "netclust resume run"),
        ("nsbm good.csv -o . --overwrite", "will not replace"),
        ("nsbm good.csv -o good.csv", "good.csv"),
        ("nsbm good.csv -o nowhere://new", "no kind of storage"),
    ],
)
def test_bad_usage_gives_one_line_and_code_2_before_ray_starts(
    arguments, words, fitted, tmp_path, monkeypatch
):
    (tmp_path / "run").symlink_to(fitted())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(_completion, "launched", None)
    (tmp_path / "good.csv").write_text("source,target\na,b\n")
    (tmp_path / "bad.csv").write_text("source,target\na,b\nc\n")
    code, out, err = netclust("fit", *arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1) and words in err
    assert not (tmp_path / "new").exists()


def test_estimate_writes_labels_and_refuses_ragged_draws(tmp_path):
    (draws := tmp_path / "draws.csv").write_text("1,2,2\n5,4,4\n1,1,1\n")
    assert netclust("estimate", draws, "-o", tmp_path / "out", "--loss", "binder").code == 0
    assert pd.read_csv(tmp_path / "out/labels.csv")["label"].tolist() == [1, 0, 0]
    assert json.loads((tmp_path / "out/summary.json").read_text())[
        "expected_loss"
    ] == pytest.approx(4 / 27)
    assert netclust("estimate", draws, "-o", tmp_path / "out").code == 2
    draws.write_text("1,2,2\n5,4\n")
    assert "line 2" in netclust("estimate", draws, "-o", tmp_path / "out", "--overwrite").err


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command):
    assert netclust(command, "--help").out.startswith(f"Usage: netclust {command}")


def python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=False, **options
    )


def test_help_loads_no_heavy_library():
    ended = python(
        "import sys, runner.main as m; m.run(['--help']); sys.exit('numpy' in sys.modules)"
    )
    assert ended.returncode == 0 and "submit" in ended.stdout


def test_another_package_named_kernels_gives_one_clear_error(tmp_path):
    (tmp_path / "kernels.py").touch()
    ended = python("import runner.main as m; m.run(['fit'])", cwd=tmp_path)
    assert ended.stderr.count("\n") == 1 and 'Another package named "kernels"' in ended.stderr


@pytest.mark.slow
def test_terminal_shows_a_bar_for_each_chain(edges, tmp_path):
    ours, theirs = pty.openpty()
    terminal = os.environ | {"TERM": "xterm", "COLUMNS": "120"}
    process = spawn(
        "fit", "nsbm", edges, "-o", tmp_path, *flags(**QUICK), stderr=theirs, env=terminal
    )
    shown = b""
    os.close(theirs)
    with os.fdopen(ours, "rb", 0) as screen, suppress(OSError):
        while more := screen.read(4096):
            shown += more
    assert finish(process).code == 0
    assert b"chain 1" in shown and b"35/35" in shown


def test_help_of_a_model_has_only_its_own_options():
    every, own = (netclust("fit", *model, "--help").out for model in ((), ("cer",)))
    assert "--degree-corrected" in every and "--degree-corrected" not in own
    assert own.index("The model:") < own.index("--noise-prior") < own.index("Chains:")
    assert ">>>" not in every


@pytest.mark.slow
def test_compile_lists_each_likelihood_and_sampler():
    found = {model.kernels for model in variants(["hsbm", "cer"], everything=True)}
    wanted = {"hsbm-slice-bernoulli", "hsbm-collapsed-poisson-weights", "cer-collapsed-weights"}
    assert wanted < found
    assert netclust("compile", "cer").code == 0


def test_report_can_be_skipped_and_added_later(edges, tmp_path):
    assert netclust("fit", "nsbm", edges, "-o", tmp_path, "--no-report", *flags(**QUICK)).code == 0
    assert (tmp_path / "nodes.csv").exists() and not (tmp_path / "report.html").exists()
    assert netclust("summarize", tmp_path, "--engine", "inline").code == 0
    assert (tmp_path / "report.html").exists()
