"""Click parameters, made from the library's declared options."""

from collections.abc import Callable, Mapping
from typing import Any

import click

from netclust_dist.options import Option, Options, flag

# `submit` ships what is an INPUT, and tells the job where a PLACE is.
INPUT, PLACE = click.Path(), click.Path()
Decorator = Callable[[Any], Any]

out = click.option(
    "-o", "--out", required=True, type=PLACE, metavar="FOLDER", help="A folder or URL to write."
)
overwrite = click.option("--overwrite", is_flag=True, help="Replace what this command wrote there.")
run = click.argument("run", type=PLACE)


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return " ".join(map(_shown, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _facts(spec: Option) -> str:
    """The choices, of which the first is the default; or the default."""
    default = spec.otherwise or spec.default
    if spec.choices:
        return ", ".join(f"{c} (default)" if c == default else c for c in spec.choices)
    return "" if default in (None, (), "") or spec.kind is bool else _shown(default)


def _flag(spec: Option, help: str) -> Decorator:
    """Its default is None, so that the library's own applies and the library checks the value."""
    name = flag(spec.name)
    if spec.kind is bool:
        both = f"{name}/--no-{name[2:]}" if spec.default is None else name
        return click.option(both, is_flag=True, default=None, help=help)
    kind, metavar = (str, "A,B") if spec.count is None else (spec.kind, spec.metavar)
    metavar = metavar or ("NAME" if spec.choices else {int: "N", float: "X"}.get(kind))
    return click.option(name, type=kind, nargs=spec.count or 1, metavar=metavar, help=help)


def _all(decorators: list[Decorator]) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _described(spec: Option) -> Decorator:
    return _flag(spec, spec.help + (f"  [{_facts(spec)}]" if _facts(spec) else ""))


def as_option(spec: Option) -> click.Parameter:
    command: click.Command = _described(spec)(click.Command(None))
    return command.params[0]


def of(*kinds: type[Options], without: tuple[str, ...] = ()) -> Decorator:
    return _all([_described(s) for kind in kinds for s in kind.declared() if s.name not in without])


def of_any(owners: Mapping[str, type[Options]]) -> Decorator:
    """The options of all models, or of all scenarios, each with those that take it."""
    first: dict[str, Option] = {}
    takers: dict[str, dict[str, list[str]]] = {}
    for owner, kind in owners.items():
        for spec in kind.declared():
            first.setdefault(spec.name, spec)
            takers.setdefault(spec.name, {}).setdefault(_facts(spec), []).append(owner)

    def help(name: str) -> str:
        parts = [
            ", ".join(who) + (f": {facts}" if facts else "") for facts, who in takers[name].items()
        ]
        return f"{first[name].help}  [{'; '.join(parts)}]"

    return _all([_flag(spec, help(name)) for name, spec in first.items()])


def catalogue(owners: Mapping[str, type[Options]]) -> str:
    return "\n\n".join(
        f"{name}: {' '.join((kind.__doc__ or '').partition('Examples:')[0].split())}"
        for name, kind in owners.items()
    )


def given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


nodes = click.option(
    "--nodes", type=INPUT, metavar="FILE", help="A table [network,]node[,covariate...]."
)
seed = click.option("--seed", type=click.IntRange(0), metavar="N", help="For the same data again.")
network_table = click.option(
    "--network-table",
    type=INPUT,
    metavar="FILE",
    help="A table about the networks.",
)
