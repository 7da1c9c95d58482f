"""The pages' templates, in which all text is escaped."""

import base64
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader


def picture(caption: str, image: bytes) -> dict[str, str]:
    return {"caption": caption, "data": base64.b64encode(image).decode()}


def filled(name: str, **values: Any) -> str:
    templates = Environment(loader=FileSystemLoader(Path(__file__).parent), autoescape=True)
    return templates.get_template(name).render(**values)
