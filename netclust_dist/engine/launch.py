"""Choosing an engine, and starting it."""

import os
import socket
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from urllib.parse import urlsplit

from netclust_dist.engine.base import Engine, InlineEngine
from netclust_dist.errors import InputError, log, one_line, quoted
from netclust_dist.options import Options, option


@dataclass(frozen=True, kw_only=True)
class Machines(Options):
    engine: str = option("ray", "Where the work runs.", choices=("ray", "inline"))
    workers: int | None = option(None, "At most this many at once (default: all CPUs).", at_least=1)
    address: str | None = option(None, "A Ray cluster to join (default: RAY_ADDRESS, or our own).")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.address and self.engine == "inline":
            raise InputError("--address is for --engine ray. Leave one of them out.")
        if self.address not in (None, "auto", "local"):
            _host_and_port(self.address)


def _host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        place = urlsplit(address if "://" in address else f"//{address}")
        if place.hostname and place.port and not place.scheme.startswith("http"):
            return place.hostname, place.port
    raise InputError(
        f"The Ray address {quoted(address)} is not HOST:PORT. For a Jobs server, use submit."
    )


def _join(address: str) -> None:
    from netclust_dist.engine.embedded import connect

    place = None if address == "auto" else _host_and_port(address)
    try:
        if place:  # Ray itself would try for minutes.
            socket.create_connection(place, timeout=10).close()
        connect(address=address)
    except Exception as error:
        raise InputError(
            f"Cannot join the Ray cluster at {quoted(address)}: {one_line(error, 200)}. "
            "Check --address or RAY_ADDRESS, and RAY_AUTH_TOKEN."
        ) from None


@contextmanager
def launched(machines: Machines) -> Iterator[Engine]:
    """A caller's own connection to Ray is used as it is, and left open."""
    from netclust_dist.engine.compiling import Notice, compiling_once
    from netclust_dist.engine.embedded import embedded_ray, environment

    notice = Notice()
    with ExitStack() as stack:
        stack.enter_context(compiling_once(notice))
        if machines.engine == "inline":
            yield InlineEngine()
            return
        address, cpus = machines.address or os.environ.get("RAY_ADDRESS"), None
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            if machines.address:
                log.warning("This process is already connected to Ray, so `address` is not used.")
        elif address and address != "local":
            stack.enter_context(environment({}))
            _join(address)
            stack.callback(sys.modules["ray"].shutdown)
        else:
            cpus = stack.enter_context(embedded_ray(machines.workers))
        from netclust_dist.engine.pool import RayEngine

        engine = RayEngine(cpus or machines.workers, cpus is None, notice)
        stack.callback(engine.release)
        yield engine
