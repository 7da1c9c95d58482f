"""Options, declared once. Flags, Python arguments and study keys all come from these fields."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from math import isfinite
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, NamedTuple, Self, get_args, get_origin, get_type_hints

from netclust_dist.errors import InputError, quoted


class Option(NamedTuple):
    help: str
    choices: tuple[str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    metavar: str | None = None
    name: str = ""
    default: Any = None
    kind: type = str  # of one value
    count: int | None = 1  # type: ignore[assignment]  # how many values; None for any number


def option(default: Any, help: str, **rules: Any) -> Any:
    return field(default=default, metadata={"option": Option(help, **rules)})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Options:
    """A frozen dataclass of `option` fields, which are checked when it is made."""

    def __post_init__(self) -> None:
        for spec in self.declared():
            value = getattr(self, spec.name)
            if value is not None or spec.default is not None:
                object.__setattr__(self, spec.name, _checked(spec, value))

    @classmethod
    def declared(cls) -> list[Option]:
        hints, specs = get_type_hints(cls), []
        for item in fields(cls):
            kind, count = hints[item.name], 1
            if isinstance(kind, UnionType):
                (kind,) = set(get_args(kind)) - {NoneType}
            if get_origin(kind) is tuple:
                kind, *rest = get_args(kind)
                count = None if rest == [...] else 1 + len(rest)  # type: ignore[assignment]
            facts = {"name": item.name, "default": item.default, "kind": kind, "count": count}
            specs.append(item.metadata["option"]._replace(**facts))
        return specs

    @classmethod
    def of(cls, values: Mapping[str, Any], owner: str) -> Self:
        """From keys that a user wrote. `owner` is what they call this set of options."""
        known = [item.name for item in fields(cls)]
        given = {key.replace("-", "_"): value for key, value in values.items()}
        for key in given.keys() - known:
            takes = ", ".join(map(flag, known)) or "none"
            raise InputError(f"{owner} has no option {flag(key)}. Its options: {takes}.")
        return cls(**given)

    @classmethod
    def take(cls, values: dict[str, Any]) -> Self:
        """From those of the values that are its own, which are removed."""
        return cls(**{f.name: values.pop(f.name) for f in fields(cls) if f.name in values})

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def _checked(spec: Option, value: Any) -> Any:
    if spec.count == 1:
        return _checked_one(spec, value)
    if isinstance(value, str):
        value = [part.strip() for part in value.split(",") if part.strip()]
    if not hasattr(value, "__len__") or spec.count not in (None, len(value)):
        raise InputError(f"{flag(spec.name)} takes {spec.count or 'a list of'} values.")
    return tuple(_checked_one(spec, part) for part in value)


def _checked_one(spec: Option, value: Any) -> Any:
    def require(holds: bool, what: str) -> None:
        if not holds:
            shown = quoted(value) if isinstance(value, str) else value
            raise InputError(f"{flag(spec.name)} must be {what}, not {shown}.")

    if spec.kind is str:
        require(isinstance(value, str), "text")
        require(not spec.choices or value in spec.choices, "one of " + ", ".join(spec.choices))
    elif spec.kind is bool:
        require(value in (True, False), "true or false")
    else:
        whole = spec.kind is int
        number = isinstance(value, Integral if whole else Real) and not isinstance(value, bool)
        require(number and (whole or isfinite(value)), "a whole number" if whole else "a number")
        require(spec.above is None or value > spec.above, f"above {spec.above}")
        require(spec.at_least is None or value >= spec.at_least, f"at least {spec.at_least}")
        require(spec.at_most is None or value <= spec.at_most, f"at most {spec.at_most}")
    return spec.kind(value)
