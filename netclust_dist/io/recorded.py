"""How a run's input was read, and reading new input in the same way."""

from typing import Any

from netclust_dist.errors import InputError, as_written, log, quoted
from netclust_dist.io.collection import read_collection
from netclust_dist.io.node_tables import NodeTable
from netclust_dist.io.options import Reading, same_length
from netclust_dist.io.windows import are_in_step
from netclust_dist.networks import Networks
from netclust_dist.options import as_flags, flag

CHOICE_OF_EDGES = {"threshold", "density", "ignore_weights"}
OF_ONE_INPUT = {"network", "network_key"}  # These say nothing of another input.


def _options_among(words: list[str]) -> dict[str, Any]:
    """The options of reading in a command. Format 3 recorded most of them only as these words."""
    found: dict[str, Any] = {}
    for spec in Reading.declared():
        if spec.kind is bool and flag(f"no_{spec.name}") in words:
            found[spec.name] = False
        elif flag(spec.name) in words:
            place = words.index(flag(spec.name))
            found[spec.name] = True if spec.kind is bool else spec.kind(words[place + 1])
    return found


def recorded_options(networks: Networks) -> dict[str, Any]:
    """The options that read these networks, as far as they were recorded, without the defaults."""
    rules = networks.rules or {}
    options = _options_among(rules.get("read_by", []))
    options |= {spec.name: rules[spec.name] for spec in Reading.declared() if spec.name in rules}
    shape = {"directed": networks.directed, "bipartite": networks.side is not None}
    return options | {name: True for name, holds in shape.items() if holds}


def input_words(networks: Networks) -> list[str]:
    """The files and flags with which a command reads them. INPUT stands for objects in memory."""
    words = (networks.rules or {}).get("read_by")
    return words or ["INPUT", *as_flags(recorded_options(networks))]


def _declared_nodes(fitted: Networks) -> NodeTable | None:
    """The run's table of nodes, if it had one that held for every network."""
    rules = fitted.rules or {}
    size = fitted.sizes[0]
    keys = fitted.node_keys
    if not rules.get("declared_nodes") or rules.get("drop_isolated"):
        return None
    if keys != keys[:size] * len(fitted):
        return None
    side = None if fitted.side is None else fitted.side[:size].astype(int)
    return NodeTable("the run's table of nodes", None, fitted.nodes[:size], {}, [], side)


def _inherited(fitted: Networks, given: dict[str, Any]) -> dict[str, Any]:
    """The run's options that hold for new input, to which the options `given` apply as well."""
    replaced = OF_ONE_INPUT | given.keys()
    if (fitted.rules or {}).get("declared_nodes"):
        replaced.add("node_column")  # It named a column of the run's table of nodes.
    if not CHOICE_OF_EDGES.isdisjoint(given):
        replaced |= CHOICE_OF_EDGES
    elif fitted.rules is None:
        log.warning(
            "This run did not record its --threshold or --density, so every positive weight of "
            "the new input is an edge. If it was fitted with one of them, give it again."
        )
    recorded = recorded_options(fitted)
    if given.get("ignore_weights"):
        replaced.add("weight_column")
    return {name: value for name, value in recorded.items() if name not in replaced}


def _warn_of_other_windows(fitted: Networks, new: Networks) -> None:
    window, new_window = (recorded_options(networks).get("window") for networks in (fitted, new))
    if not window or not new_window:
        return
    if not same_length(window, new_window):
        log.warning(
            f"The run's windows are {window} long and the new ones {new_window}, so their networks "
            "will differ for that reason alone. Leave out --window to use the run's."
        )
    elif not are_in_step(fitted.names[0], new.names[0], window):
        log.warning(
            f"The new windows start at {quoted(new.names[0])}, out of step with the run's, which "
            f"start at {quoted(fitted.names[0])}. Windows are counted from a log's first day, so "
            "begin the new log a whole number of windows after the run's."
        )


def read_like(
    fitted: Networks, source: Any, *, same_nodes: bool, nodes: Any = None, **options: Any
) -> Networks:
    """New input, read as `fitted` was, except where `options` say otherwise.

    An option of the run that cannot apply is passed over, such as a column's name for an array.
    """
    for name in options.keys() & {"directed", "bipartite"}:
        raise InputError(f"New input always has the run's {flag(name)}. Leave that out.")
    if isinstance(source, Networks):
        if options or nodes is not None:
            raise InputError("These networks are read already. Give the options to read_networks.")
        directed = fitted.directed
        bipartite = fitted.side is not None
        if (source.directed, source.side is not None) != (directed, bipartite):
            raise InputError(f"Read the new networks as the run's were: {directed=}, {bipartite=}.")
        return source
    inherited = _inherited(fitted, options)
    flags = " ".join(as_flags(inherited))
    try:
        networks = read_collection(
            source,
            Reading.of(inherited | options, "Reading new input"),
            nodes,
            network_table=None,
            shared=fitted.node_keys if same_nodes else None,
            inherited=inherited.keys(),
            usual_nodes=_declared_nodes(fitted),
            nodes_of_empty=fitted.node_keys if same_nodes else [],
        )
    except InputError as error:
        if not inherited:
            raise
        raise InputError(
            f"{as_written(error)} New input is read as the run's was, with {flags}."
        ) from None
    if inherited:
        log.info(f"The new input was read as the run's was, with {flags}.")
    _warn_of_other_windows(fitted, networks)
    return networks
