"""The roles of columns that have no names. A guess needs evidence, and a doubt is an error."""

from itertools import combinations, pairwise

import numpy as np

from netclust_dist.errors import InputError
from netclust_dist.io.options import Reading
from netclust_dist.io.tables.cells import SAMPLE, Table, as_floats, mask, matches
from netclust_dist.io.tables.headers import ENDS

BY_WIDTH = {2: ENDS, 3: (*ENDS, "weight"), 4: ("network", *ENDS, "weight")}
NAME_THEM = "Name the columns with --source-column and --target-column"
DATE = r"^(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d)"
EIGHT_DIGIT_DATE = r"^(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$"
UNIX_YEARS = 3e8, 2.2e9  # seconds: from 1979 to 2039
SENSOR_STEPS = (20, 30, 60, 300, 600, 3600, 86400)


class _Columns:
    """The first rows of a table."""

    def __init__(self, table: Table) -> None:
        self.rows = min(len(table), SAMPLE)
        self.text = [table[:SAMPLE].columns([j]) for j in range(int(table.widths[0]))]
        self.cells, self.numbers = list(map(mask, self.text)), list(map(as_floats, self.text))
        self.values = [set(column) for column in self.cells]

    def overlap(self, i: int, j: int) -> float:
        return len(self.values[i] & self.values[j]) / len(self.values[i] | self.values[j])

    def loops(self, i: int, j: int) -> float:
        return float((self.cells[i] == self.cells[j]).mean())

    def are_ends(self, i: int, j: int) -> bool:
        """Whether two columns name much the same nodes, and never the same in one row."""
        shared = len(self.values[i] & self.values[j])
        return self.overlap(i, j) >= 0.3 and shared >= 3 and not self.loops(i, j)

    def rises(self, j: int) -> bool:
        return (
            self.rows >= 8
            and len(self.values[j]) >= 3
            and bool((np.diff(self.numbers[j]) >= 0).all())
        )

    def is_clock(self, j: int) -> bool:
        """Dates, Unix times in seconds or finer, or numbers that rise in the steps of a sensor."""
        x = self.numbers[j]
        earliest, latest = UNIX_YEARS
        if matches(self.text[j], DATE).all():
            return True
        if matches(self.text[j], EIGHT_DIGIT_DATE).all():
            return True
        if np.isnan(x).any() or x.min() < 0:
            return False
        unix = any(
            earliest * unit < x.min() and x.max() < latest * unit for unit in (1, 1e3, 1e6, 1e9)
        )
        stepped = (
            self.rises(j)
            and x.max() < 2**62
            and np.gcd.reduce(np.diff(x).astype(int)) in SENSOR_STEPS
        )
        names_nodes = any(self.overlap(i, j) > 0.2 for i in range(len(self.text)) if i != j)
        return bool(unix or stepped) and not names_nodes

    def may_be_time(self, j: int, ends: tuple[int, int]) -> bool:
        """Whether a column rises, and also starts at 0, starts far above 0, or repeats pairs."""
        x = self.numbers[j]
        pairs = set(zip(*(self.cells[end] for end in ends), strict=True))
        far_up = x[0] >= 1000 and x[-1] < 2 * x[0]
        return self.rises(j) and bool(x[0] == 0 or far_up or len(pairs) < self.rows)

    def rival_ends(self, among: list[int], ends: tuple[int, int]) -> tuple[int, int] | None:
        """Two columns that look more like an edge's ends than those in the usual places."""
        overlap = self.overlap(*ends)
        loops = self.loops(*ends)
        if len(among) == 3 and overlap >= 0.1 and not loops:  # Small weights look like ids too.
            return None
        to_beat = overlap if loops > 0.1 else 2 * overlap
        pairs = combinations(among, 2) if loops or len(among) == 3 else pairwise(among)
        rivals = (pair for pair in pairs if self.are_ends(*pair) and self.overlap(*pair) > to_beat)
        return next(rivals, None)


def is_muxviz(table: Table) -> bool:
    """node, layer, node, layer and perhaps a weight. Between layers, nodes link to themselves."""
    if len(table) < 4 or table.widths[0] not in (4, 5) or len(set(table.widths[:SAMPLE])) > 1:
        return False
    columns = _Columns(table)
    same_layer = columns.cells[1] == columns.cells[3]
    same_node = columns.cells[0] == columns.cells[2]
    few_layers = len(columns.values[1] | columns.values[3]) <= columns.rows / 2
    nodes = len(columns.values[0] | columns.values[2]) > 2 and columns.overlap(0, 2) > 0
    return bool(
        few_layers and nodes and same_layer.mean() >= 0.3 and (same_layer != same_node).mean() > 0.8
    )


def guess_roles(table: Table, options: Reading) -> dict[str, int]:
    def doubt(problem: str) -> InputError:
        return InputError(f"{table.where} has no header, and {problem}.")

    if (width := int(table.widths[0])) == 2:
        return {"source": 0, "target": 1}
    columns = _Columns(table)
    weight = [j for j in range(width) if str(j + 1) == options.weight_column]
    end = [j for j in range(width) if str(j + 1) == options.end_column]
    clocks = [j for j in range(width) if j not in weight + end and columns.is_clock(j)]
    others = [j for j in range(width) if j not in clocks + end]
    if len(clocks) > 1 and clocks[0] < 2 and not (others[1:] and columns.are_ends(*others[:2])):
        clocks = clocks[2:]  # Two columns of long ids, with nothing else to be the nodes.
    clocks = clocks[: width - 2]
    rest = [j for j in range(width) if j not in clocks + weight + end] + weight
    if options.window and not clocks:
        raise doubt("no column is plainly one of times. Give --time-column, with its number")
    if clocks and not options.window:
        table.notes.append(f"{table.where}: column {clocks[0] + 1} holds times, and was not used.")
    if clocks and np.isnan(columns.numbers[rest[-1]]).all() and columns.are_ends(*rest[:2]):
        rest = rest[:2]  # Contact studies add each person's class.
    if len(rest) not in BY_WIDTH:
        raise doubt(
            f"is no square matrix. {NAME_THEM}, or for a two-mode matrix give --format matrix"
        )
    roles = dict(zip(BY_WIDTH[len(rest)], rest, strict=True))
    ends = roles["source"], roles["target"]
    if not options.bipartite and (rival := columns.rival_ends(rest, ends)):
        raise doubt(
            f"columns {rival[0] + 1} and {rival[1] + 1} look most like nodes, so the others may be "
            f"times, layers or weights. {NAME_THEM}, and any others with --network-column and "
            "--weight-column"
        )
    if (
        "network" in roles
        and columns.rows >= 8
        and len(columns.values[roles["network"]]) > columns.rows / 2
    ):
        raise doubt(
            f"its first column has too many values for layers, so may be times. {NAME_THEM}"
        )
    settled = weight or options.ignore_weights or options.cuts_by_weight
    if "weight" in roles and not settled and columns.may_be_time(roles["weight"], ends):
        place = roles["weight"] + 1
        raise doubt(
            f"column {place} may be weights or times. Give --weight-column {place}, or "
            "--ignore-weights"
        )
    if len(roles) > 2:
        table.notes.append(f"Columns without usual names were read as {', '.join(roles)}.")
    return roles | ({"time": clocks[0]} if options.window else {})
