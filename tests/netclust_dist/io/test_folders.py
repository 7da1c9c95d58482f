import fsspec
import pytest

import netclust_dist as nc
from tests.netclust_dist.io.habits import FRAME, TIES, grid, rows
from tests.reference import data
from tests.writers import Written, content, zipped

STUDY = {
    "participants.tsv": "participant_id\tgroup\nsub-1\tcontrol\nsub-10\ttreated\n",
    "dataset_description.json": '{"Name": "trees"}',
    "atlas-trees_dseg.tsv": "index\tname\n1\tash\n2\tbay\n",
} | {
    f"{subject}/func/{subject}_{kind}": text
    for subject in ("sub-1", "sub-10")
    for kind, text in (
        ("relmat.tsv", FRAME.to_csv(sep="\t")),
        ("relmat.json", "{}"),
        ("timeseries.tsv", grid(TIES[:3])),
    )
}
FLAT = {
    name.rpartition("/")[2].replace("_relmat", ""): text
    for name, text in STUDY.items()
    if "timeseries" not in name
}


@pytest.mark.parametrize(
    "files", [STUDY, FLAT | {"key.txt": "1 ash\n2 bay\n"}], ids=["nested", "flat"]
)
@pytest.mark.parametrize("place", ["folder", "zip", "url"])
def test_study_is_read_without_its_side_tables_and_with_its_participants(tmp_path, files, place):
    source = {
        "folder": tmp_path,
        "zip": tmp_path / "study.zip",
        "url": f"memory://{tmp_path.name}",
    }[place]
    if place == "zip":
        source.write_bytes(zipped({f"../study/{name}": text for name, text in files.items()}))
    for name, text in files.items() if place != "zip" else ():
        with fsspec.open(f"{source}/{name}", "w", auto_mkdir=True) as file:
            file.write(text)
    networks = nc.read_networks(source)
    assert len(networks.edges) == 18 and networks.attributes["group"].tolist() == [
        "control",
        "treated",
    ]
    assert "atlas-trees_dseg.tsv" in " ".join(networks.notes)
    assert not (tmp_path.parent / "study").exists()


def test_files_of_one_name_are_told_apart_by_their_folders_and_konects_by_their_ends(tmp_path):
    for season in ("dry", "wet"):
        (tmp_path / "sites" / season).mkdir(parents=True)
        (tmp_path / "sites" / season / "edges.csv").write_text(rows("{i},{j}"))
        (tmp_path / f"out.{season}").write_bytes(content("out.ties", Written(TIES)))
    for source in (tmp_path / "sites", sorted(tmp_path.glob("out.*"))):
        assert nc.read_networks(source).names.tolist() == ["dry", "wet"]


@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("airports", (12, 12 * 343)), ("films", (15, 1110)), ("foodwebs", (8, 636)),
        ("lawyers", (3, 213)), ("mexican", (1, 35)), ("mice", (32, 32 * 332)),
        ("social", (2400, 166_330)), ("tumblr_ct1", (373, 19_811)), ("weddell", (1, 487)),
        ("simulated/nested", (60, 12_000)),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_reference_folder_is_read_as_it_is(name, size):
    networks = nc.read_networks(data(name))
    assert (len(networks), len(networks.nodes)) == size


def test_list_of_layers_beside_the_edges_is_no_network(tmp_path):
    (tmp_path / "town_layers.txt").write_text("layerID layerLabel\n1 work\n2 kin\n")
    (tmp_path / "town.csv").write_text("network,source,target\n1,a,b\n2,b,c\n")
    assert nc.read_networks(tmp_path).names.tolist() == ["1", "2"]
