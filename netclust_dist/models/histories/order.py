"""The order in which networks follow one another."""

from dataclasses import replace

import numpy as np

from netclust_dist.errors import InputError, listed, quoted
from netclust_dist.networks import Array, Networks
from netclust_dist.times import NameOrder, order_of_names, read_times

NAMES_OF_NETWORKS = ("network", "layer")  # what `order_by` may call the column of their names
AS_THEY_COME = "input"  # as `order_by`, it keeps their order


def _reordered(networks: Networks, order: Array, note: str | None = None) -> Networks:
    notes = (*networks.notes, note) if note else networks.notes
    return replace(networks.select(order), rules=networks.rules, notes=notes)


def _column(networks: Networks, name: str) -> Array:
    if name in networks.attributes:
        return networks.attributes[name]
    if name.lower() in NAMES_OF_NETWORKS or name == (networks.rules or {}).get("network_column"):
        return networks.names
    raise InputError(
        f"--order-by: no column is named {quoted(name)}. It must be in --network-table, or in the "
        "edge table with one value for each network. Choose from "
        f"{listed(['network', AS_THEY_COME, *networks.attributes], 20)}."
    )


def _by_column(networks: Networks, name: str) -> Networks:
    cells = _column(networks, name)
    if (found := order_of_names(cells)) is not None and found.kind != "counts":
        return _reordered(networks, found.order)

    def refuse(network: int, problem: str) -> InputError:
        return InputError(f"--order-by, network {quoted(networks.names[network])}: {problem}")

    # Cells such as visit2 count. Those such as 04/01/2021 must be dates, or be refused.
    if found is not None and not cells[0][0].isdecimal():
        return _reordered(networks, found.order)
    return _reordered(networks, read_times(cells, refuse).values.argsort(kind="stable"))


def _only_restarts(names: list[str], found: NameOrder) -> bool:
    """Whether they rise but for one fall, as weeks do at a new year, and not by sorting as text."""
    falls_once = bool((np.diff(found.order) % len(names) == 1).all())
    return found.may_restart and falls_once and names != sorted(names)


def in_order(networks: Networks, order_by: str | None) -> Networks:
    """By a column, or by names that are times or numbers. Otherwise they stay as they come."""
    if order_by == AS_THEY_COME and order_by not in networks.attributes:
        return networks
    if order_by is not None:
        return _by_column(networks, order_by)
    found = order_of_names(networks.names) if networks.has_network_names else None
    if found is None or np.array_equal(found.order, np.arange(len(networks))):
        return networks
    came = f"The networks came as {listed(networks.names, 4)}"
    only_restarts = _only_restarts(networks.names.tolist(), found)
    if found.kind != "counts" and not only_restarts:
        note = (
            f"{came}. Their names are {found.kind}, so they were put in the order of those. To "
            f'keep them as they came, give --order-by "{AS_THEY_COME}".'
        )
        return _reordered(networks, found.order, note)
    why = "may start again, as at a new year" if only_restarts else "may not count time"
    note = (
        f"{came}, and were kept so, since their names {why}. To sort them, give --order-by network."
    )
    return replace(networks, notes=tuple(dict.fromkeys([*networks.notes, note])))


def order_note(networks: Networks) -> str:
    names = list(map(quoted, networks.names))
    shown = names if len(names) <= 24 else [*names[:16], "...", *names[-4:]]
    return f"The order of the networks: {', '.join(shown)}."
