"""Telling a file's format. Nothing here reads a network."""

import re

from netclust_dist.io.catalog import FILES, FOREIGN
from netclust_dist.io.files import File
from netclust_dist.io.options import Reading


def _starts_as(file: File, signature: str) -> bool:
    return bool(signature and re.match(signature, file.head, re.IGNORECASE))


def file_format(file: File, options: Reading) -> str | None:
    """A key of FILES, or None for a table of any kind."""
    if options.format:
        return options.format if options.format in FILES else None
    for name, known in FILES.items():
        if _starts_as(file, known.signature):
            return name
    for foreign in FOREIGN:
        if file.suffix in foreign.suffixes or _starts_as(file, foreign.signature):
            raise foreign.refusal(file.where)
    return next((name for name, known in FILES.items() if file.suffix in known.suffixes), None)
