"""The pages in Chromium, used as a reader uses them."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import netclust_dist as nc
from netclust_dist.io.raw import texts
from netclust_dist.report import contrast
from netclust_dist.report.descriptions import descriptions
from netclust_dist.report.page import render
from netclust_dist.store.outputs import from_csv
from tests.netclust_dist.contrasts.studies import contrast_of, weighted_scans
from tests.samples import QUICK, sample

AWKWARD = [
    "</script><script>document.title='run'</script>", "<img src=x onerror=alert(1)>", "=1+1",
    'say "no", O\'Hara', "שלום עולם", "Zoë", "$\\x$", "-3", "@sum",
]  # fmt: skip


def find(page, query):
    page.fill("#finder > input", query)
    page.keyboard.press("Enter")


def card(page):
    terms, values = (page.locator(f".card {tag}").all_text_contents() for tag in ("dt", "dd"))
    return {"name": page.text_content(".card h3")} | dict(zip(terms, values, strict=True))


def figure(page, name):
    return page.locator(f"figure[data-name={name}]")


def middle_of_mark(page, name):
    """Where a figure has marked the chosen item."""
    figure(page, name).locator(".stage").evaluate("own => own.scrollIntoView({block: 'center'})")
    box = figure(page, name).locator(".rings > *").first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def point_and_click(page, name):
    """At the chosen item, after the choice is dropped. Returns the lines of the tooltip."""
    x, y = middle_of_mark(page, name)
    page.keyboard.press("Escape")
    assert not figure(page, name).locator(".rings > *").count()
    page.mouse.move(x, y)
    lines = figure(page, name).locator(".tip bdi").all_text_contents()
    page.mouse.click(x, y)
    return lines


def fills(page, name, colour_by):
    figure(page, name).get_by_label("Colour by").select_option(colour_by)
    return (
        figure(page, name)
        .locator(".dots path, .cells path")
        .evaluate_all("all => all.map(own => own.getAttribute('fill'))")
    )


def saved(page, within, label):
    with page.expect_download() as download:
        within.get_by_role("button", name=label).click()
    return Path(download.value.path()).read_bytes()


def sorted_and_saved(page, name, column):
    """In descending order."""
    table = page.locator(f"[data-table={name}]")
    table.evaluate("own => { own.closest('details').open = true }")
    for _ in range(2):
        table.locator("th").get_by_role("button", name=column).first.click()
    return from_csv(saved(page, table, "Save CSV"))


@pytest.fixture(scope="module")
def single(tmp_path_factory):
    """A run of one network with awkward names and three columns of the user's, and its page."""
    networks = sample("dpsbm").networks
    n = len(networks.nodes)
    names = [*AWKWARD, *(f"gene {i}" for i in range(len(AWKWARD), n))]
    columns = {
        "<b>kind": texts(["odd" if i % 2 else "<i>even" for i in range(n)]),
        "mass": texts([f"{i - 30},5" for i in range(n)]),
        "community": texts(["mine"] * n),
    }
    networks = replace(networks, nodes=texts(names), names=texts(["$\\x$"]), covariates=columns)
    run = nc.fit(networks, nc.DPSBM(), tmp_path_factory.mktemp("single"), **QUICK)
    return run, render(run)


def test_card_of_each_node_equals_its_row_in_nodes_csv(single, opened):
    run, text = single
    page = opened(text)
    for row in run.nodes.head(len(AWKWARD) + 3).itertuples():
        find(page, row.node)
        said = card(page)
        assert said["name"] == row.node
        assert (int(said["community"]), int(said["module"])) == (row.community, row.module)
        assert float(said["confidence"]) == pytest.approx(row.confidence, abs=5e-5)
        assert said["mass"] == run.input.covariates["mass"][row.Index]
        assert said["community (yours)"] == "mine"
    assert page.title().startswith("dpsbm: ")


def test_search_takes_a_part_of_a_name_in_any_case_and_says_when_there_is_none(single, opened):
    page = opened(single[1])
    page.fill("#finder > input", "NE 1")
    found = page.locator(".results li > button > bdi").all_text_contents()
    assert sorted(found) == [f"gene {i}" for i in range(10, 20)]
    find(page, "zoe")
    assert card(page)["name"] == "Zoë"
    find(page, "nobody")
    assert "No name has that" in page.text_content(".results")


