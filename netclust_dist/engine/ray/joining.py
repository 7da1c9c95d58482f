"""Joining a Ray cluster that is already there."""

import socket
from contextlib import suppress
from urllib.parse import urlsplit

from netclust_dist.errors import InputError, one_line, quoted


def host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        place = urlsplit(address if "://" in address else f"//{address}")
        if place.hostname and place.port and not place.scheme.startswith("http"):
            return place.hostname, place.port
    raise InputError(
        f"The Ray address {quoted(address)} is not HOST:PORT. For a Jobs server, use submit."
    )


def join(address: str) -> None:
    from netclust_dist.engine.ray.embedded import connect

    place = None if address == "auto" else host_and_port(address)
    try:
        if place:  # Ray itself would try for minutes.
            socket.create_connection(place, timeout=10).close()
        connect(address=address)
    except Exception as error:
        raise InputError(
            f"Cannot join the Ray cluster at {quoted(address)}: {one_line(error, 200)}. "
            "Check --address or RAY_ADDRESS, and RAY_AUTH_TOKEN."
        ) from None
