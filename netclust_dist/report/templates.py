"""Filling a page's template. All text is escaped, and the page holds everything that it needs."""

import base64
import hashlib
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup, escape
from matplotlib.figure import Figure

from netclust_dist.errors import InputError
from netclust_dist.report.canvas import default_style, svg

WEB = Path(__file__).with_name("web")
# Each module imports only from those before it.
MODULES = (
    "elements", "content", "saving", "tables", "finder", "dots", "cells", "zoom", "stage",
    "figures", "main",
)  # fmt: skip
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


class Picture(NamedTuple):
    """A figure of a page: a still picture, an interactive one, or both.

    With both, the script replaces the still one.
    """

    name: str  # of its saved file, and of its interactive view if there is one
    title: str
    caption: str
    image: str | None  # SVG, in base64


def still(name: str, title: str, caption: str, plot: Callable[[], Figure]) -> Picture | None:
    """None if the plot says that it does not apply."""
    try:
        with default_style():
            return Picture(name, title, caption, base64.b64encode(svg(plot())).decode())
    except InputError:
        return None


def _prose(text: str) -> Markup:
    """A flag is kept on one line, where a browser would break it at its hyphens."""
    return Markup(FLAG.sub(r"<code>\g<0></code>", str(escape(text))))


def _script() -> str:
    """The modules as one, which then has nothing to import."""
    joined = "".join((WEB / f"{name}.js").read_text("utf-8") for name in MODULES)
    return re.sub(r"(?m)^import [^;]*;\n", "", joined)


def filled(template: str, **values: Any) -> str:
    templates = Environment(
        loader=FileSystemLoader(WEB), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.filters["prose"] = _prose
    script = _script()
    # The page's security policy lets only the script with this hash run.
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return templates.get_template(template).render(script=Markup(script), digest=digest, **values)
