"""A study's TOML file, checked and spread out into scenarios × methods × replicates."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from netclust_dist.engine.settings import Settings
from netclust_dist.errors import InputError, as_written, listed, quoted
from netclust_dist.io.files import open_text, read_bytes
from netclust_dist.models.base import Model
from netclust_dist.models.catalog import MODELS, make_model
from netclust_dist.options import Options, option
from netclust_dist.studies.rivals import COMPARISONS
from netclust_dist.studies.scenarios import SCENARIOS
from netclust_dist.studies.scenarios.base import Scenario
from netclust_dist.studies.scenarios.files import PATHS, Files

SHIPPED = Path(__file__).with_name("shipped")
SOURCES = SCENARIOS | {"files": Files}
Entry = dict[str, Any]  # name, label and options


@dataclass(frozen=True, kw_only=True)
class Size(Options):
    replicates: int = option(20, "Samples of each scenario.", at_least=1, at_most=10**6)
    seed: int = option(1, "Of the samples and the chains.", at_least=0)


class Method(NamedTuple):
    name: str
    model: Model[Any] | None  # None for a comparison method
    settings: Settings


class Cell(NamedTuple):
    scenario: int
    method: int
    replicate: int

    def __str__(self) -> str:
        return f"s{self.scenario}-m{self.method}-r{self.replicate}"


class Study:
    """`spec` is plain data with no grids left, and is stored with the results.

    A comparison has no scenarios, but an input.
    """

    def __init__(self, spec: dict[str, Any]) -> None:
        self.spec, self.size = spec, Size(replicates=spec["replicates"], seed=spec["seed"])
        self.scenarios: list[Scenario] = [
            SOURCES[entry["name"]].of(entry["options"], entry["name"])
            for entry in spec["scenarios"]
        ]
        self.methods = [self._method(entry["name"], entry["options"]) for entry in spec["methods"]]

    def _method(self, name: str, options: dict[str, Any]) -> Method:
        if name in COMPARISONS:
            Options.of(options, name)
            return Method(name, None, Settings())
        Settings.of(self.spec["settings"], "[settings]")
        merged = self.spec["settings"] | {"seed": self.size.seed} | options
        settings = Settings.take(merged)
        return Method(name, make_model(name, merged), settings)

    def cells(self) -> Iterator[Cell]:
        """A replicate at a time, so that a study that is cut short is still balanced."""
        sizes = self.size.replicates, max(len(self.scenarios), 1), len(self.methods)
        return (Cell(s, m, r) for r, s, m in product(*map(range, sizes)))

    def files(self) -> list[Path]:
        scenarios = [s for s in self.scenarios if isinstance(s, Files)]
        return [Path(getattr(s, key)) for s in scenarios for key in PATHS if getattr(s, key)]


def shipped() -> list[str]:
    return sorted(path.stem for path in SHIPPED.glob("*.toml"))


def _spread(table: Any, place: str, kinds: dict[str, list[type[Options]]]) -> list[Entry]:
    """An entry for each combination of the values that are given as lists."""
    name = table.get("name") if isinstance(table, dict) else None
    if str(name) not in kinds:
        found = "has no name" if name is None else f"is named {quoted(name)}"
        raise InputError(f"{place} {found}. Name it one of {', '.join(kinds)}.")
    options = {key.replace("-", "_"): value for key, value in table.items()}
    name = options.pop("name")
    label = str(options.pop("label", table["name"]))
    several = {spec.name for kind in kinds[name] for spec in kind.declared() if spec.count != 1}
    axes = {
        key: values
        for key, values in options.items()
        if isinstance(values, list)
        and values
        and (key not in several or isinstance(values[0], list))
    }
    points = [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]
    return [
        {
            "name": name,
            "label": " ".join([label, *(f"{k}={v}" for k, v in point.items())]),
            "options": options | point,
        }
        for point in points
    ]


def _spec(
    document: dict[str, Any], folder: Path, quick: bool, sizes: dict[str, Any]
) -> dict[str, Any]:
    tables = {key: document.pop(key, {}) for key in ("settings", "quick")}
    if not all(isinstance(table, dict) for table in tables.values()):
        raise InputError("write settings and quick as tables: [settings] and [quick].")
    kinds: dict[str, dict[str, list[type[Options]]]] = {
        "scenarios": {name: [kind] for name, kind in SOURCES.items()},
        "methods": {name: [kind, Settings] for name, kind in MODELS.items()}
        | {name: [] for name in COMPARISONS},
    }
    spec = {}
    for key, known in kinds.items():
        if not isinstance(given := document.pop(key, None), list) or not given:
            raise InputError(f"there are no [[{key}]]. Add at least one, with its name.")
        spec[key] = [
            entry
            for number, table in enumerate(given, 1)
            for entry in _spread(table, f"[[{key}]] number {number}", known)
        ]
        labels = [entry["label"] for entry in spec[key]]
        if twice := {label for label in labels if labels.count(label) > 1}:
            raise InputError(f"two {key} are both {listed(twice)}. Give each a label.")
    for options in (entry["options"] for entry in spec["scenarios"] if entry["name"] == "files"):
        options |= {
            key: str((folder / str(options[key])).resolve()) for key in PATHS if key in options
        }
    smaller = dict(tables["quick"] or {"replicates": 2}) if quick else {}
    smaller_size = {key: smaller.pop(key) for key in ("replicates", "seed") if key in smaller}
    size = Size.of(document | smaller_size | sizes, "the top level")
    return size.to_dict() | {"settings": tables["settings"] | smaller} | spec


def read_study(source: str, quick: bool = False, **sizes: Any) -> Study:
    """From a path, or the name of a study that ships. Paths in it start from its own folder."""
    path = Path(source)
    if source in shipped() and not path.is_file():
        path = SHIPPED / f"{source}.toml"
    if not path.is_file():
        raise InputError(
            f"No study is at {quoted(source)}. Give a file, or one of {', '.join(shipped())}."
        )
    text = open_text(source, read_bytes(path), None, []).read()
    try:
        study = Study(_spec(tomllib.loads(text), path.parent, quick, sizes))
    except (InputError, tomllib.TOMLDecodeError) as error:
        # The file has keys where the command line has flags.
        raise InputError(source + f": {as_written(error)}".replace(" --", " ")) from None
    for scenario in study.scenarios:
        scenario.check()
    return study
