"""XML without entities, and without its namespaces."""

import re
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import fromstring

from netclust_dist.io.files import File, read_as
from netclust_dist.io.options import Reading


def parse(file: File, kind: str, options: Reading) -> Element:
    declared = re.match(r"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", file.head)
    with read_as(file.where, f"{kind} without entities"):
        # An editor may have saved it in another encoding than it declares.
        stated = declared[1] if declared and not declared[1].lower().startswith("utf") else None
        root: Element = fromstring(file.text(options.encoding or stated).read().lstrip())
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root
