"""How many CPUs a process may use."""

import pytest

from netclust_dist.engine import cpus


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"job/step/cpu.max": "max 100000"}, 6),
        ({"job/cpu.max": "250000 100000", "job/step/cpu.max": "max 100000"}, 3),
        (
            {"cpu/job/step/cpu.cfs_quota_us": "100000", "cpu/job/step/cpu.cfs_period_us": "100000"},
            1,
        ),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 6),
    ],
)
def test_cpus_are_counted_by_the_affinity_mask_and_the_cgroup(
    files, expected, tmp_path, monkeypatch
):
    for name, text in (files | {"own": "0::/job/step\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(cpus, "CGROUPS", tmp_path)
    monkeypatch.setattr(cpus, "OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(6)), raising=False)
    assert cpus.usable_cpus() == expected
