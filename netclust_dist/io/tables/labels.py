"""The labels of a matrix's rows and columns."""

import re


def are_distinct(labels: list[str]) -> bool:
    return len(set(labels)) == len(labels)


def counts_up(labels: list[str]) -> bool:
    """As the labels do that R, pandas and MATLAB make up: 0, 1, … or 1, 2, … or V1, V2, …"""
    return any(
        all(label == f"{prefix}{i}" for i, label in enumerate(labels, first))
        for prefix in ("", "V", "X", "Var")
        for first in (0, 1)
    )


def as_r_would(label: str) -> str:
    return re.sub(r"\W", ".", label if re.match(r"[^\W\d_]", label) else f"X{label}")


def same_labels(rows: list[str], columns: list[str]) -> bool:
    """In any order. R may have made the columns' into names that it allows."""
    if len(rows) != len(columns) or not are_distinct(columns):
        return False
    return sorted(columns) in (sorted(rows), sorted(map(as_r_would, rows)))
