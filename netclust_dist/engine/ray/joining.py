"""Joining a Ray cluster that is already there."""

import socket
from contextlib import suppress
from urllib.parse import urlsplit

import psutil

from netclust_dist.errors import InputError, one_line, quoted

ONLY_ON_A_NODE = (
    "--address works only on a node of that Ray cluster. From elsewhere, use "
    "`netclust submit --address http://HOST:8265 -- ...`."
)


def host_and_port(address: str) -> tuple[str, int]:
    with suppress(ValueError):
        place = urlsplit(address if "://" in address else f"//{address}")
        if place.hostname and place.port and not place.scheme.startswith("http"):
            return place.hostname, place.port
    raise InputError(
        f"The Ray address {quoted(address)} is not HOST:PORT. For a Jobs server, use submit."
    )


def _has_ray_node() -> bool:
    return any(process.info["name"] == "raylet" for process in psutil.process_iter(["name"]))


def join(address: str) -> None:
    from netclust_dist.engine.ray.embedded import connect

    place = None if address == "auto" else host_and_port(address)
    cannot = f"Cannot join the Ray cluster at {quoted(address)}"
    try:
        if place:  # Ray itself would try for minutes.
            socket.create_connection(place, timeout=10).close()
    except OSError as error:
        raise InputError(
            f"{cannot}: {one_line(error, 200)}. Check --address or RAY_ADDRESS. {ONLY_ON_A_NODE}"
        ) from None
    if not address.startswith("ray://") and not _has_ray_node():
        raise InputError(f"{cannot}: this machine is none of its nodes. {ONLY_ON_A_NODE}")
    try:
        connect(address=address)
    except Exception as error:
        raise InputError(
            f"{cannot}: {one_line(error, 200)}. Check RAY_AUTH_TOKEN. {ONLY_ON_A_NODE}"
        ) from None
