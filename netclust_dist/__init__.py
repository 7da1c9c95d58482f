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
    from netclust_dist.api.cut import cut
    from netclust_dist.api.estimate import estimate
    from netclust_dist.api.estimator import NetworkClustering
    from netclust_dist.api.features import features
    from netclust_dist.api.fit import fit
    from netclust_dist.api.predict import predict
    from netclust_dist.api.read_networks import read_networks
    from netclust_dist.api.resume import resume
    from netclust_dist.api.score import score
    from netclust_dist.api.simulate import simulate
    from netclust_dist.api.status import status
    from netclust_dist.api.study import study
    from netclust_dist.api.summarize import summarize
    from netclust_dist.models.catalog import BCDC, CER, DPSBM, HSBM, ICL, MSBM, NSBM
    from netclust_dist.networks import Networks
    from netclust_dist.report import plots
    from netclust_dist.run import Run, open_run

__all__ = [
    "BCDC", "CER", "DPSBM", "HSBM", "ICL", "MSBM", "NSBM", "InputError", "NetworkClustering",
    "Networks", "Run", "RunError", "compare", "contrast", "cut", "estimate", "features", "fit",
    "open_run", "plots", "predict", "read_networks", "resume", "score", "simulate", "status",
    "study", "summarize",
]  # fmt: skip

# Each is loaded on first use: a worker needs few of them, and `netclust --help` none. Any other
# name is a function, in the module of its own name in `api`.
_HOMES = {
    "NetworkClustering": "api.estimator",
    "Networks": "networks",
    "Run": "run",
    "open_run": "run",
    **dict.fromkeys(("BCDC", "CER", "DPSBM", "HSBM", "ICL", "MSBM", "NSBM"), "models.catalog"),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name == "plots":
        return import_module(f"{__name__}.report.plots")
    home = _HOMES.get(name, f"api.{name}")
    return getattr(import_module(f"{__name__}.{home}"), name)


def __dir__() -> list[str]:
    return __all__
