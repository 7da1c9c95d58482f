"""Options, declared once. Flags, Python arguments and study keys all come from these fields."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import Field, asdict, dataclass, field, fields
from functools import cache, wraps
from inspect import get_annotations, signature
from math import isfinite
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, NamedTuple, ParamSpec, Self, TypeVar, get_args, get_origin, get_type_hints

from netclust_dist.errors import CHOICES, SWITCHES, InputError, quoted

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class Option(NamedTuple):
    help: str
    choices: tuple[str, ...] = ()
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    metavar: str | None = None
    otherwise: Any = None  # what a default of None comes to, unless other options decide
    name: str = ""
    default: Any = None
    kind: type = str  # of one value
    count: int | None = 1  # type: ignore[assignment]  # how many values; None for any number


def option(default: Any, help: str, **rules: Any) -> Any:
    return field(default=default, metadata={"option": Option(help, **rules)})


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flags(values: Mapping[str, Any]) -> list[str]:
    """As a command line has them. None is left out."""
    words = []
    for name, value in values.items():
        if isinstance(value, bool):
            words.append(flag(name if value else f"no_{name}"))
        elif isinstance(value, tuple | list):
            are_names = all(isinstance(part, str) for part in value)
            words += [flag(name), *([",".join(value)] if are_names else map(str, value))]
        elif value is not None:
            words += [flag(name), str(value)]
    return words


@dataclass(frozen=True, kw_only=True)
class Options:
    """A frozen dataclass of `option` fields, which are checked when it is made."""

    def __init_subclass__(cls) -> None:
        """Tell `for_python` which words after a flag are its value."""
        super().__init_subclass__()
        for name, kind in get_annotations(cls).items():
            if isinstance(declared := vars(cls).get(name), Field):
                CHOICES.setdefault(name, set()).update(declared.metadata["option"].choices)
                if kind in (bool, bool | None):
                    SWITCHES.add(name)

    def __post_init__(self) -> None:
        for spec in self.declared():
            value = getattr(self, spec.name)
            if value is not None or spec.default is not None:
                object.__setattr__(self, spec.name, _checked(spec, value))
        undecided = [s for s in self.declared() if s.otherwise and getattr(self, s.name) is None]
        for spec in [spec for spec in undecided if not self.leaves_open(spec.name)]:
            object.__setattr__(self, spec.name, spec.otherwise)

    def leaves_open(self, name: str) -> bool:
        """Whether an option that was not given stays None, in place of its `otherwise`."""
        return False

    @classmethod
    @cache
    def declared(cls) -> list[Option]:
        hints = get_type_hints(cls)
        specs = []
        for item in fields(cls):
            kind = hints[item.name]
            count = 1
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
        return cls(**_known(values, [item.name for item in fields(cls)], owner))

    @classmethod
    def take(cls, values: dict[str, Any]) -> Self:
        """From those of the values that are its own, which are removed."""
        return cls(**{f.name: values.pop(f.name) for f in fields(cls) if f.name in values})

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From a function's arguments, which include all its options."""
        return cls(**{item.name: arguments[item.name] for item in fields(cls)})

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def differences_from(self, other: "Options") -> list[str]:
        """The names of the options that have other values there."""
        theirs = other.to_dict()
        return [name for name, value in self.to_dict().items() if value != theirs.get(name)]

    def given_options(self) -> dict[str, Any]:
        """Without each one that would come out the same if it were left out."""
        given = self.to_dict()
        for name in list(given):
            others = {key: value for key, value in given.items() if key != name}
            with suppress(InputError):
                given = others if type(self)(**others) == self else given
        return given


def _known(values: Mapping[str, Any], known: list[str], owner: str) -> dict[str, Any]:
    given = {key.replace("-", "_"): value for key, value in values.items()}
    for key in given.keys() - known:
        takes = ", ".join(map(flag, known)) or "none"
        raise InputError(f"{owner} has no option {flag(key)}. Its options: {takes}.")
    return given


def naming_its_options(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A misspelt keyword of a public function is an InputError that lists the right ones."""

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        known = _known(keywords, list(signature(function).parameters), function.__name__)
        return function(*arguments, **known)

    return checked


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
