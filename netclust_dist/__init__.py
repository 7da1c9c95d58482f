"""Bayesian clustering of networks and their nodes. `__all__` is the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

import kernels
from netclust_dist.errors import InputError, RunError

if getattr(kernels, "PROJECT", None) != "netclust-dist":
    raise ImportError(
        f'Another package named "kernels" ({kernels.__file__}) hides the one in netclust-dist. '
        "Rename or uninstall it, or install netclust-dist in an environment of its own."
    )

if TYPE_CHECKING:
    from netclust_dist.estimating import estimate
    from netclust_dist.fitting import fit, resume, summarize
    from netclust_dist.models.catalog import BCDC, CER, DPSBM, HSBM, ICL, NSBM
    from netclust_dist.networks.collection import Networks
    from netclust_dist.networks.reading import read_networks
    from netclust_dist.predicting import predict
    from netclust_dist.report import plots
    from netclust_dist.run import Run, open_run
    from netclust_dist.scoring import score

__version__ = "0.1.0"
__all__ = [
    "BCDC", "CER", "DPSBM", "HSBM", "ICL", "NSBM", "InputError", "Networks", "Run", "RunError",
    "estimate", "fit", "open_run", "plots", "predict", "read_networks", "resume", "score",
    "summarize",
]  # fmt: skip

# Loaded on first use: a worker needs few of them, and `netclust --help` none.
_HOMES = {
    "estimating": ("estimate",),
    "fitting": ("fit", "resume", "summarize"),
    "models.catalog": ("BCDC", "CER", "DPSBM", "HSBM", "ICL", "NSBM"),
    "networks.collection": ("Networks",),
    "networks.reading": ("read_networks",),
    "predicting": ("predict",),
    "scoring": ("score",),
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
