"""Who counts as one person, and what a contrast says of its columns."""

from itertools import product

import pandas as pd

from netclust_dist import read_networks
from netclust_dist.contrasts.design import make_design
from netclust_dist.contrasts.options import ContrastOptions
from netclust_dist.contrasts.study import study_of


def design_of(names, about, **options):
    networks = read_networks({name: [("x", "y")] for name in names})
    return make_design(study_of(networks, about), ContrastOptions(**options), {})


def of_two_series(template, series, levels, **options):
    rows = list(product(levels, range(1, 7)))
    names = [template.format(*row) for row in rows]
    return design_of(names, pd.DataFrame(rows, columns=[series, "id"]), by=series, **options)


def test_groups_that_each_count_from_one_are_not_paired_unless_that_is_asked():
    study = "{}_{:02}", "group", ["high", "low"]
    design = of_two_series(*study)
    assert design.units.within is None and len(design.strata) == 12
    assert 'give --within "id"' in design.warnings[0]
    paired = of_two_series(*study, within="id")
    assert len(set(paired.strata)) == 6 and not paired.warnings


def test_sessions_of_one_id_are_paired():
    design = of_two_series("sub-{1}_ses-{0}", "session", ["pre", "post"])
    assert design.units.within == "id" and "--independent" in design.notes[-1]


def test_sites_that_each_count_from_one_have_their_own_people_whose_runs_are_averaged():
    people = list(product(["siteA", "siteB"], range(1, 7)))
    about = pd.DataFrame(people, columns=["site", "subject"]).assign(group=list("ppc") * 4)
    names = [f"{site}/sub-{id:02}_run-{run}" for site, id in people for run in (1, 2)]
    design = design_of(names, about, by="group")
    assert design.unit.tolist() == [network // 2 for network in range(24)]
    assert 'differ in "site"' in design.warnings[0]


def test_dates_as_categories_get_a_warning():
    names = [f"scan{k}" for k in range(30)]
    dates = [f"2020-03-{k // 2 + 1:02}" for k in range(30)]
    about = pd.DataFrame({"network": names, "group": list("ab") * 15, "day": dates})
    asked = {"by": "group", "adjust": ("day",)}
    assert "15 categories for 30 networks" in design_of(names, about, **asked).warnings[0]
    assert not design_of(names, about, **asked, categorical=("day",)).warnings
