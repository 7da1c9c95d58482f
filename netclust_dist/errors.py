"""The errors that users are meant to see, and the words that messages share."""

import json
import logging
from collections.abc import Iterable

log = logging.getLogger("netclust_dist")


class InputError(ValueError):
    """Bad input or usage. The message names the place, the cause and the way out."""


class RunError(RuntimeError):
    """A run could not go on. What it has stored is safe."""


def quoted(text: object) -> str:
    """A user's text, cut short and with nothing in it that a terminal would obey."""
    whole = str(text)
    short = whole if len(whole) <= 60 else whole[:57] + "..."
    return json.dumps(short, ensure_ascii=not short.isprintable())


def one_line(error: object, most: int = 400) -> str:
    """Another library's message, made safe to put into ours."""
    text = "".join(c if c.isprintable() else " " for c in str(error) or type(error).__name__)
    return " ".join(text.split())[:most].rstrip(".")


def listed(items: Iterable[object], most: int = 6) -> str:
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def counted(n: float, noun: str) -> str:
    """As in "1 cluster" and "2 communities"."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{n:,} {noun if n == 1 else plural}"


def joined(phrases: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
