"""`contrast` on a fitted run: the command, its files, and what Python gets."""

import errno
import json
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import netclust_dist as nc
from netclust_dist.store.folder import LocalFolder
from tests.samples import QUICK, netclust, sample


@pytest.fixture
def about():
    networks, cluster, _ = sample("cer")
    kinds = [f"<b>{kind == cluster[0]}" for kind in cluster]
    return pd.DataFrame({"network": networks.names, "kind": [*kinds[:-1], ""]})


def command(run, about, folder, *flags):
    about.to_csv(folder / "about.csv", index=False)
    given = "--by", "kind", "--network-table", folder / "about.csv", "-o", folder / "out"
    return netclust("contrast", run.__fspath__(), *given, *flags)


def test_command_finds_the_groups_and_writes_names_as_text(fitted, about, tmp_path):
    ended = command(fitted("cer"), about, tmp_path)
    assert ended.code == 0 and 'Left out 1 network with a missing value of "kind"' in ended.err
    assert 'Took "kind" as 2 categories: "<b>False"' in ended.err
    table = pd.read_csv(tmp_path / "out/contrast.csv")
    assert list(table) == ["level", "feature", "effect", "statistic", "p", "lower", "upper"]
    levels = ["overall", "descriptor", "cluster", "component", "node", "pair"]
    assert table["level"].unique().tolist() == levels
    assert table["p"][0] < 0.05
    sizes = pd.read_csv(tmp_path / "out/components.csv").groupby("component").size()
    assert sizes.tolist() == table["statistic"][table["level"] == "component"].tolist()
    assert ended.out.startswith(json.loads((tmp_path / "out/summary.json").read_text())["answer"])
    page = (tmp_path / "out/report.html").read_text()
    assert "&lt;b&gt;True" in page and "<b>True" not in page


def test_python_gets_a_dataframe_with_its_sentences(fitted, about):
    table = nc.contrast(fitted("cer"), "kind", network_table=about, permutations=99)
    assert isinstance(table, pd.DataFrame) and type(table[table["p"] < 1]) is pd.DataFrame
    assert "differ by kind" in table.answer and repr(table).startswith(table.answer)
    assert table.answer in table._repr_html_() and "99 random permutations" in table.methods
    assert len(table.components) == table["statistic"][table["level"] == "component"].sum()
    assert pickle.loads(pickle.dumps(table)).notes == table.notes


def test_few_networks_in_time_get_blocks_and_both_warnings(caplog):
    run = nc.fit(sample("msbm").networks, nc.MSBM(ordered=True), **QUICK)
    table = nc.contrast(run, "two", network_table=pd.DataFrame({"two": list("aabbab")}))
    k = run.table("homes")["community"].nunique()
    assert (table["level"] == "block").sum() == k * (k + 1) // 2
    assert "not exchangeable" in caplog.text and "allow is 0.1," in caplog.text


def test_full_disk_leaves_nothing_new_and_keeps_the_earlier_result(
    fitted, about, tmp_path, monkeypatch
):
    def files():
        return {
            path.name: path.read_bytes() for path in (tmp_path / "out").rglob("*") if path.is_file()
        }

    def fill_up(folder, name, content):
        if name == "report.html":
            raise OSError(errno.ENOSPC, "No space left on device")
        write(folder, name, content)

    write = LocalFolder._write
    for flags in ((), ("--overwrite", "--seed", 2)):
        before = files()
        with monkeypatch.context() as patch:
            patch.setattr(LocalFolder, "_write", fill_up)
            ended = command(fitted("cer"), about, tmp_path, *flags)
        assert ended.code == 1 and "is full" in ended.err and files() == before
        assert command(fitted("cer"), about, tmp_path, *flags).code == 0
        assert files() != before


def test_too_many_permutations_are_refused_with_a_number_that_fits(fitted, about, monkeypatch):
    about["kind"] = np.sqrt(about.index)
    monkeypatch.setattr("netclust_dist.contrasts.memory.free_bytes", lambda: 10**6)
    with pytest.raises(nc.InputError, match="10,000,000 permutations need about") as refusal:
        nc.contrast(fitted("cer"), "kind", network_table=about, permutations=10**7)
    fewer = int(re.search(r"(\d+)\W+or fewer", str(refusal.value))[1])
    assert len(nc.contrast(fitted("cer"), "kind", network_table=about, permutations=fewer))
    monkeypatch.setattr("netclust_dist.contrasts.memory.free_bytes", lambda: 10**4)
    with pytest.raises(nc.InputError, match="Fit fewer edges"):
        nc.contrast(fitted("cer"), "kind", network_table=about)
