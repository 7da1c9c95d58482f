"""Choosing an engine, and starting it."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from netclust_dist.engine.ray.joining import host_and_port, join
from netclust_dist.engine.tasks import Engine, InlineEngine
from netclust_dist.errors import InputError, log
from netclust_dist.options import Options, option


@dataclass(frozen=True, kw_only=True)
class EngineOptions(Options):
    engine: str = option("ray", "Where the work runs.", choices=("ray", "inline"))
    workers: int | None = option(None, "At most this many at once (default: all CPUs).", at_least=1)
    address: str | None = option(None, "A Ray cluster to join (default: RAY_ADDRESS, or our own).")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.address and self.engine == "inline":
            raise InputError("--address is for --engine ray. Leave one of them out.")
        if self.address not in (None, "auto", "local"):
            host_and_port(self.address)


@contextmanager
def launched(options: EngineOptions) -> Iterator[Engine]:
    """A caller's own connection to Ray is used as it is, and left open."""
    from netclust_dist.engine.compiling import Notice, noting_compilation
    from netclust_dist.engine.ray.embedded import embedded_ray, environment

    notice = Notice()
    with ExitStack() as stack:
        stack.enter_context(noting_compilation(notice))
        if options.engine == "inline":
            yield InlineEngine()
            return
        address = options.address or os.environ.get("RAY_ADDRESS")
        cpus = None
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            if options.address:
                log.warning("This process is already connected to Ray, so `address` is not used.")
        elif address and address != "local":
            stack.enter_context(environment({}))
            join(address)
            stack.callback(sys.modules["ray"].shutdown)
        else:
            cpus = stack.enter_context(embedded_ray(options.workers))
        from netclust_dist.engine.ray.pool import RayEngine

        engine = RayEngine(cpus or options.workers, cpus is None, notice)
        stack.callback(engine.release)
        yield engine
