"""The errors that users are meant to see, and the words that messages share.

Messages are written for the command, with its flags. `for_python` rewrites them with arguments,
and that is what `str(error)` and the log give. The command prints them as they were written.
"""

import json
import logging
import re
from collections.abc import Iterable

# What `for_python` must know of the options. Each class of options adds its own.
SWITCHES = {"overwrite"}  # those that take no value
CHOICES: dict[str, set[str]] = {}
_ARGUMENTS = {"candidate": "candidates"}  # those that are not named as their flags are
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_PARTS = re.compile(
    rf"""
    `netclust\ (?P<command>resume|status|summarize)(?:\ (?P<run>[^`]+))?`
    | {_QUOTED} | `[^`]*`  # A user's text, and code, stay as they are.
    | (?<![^\s(])(?P<resume>resume\ )?--(?P<name>[a-z]+(?:-[a-z]+)*)(?![\w/-]|\.\w)
      (?:\ (?P<value>{_QUOTED} | {_NUMBER}(?:\ {_NUMBER})*(?!\w) | \w[\w-]*))?
    """,
    re.VERBOSE,
)


def _as_argument(name: str, value: str) -> tuple[str, str]:
    """A flag as an argument; and the word after it again, if that is not its value."""
    following = f" {value}" if value else ""
    if name.startswith("no_"):
        return f"{name[3:]}=False", following
    if name in SWITCHES and value != "must":
        return f"{name}=True", following
    if re.fullmatch(rf"{_NUMBER}( {_NUMBER})+", value):
        return f"{name}=({value.replace(' ', ', ')})", ""
    if re.fullmatch(rf"{_QUOTED}|{_NUMBER}|[A-Z]+", value):
        return f"{name}={value}", ""
    if value in CHOICES.get(name, ()) or value[:1].isdigit():
        return f'{name}="{value}"', ""
    return name, following


def for_python(message: str) -> str:
    """As in `weights="log"` for --weights log."""

    def rewritten(part: re.Match[str]) -> str:
        if part["command"]:
            run = f"({part['run']!r})" if part["run"] else ""
            return f"`nc.{part['command']}{run}`"
        if not part["name"]:
            return part[0]
        name = part["name"].replace("-", "_")
        argument, following = _as_argument(_ARGUMENTS.get(name, name), part["value"] or "")
        return f"{'`nc.resume` with ' if part['resume'] else ''}`{argument}`{following}"

    return _PARTS.sub(rewritten, message)


def _reword(record: logging.LogRecord) -> bool:
    record.as_written = record.getMessage()
    record.msg = for_python(record.getMessage())
    record.args = ()
    return True


log = logging.getLogger("netclust_dist")
log.addFilter(_reword)


class _WordedError(Exception):
    def __str__(self) -> str:
        return for_python(super().__str__())


class InputError(_WordedError, ValueError):
    """Bad input or usage. The message names the place, the cause and the way out."""


class RunError(_WordedError, RuntimeError):
    """A run could not go on. What it has stored is safe."""


def as_written(error: object) -> str:
    """An error's message with its flags: for the command, or as a part of another message."""
    return Exception.__str__(error) if isinstance(error, _WordedError) else str(error)


def quoted(text: object) -> str:
    """A user's text, cut short and with nothing in it that a terminal would obey."""
    whole = str(text)
    short = whole if len(whole) <= 60 else whole[:57] + "..."
    return json.dumps(short, ensure_ascii=not short.isprintable())


def one_line(error: object, most: int = 400) -> str:
    """Another library's message, made safe to put into ours."""
    message = as_written(error) or type(error).__name__
    text = "".join(c if c.isprintable() else " " for c in message)
    return " ".join(text.split())[:most].rstrip(".")


def listed(items: Iterable[object], most: int = 6, *, quote: bool = True) -> str:
    names = list(items)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted if quote else str, names[:most])) + more


def counted(n: float, noun: str) -> str:
    """As in "1 cluster" and "2 communities"."""
    plural = noun[:-1] + "ies" if noun.endswith("y") else noun + "s"
    return f"{n:,} {noun if n == 1 else plural}"


def joined(phrases: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *others, last = phrases
    return f"{', '.join(others)} and {last}" if others else last