def test_drawing_names_what_is_pointed_at_zooms_and_recolours(single, opened):
    run, text = single
    page = opened(text)
    find(page, AWKWARD[1])
    lines = point_and_click(page, "network")
    assert lines[:2] == [AWKWARD[1], f"community {run.nodes['community'][1]}"]
    assert card(page)["name"] == AWKWARD[1]
    page.keyboard.press("Escape")
    by_kind = fills(page, "network", "<b>kind")
    assert len(set(by_kind[::2])) == len(set(by_kind[1::2])) == 1 and by_kind[0] != by_kind[1]
    for _ in range(3):
        page.mouse.wheel(0, -100)
    page.wait_for_selector(".zoomed")
    assert 0 < len(fills(page, "network", "confidence")) < len(by_kind)
    page.get_by_label("Reset the zoom").click()
    assert len(fills(page, "network", "module")) == len(by_kind)


def test_click_on_a_group_lists_its_members_and_its_description(single, opened):
    run, text = single
    page = opened(text)
    figure(page, "network").get_by_role("button", name="community 1").click()
    members = run.nodes["node"][run.nodes["community"] == 1]
    assert page.text_content(".card p") == descriptions(run)["community"][0, 1]
    page.locator(".card").get_by_text("Show more").click()
    assert set(page.locator(".card li > button > bdi").all_text_contents()) == set(members)
    assert figure(page, "network").locator(".marked path").count() == len(members)
    assert set(from_csv(saved(page, page.locator(".card"), "Save CSV"))["node"]) == set(members)


def test_table_saves_what_is_shown_and_names_as_the_run_saves_them(single, opened):
    run, text = single
    page = opened(text)
    table = page.locator("[data-table=nodes]")
    ours = Path(run, "nodes.csv").read_text().splitlines()
    theirs = saved(page, table, "Save CSV").decode().splitlines()
    assert all(line.startswith(f"{own},") for own, line in zip(ours, theirs, strict=True))
    assert ",'=1+1," in theirs[3]
    table.get_by_label("Filter by mass").fill("<0")
    table.get_by_label("Filter by community", exact=True).fill("0")
    expected = run.nodes[:30].query("community == 0")["node"].tolist()[::-1]
    assert sorted_and_saved(page, "nodes", "mass")["node"].tolist() == expected
    assert table.locator("tbody td:nth-child(2)").first.text_content() == expected[0]


def test_figures_save_as_svg_with_their_text_and_as_png(single, opened):
    page = opened(single[1])
    find(page, AWKWARD[2])
    for name, words in ("network", AWKWARD[2]), ("known_labels", "<i>even"):
        drawing = ElementTree.fromstring(saved(page, figure(page, name), "Save SVG"))
        assert words in drawing.itertext()
        assert saved(page, figure(page, name), "Save PNG").startswith(b"\x89PNG")


def test_keyboard_alone_moves_through_the_drawing_and_chooses(single, opened):
    page = opened(single[1])
    figure(page, "network").get_by_role("application").focus()
    names = []
    for key in "ArrowLeft", "ArrowLeft", "ArrowRight", "ArrowRight":
        page.keyboard.press(key)
        names.append(figure(page, "network").locator(".tip b").text_content())
    assert len(set(names)) > 1
    page.keyboard.press("Enter")
    assert card(page)["name"] == names[-1]


@pytest.mark.parametrize("scripts", [True, False])
def test_page_fits_a_phone_and_keeps_each_flag_on_one_line(single, opened, scripts):
    page = opened(single[1], width=360, scripts=scripts)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    flags = page.locator("pre code")
    assert set(flags.evaluate_all("all => all.map(own => own.getClientRects().length)")) == {1}
    assert figure(page, "network").locator(".stage" if scripts else "img").is_visible()
    assert page.locator("[data-table=nodes]").get_by_text(AWKWARD[0]).is_visible()


def test_print_unfolds_the_diagnostics(single, opened):
    page = opened(single[1], scripts=False)
    is_shown = "own => own.checkVisibility()"
    assert not figure(page, "traces").evaluate(is_shown)
    page.emulate_media(media="print")
    assert figure(page, "traces").evaluate(is_shown)


def test_collection_draws_the_network_that_is_picked_or_found(fitted, opened):
    run = fitted("nsbm")
    page = opened(render(run))
    last = run.networks.iloc[-1]
    page.fill("#finder > input", last["network"])
    page.locator(".results li > button").filter(has_text="network ·").first.click()
    assert int(card(page)["cluster"]) == last["cluster"]
    assert point_and_click(page, "network_map")[0] == card(page)["name"] == last["network"]
    menu = figure(page, "network").locator("select").first
    assert menu.input_value() == last["network"]
    menu.select_option(run.input.names[1])
    assert len(fills(page, "network", "confidence")) == run.input.sizes[1]
    by_cluster = set(fills(page, "network_map", "cluster")) - {"white"}
    assert by_cluster and not by_cluster & set(fills(page, "network_map", "confidence"))
    edges = sorted_and_saved(page, "networks", "edges")["edges"]
    assert edges.tolist() == sorted(np.diff(run.input.edge_starts), reverse=True)


