"""Gephi's GEXF, of any version. NetworkX's reader takes only three versions."""

from operator import itemgetter
from xml.etree.ElementTree import Element

from netclust_dist.errors import InputError
from netclust_dist.io.files import File
from netclust_dist.io.formats.attributed_graph import AttributedGraph, Attributes, Edge, as_raws
from netclust_dist.io.formats.xml_tree import parse
from netclust_dist.io.options import Reading
from netclust_dist.io.raw import Raw

OWN = ("label", "weight", "kind")  # attributes of the element itself
TIMES = ("start", "end", "timestamp")  # those of an edge, or of each of its spells


def _largest(values: list[str | None]) -> str | None:
    """An edge with several weights over time is like one that is repeated. Of words, the last."""
    try:
        return max(values, key=lambda value: float(value or "-inf"))
    except ValueError:
        return values[-1]


def _attributes(element: Element, declared: dict[str, Element]) -> Attributes:
    titles = {key: attribute.get("title", key) for key, attribute in declared.items()}
    found: Attributes = {
        titles[key]: declaration.findtext("default") for key, declaration in declared.items()
    }
    found |= {name: element.get(name) for name in OWN if name in element.attrib}
    over_time: dict[str, list[str | None]] = {}
    for value in element.findall("attvalues/attvalue"):
        key = value.get("for", value.get("id", ""))
        over_time.setdefault(titles.get(key, key), []).append(value.get("value"))
    pick = _largest if element.tag == "edge" else itemgetter(-1)
    return found | {title: pick(values) for title, values in over_time.items()}


def _spells(edge: Element) -> list[Attributes]:
    spells = edge.findall("spells/spell") or [edge]
    return [{key: spell.get(key) for key in TIMES if key in spell.attrib} for spell in spells]


def read(file: File, options: Reading) -> list[Raw]:
    if (top := parse(file, "GEXF", options).find("graph")) is None:
        raise InputError(f"{file.where} has no <graph>. Save it again as GEXF.")
    declared = {
        kind: {
            declaration.get("id", ""): declaration
            for declaration in top.findall(f"attributes[@class='{kind}']/attribute")
        }
        for kind in ("node", "edge")
    }
    graph = AttributedGraph(file.where, file.name, name_keys=("label",))
    for node in top.iter("node"):
        graph.add_node(node.get("id", ""), _attributes(node, declared["node"]))
    for edge in top.iter("edge"):
        directed = edge.get("type", top.get("defaultedgetype")) == "directed"
        attributes = _attributes(edge, declared["edge"])
        for times in _spells(edge) if options.window else [{}]:
            graph.edges.append(
                Edge(edge.get("source"), edge.get("target"), directed, attributes | times)
            )
    if top.get("mode") == "dynamic":
        use = "" if options.window else " To cut it into networks by its times, give --window."
        graph.notes.append(f"{file.where} is dynamic. Each edge has its largest weight.{use}")
    return as_raws(graph, options)
