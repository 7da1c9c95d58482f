"""Bayesian clustering of networks and their nodes. `__all__` is the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import kernels
from netclust_dist._version import __version__ as __version__
from netclust_dist.errors import InputError, RunError

if getattr(kernels, "PROJECT", None) != "netclust-dist":
    raise ImportError(
        f'Another package named "kernels" ({kernels.__file__}) hides the one in netclust-dist. '
        "Rename or uninstall it, or install netclust-dist in an environment of its own."
    )

if TYPE_CHECKING:
    from netclust_dist.api.compare import compare
    from netclust_dist.api.contrast import contrast
    from netclust_dist.api.estimate import estimate
    from netclust_dist.api.fit import fit
    from netclust_dist.api.predict import predict
    from netclust_dist.api.read_networks import read_networks
    from netclust_dist.api.resume import resume
    from netclust_dist.api.score import score
    from netclust_dist.api.summarize import summarize
    from netclust_dist.models.catalog import BCDC, CER, DPSBM, HSBM, ICL, MSBM, NSBM
    from netclust_dist.networks import Networks
    from netclust_dist.report import plots
    from netclust_dist.run import Run, open_run

__all__ = [
    "BCDC", "CER", "DPSBM", "HSBM", "ICL", "MSBM", "NSBM", "InputError", "Networks", "Run",
    "RunError", "compare", "contrast", "estimate", "fit", "open_run", "plots", "predict",
    "read_networks", "resume", "score", "summarize",
]  # fmt: skip

# Loaded on first use: a worker needs few of them, and `netclust --help` none.
_FUNCTIONS = (
    "compare",
    "contrast",
    "estimate",
    "fit",
    "predict",
    "read_networks",
    "resume",
    "score",
    "summarize",
)
_HOMES: dict[str, tuple[str, ...]] = {f"api.{name}": (name,) for name in _FUNCTIONS} | {
    "models.catalog": ("BCDC", "CER", "DPSBM", "HSBM", "ICL", "MSBM", "NSBM"),
    "networks": ("Networks",),
    "run": ("Run", "open_run"),
}


def __getattr__(name: str) -> Any:
    if name == "plots":
        return import_module(f"{__name__}.report.plots")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