def test_node_over_time_has_its_history(tmp_path, opened):
    networks = sample("msbm").networks
    networks = replace(networks, nodes=texts([f"pupil {name}." for name in networks.nodes]))
    run = nc.fit(networks, nc.MSBM(ordered=True), tmp_path / "run", **QUICK)
    page = opened(render(run))
    assert page.text_content("h1").startswith(f"{run.summary['counts']['clusters']} cluster")
    assert " move" in page.text_content("h1 + p")
    assert page.text_content(".card li").endswith("nodes")
    name = run.table("moves")["node"][0]
    rows = run.nodes[run.nodes["node"] == name]
    page.fill("#finder > input", name)
    assert page.locator(".results li").count() == 1
    page.keyboard.press("Enter")
    spells = rows["community"][rows["community"].diff() != 0].astype(str).tolist()
    assert page.locator(".card li > button > span:first-child").all_text_contents() == spells
    pointed, where, *_ = point_and_click(page, "node_histories")
    said = card(page)
    assert (pointed, where) == (name, f"in {said['network']}")
    assert int(said["community"]) == rows.set_index("network")["community"][said["network"]]
    assert fills(page, "node_histories", "home") != fills(page, "node_histories", "confidence")
    moves = sorted_and_saved(page, "moves", "probability")
    assert moves["probability"].tolist() == sorted(run.table("moves")["probability"], reverse=True)


def test_past_its_size_the_page_draws_communities_and_says_what_it_left_out(
    single, opened, monkeypatch
):
    monkeypatch.setattr("netclust_dist.report.items.MOST_NODES", 30)
    page = opened(render(single[0]))
    assert "each dot is a community" in figure(page, "network").text_content()
    assert len(fills(page, "network", "mass")) == 3
    find(page, "nobody")
    assert "of the 60 nodes" in page.text_content(".results")
    find(page, "gene")
    community = card(page)["community"]
    assert point_and_click(page, "network")[0] == card(page)["name"] == f"community {community}"


def test_past_its_size_a_collection_keeps_whole_networks(fitted, opened, monkeypatch):
    run = fitted("msbm")
    size = int(run.input.sizes.max())
    monkeypatch.setattr("netclust_dist.report.items.MOST_NODES", 2 * size)
    page = opened(render(run))
    assert "those of 2 typical networks" in page.text_content("main")
    assert "2 are shown" in figure(page, "node_histories").text_content()
    assert len(fills(page, "network", "confidence")) == size
    find(page, run.input.nodes[size - 1])
    point_and_click(page, "node_histories")
    said = card(page)
    row = run.nodes.set_index(["network", "node"]).loc[said["network"], said["name"]]
    assert (said["name"], int(said["community"])) == (run.input.nodes[size - 1], row["community"])


def test_page_names_the_columns_that_it_has_no_room_for(single, opened, monkeypatch):
    monkeypatch.setattr("netclust_dist.report.items.MOST_NODE_LETTERS", 1000)
    page = opened(render(single[0]))
    assert 'no room for these columns of yours: "mass", "community".' in page.text_content("main")
    find(page, "gene 11")
    assert card(page)["<b>kind"] == "odd" and "mass" not in card(page)


def test_contrast_finds_its_nodes_pairs_and_blocks(opened):
    scans = weighted_scans(16, nodes=8)
    scans[8:, :3, :3] += 3 - 3 * np.eye(3)
    about = {"group": ["control"] * 8 + ["patient"] * 8}
    found = contrast_of(scans, about, "group", homes=np.arange(8) // 3)
    table = found.table
    page = opened(contrast.render(found))
    for level in "node", "pair", "block":
        rows = table[table["level"] == level]
        first = rows.iloc[0]
        page.locator(f"[data-table={level}] tbody button").first.click()
        assert point_and_click(page, level)[0] == card(page)["name"] == first["feature"]
        for column in "effect", "lower", "upper", "p":
            assert float(card(page)[column]) == pytest.approx(first[column], rel=1e-3)
        assert len(set(fills(page, level, "effect"))) > len(set(fills(page, level, "finding")))
        effects = sorted_and_saved(page, level, "effect")["effect"]
        assert effects.tolist() == pytest.approx(sorted(rows["effect"], reverse=True))
    page.keyboard.press("Escape")
    differing = table.query("level == 'node' and p <= 0.05")["feature"]
    named = figure(page, "node").locator(".names text").all_text_contents()
    assert set() < set(differing) <= set(named)
    pair = table["feature"][table["level"] == "pair"].iloc[0]
    page.fill("#finder > input", pair)
    page.locator(".results li > button").filter(has_text="pair ·").first.click()
    assert figure(page, "node").locator(".rings > *").count() == 2
