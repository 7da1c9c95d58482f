"""Choosing an engine, and starting it."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.engine.inline import InlineEngine
from netclust_dist.engine.ray.joining import host_and_port, join
from netclust_dist.engine.tasks import Engine
from netclust_dist.errors import InputError, log
from netclust_dist.options import Options, option


@dataclass(frozen=True, kw_only=True)
class EngineOptions(Options):
    engine: str | None = option(
        None,
        "Where the work runs. By default a quick fit starts no Ray, and runs inline on all CPUs.",
        choices=("ray", "inline"),
        otherwise="ray",
    )
    workers: int | None = option(
        None,
        "At most this many at once (default: all CPUs, or 1 with --engine inline).",
        at_least=1,
    )
    address: str | None = option(None, "A Ray cluster to join (default: RAY_ADDRESS, or our own).")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.address and self.engine == "inline":
            raise InputError("--address is for --engine ray. Leave one of them out.")
        if self.address not in (None, "auto", "local"):
            host_and_port(self.address)

    def leaves_open(self, name: str) -> bool:
        return True

    def for_brief_work(self) -> "EngineOptions":
        """Starting a Ray of our own would take as long as such work, and offer no more CPUs."""
        has_cluster = self.address or os.environ.get("RAY_ADDRESS") or _is_connected()
        if self.engine or has_cluster:
            return self
        return replace(self, engine="inline", workers=self.workers or usable_cpus())


def _is_connected() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


@contextmanager
def launched(options: EngineOptions) -> Iterator[Engine]:
    """A caller's own connection to Ray is used as it is, and left open."""
    from netclust_dist.engine.compiling import Notice, noting_compilation
    from netclust_dist.engine.ray.embedded import embedded_ray, environment

    notice = Notice()
    with ExitStack() as stack:
        stack.enter_context(noting_compilation(notice))
        if options.engine == "inline":
            yield InlineEngine(min(usable_cpus(), options.workers or 1))
            return
        address = options.address or os.environ.get("RAY_ADDRESS")
        cpus = None
        if _is_connected():
            if options.address:
                log.warning("This process is already connected to Ray, so `address` is not used.")
        elif address and address != "local":
            stack.enter_context(environment({}))
            join(address)
            stack.callback(sys.modules["ray"].shutdown)
        else:
            log.info("Starting Ray.")
            cpus = stack.enter_context(embedded_ray(options.workers))
        from netclust_dist.engine.ray.pool import RayEngine

        engine = RayEngine(cpus or options.workers, cpus is None, notice)
        stack.callback(engine.release)
        yield engine
