"""The models, by name. Adding one to MODELS registers it everywhere."""

from collections.abc import Mapping
from typing import Any

from netclust_dist.errors import InputError, quoted
from netclust_dist.models.base import Model
from netclust_dist.models.bcdc import BCDC
from netclust_dist.models.cer import CER
from netclust_dist.models.dpsbm import DPSBM
from netclust_dist.models.hsbm import HSBM
from netclust_dist.models.icl import ICL
from netclust_dist.models.msbm import MSBM
from netclust_dist.models.nsbm import NSBM

MODELS: dict[str, type[Model[Any]]] = {m.name: m for m in (NSBM, HSBM, BCDC, DPSBM, CER, ICL, MSBM)}


def make_model(name: str, options: Mapping[str, Any]) -> Model[Any]:
    if name not in MODELS:
        raise InputError(f"No model is named {quoted(name)}. Choose from {', '.join(MODELS)}.")
    return MODELS[name].of(options, name)
