"""Who may write: one driver has the claim on a folder, and grants each chain a lease.

A writer puts its files aside under its lease, looks whether the lease still stands, and only then
moves them into place. Revoking removes the lease and then what lies aside. So a writer that was
given up for dead either sees that, or finds nothing left to move.
"""

import json
import os
import socket
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any
from uuid import uuid4

import psutil

from netclust_dist.errors import InputError, RunError, log
from netclust_dist.store.folder import Folder, StoreError

WORK = ".work"
STRIPES = f"{WORK}/stripes"  # draws that were cut up for the tiles of a similarity matrix
BEAT = 2.0  # seconds between a live driver's signs of life
SILENCE = 12.0


class NoLeaseError(RunError):
    """The lease was revoked, or this machine does not see the folder."""


def _process_space() -> str:
    """The same for two processes only if each can look the other up by its id."""
    with suppress(OSError):
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    return socket.gethostname()


def _is_running(holder: Mapping[str, Any]) -> bool | None:
    """None if it is on another machine."""
    if holder["space"] != _process_space():
        return None
    try:
        process = psutil.Process(holder["pid"])
        return abs(process.create_time() - holder["started"]) < 2 and process.status() != "zombie"
    except psutil.Error:
        return False


def _holders(folder: Folder) -> dict[str, dict[str, Any]]:
    found = {}
    for token in folder.list(f"{WORK}/claims"):
        with suppress(ValueError):
            found[token] = json.loads(folder.read(f"{WORK}/claims/{token}") or b"")
    return {token: holder for token, holder in found.items() if token[0] != "."}


def _described(holder: Mapping[str, Any]) -> str:
    return f"process {holder['pid']} on {holder['host']}"


def writer_of(folder: Folder) -> str | None:
    """Who seems to be writing now. This trusts the clocks, and so need not wait."""
    for holder in _holders(folder).values():
        running = _is_running(holder)
        if running or (running is None and time.time() - holder["beat"] < SILENCE):
            return _described(holder)
    return None


def _is_alive(folder: Folder, token: str, holder: Mapping[str, Any]) -> bool:
    if (running := _is_running(holder)) is not None:
        return running
    log.info(f"Waiting up to {SILENCE:.0f} s to see whether {_described(holder)} is alive.")
    deadline = time.monotonic() + SILENCE
    while time.monotonic() < deadline:
        time.sleep(BEAT / 4)
        if (now := _holders(folder).get(token)) != holder:
            return now is not None
    return False


class Claim:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.token = folder, uuid4().hex
        self._name = f"{WORK}/claims/{self.token}"

    def _beat(self) -> None:
        me = {"host": socket.gethostname(), "space": _process_space(), "pid": os.getpid()}
        me |= {"started": psutil.Process().create_time(), "beat": time.time()}
        self.folder.write({self._name: json.dumps(me).encode()})

    def _keep_beating(self, stop: threading.Event) -> None:
        while not stop.wait(BEAT):
            with suppress(StoreError):
                if self.folder.read(self._name) is not None:
                    self._beat()

    def confirm(self) -> None:
        if self.folder.read(self._name) is None:
            raise RunError(f"Another process has taken over {self.folder}, or removed it.")

    def grant(self) -> "Lease":
        self.confirm()
        lease = Lease(self.folder, uuid4().hex)
        self.folder.write({lease.name: b"lease"})
        return lease


@contextmanager
def claimed(folder: Folder) -> Iterator[Claim]:
    """Each claimant signs first and looks for others second, so two never both go on."""
    claim = Claim(folder)
    stop = threading.Event()
    heart = threading.Thread(target=claim._keep_beating, args=(stop,), daemon=True)
    claim._beat()
    heart.start()
    ours = [claim._name]
    try:
        for token, holder in _holders(folder).items():
            if token != claim.token and _is_alive(folder, token, holder):
                raise InputError(
                    f"{folder} is being written by {_described(holder)}. Wait for it, or stop it."
                )
            if token != claim.token:
                folder.remove([f"{WORK}/claims/{token}"])
        folder.remove([f"{WORK}/leases", f"{WORK}/aside", STRIPES])
        ours = [f"{WORK}/leases", WORK]
        yield claim
    finally:
        stop.set()
        heart.join()
        with suppress(RunError):
            claim.confirm()
            folder.remove(ours)


class Lease:
    def __init__(self, folder: Folder, token: str) -> None:
        self.folder = folder
        self.name = f"{WORK}/leases/{token}"
        self._aside = f"{WORK}/aside/{token}"

    def stands(self) -> bool:
        return self.folder.read(self.name) is not None

    def confirm(self) -> None:
        if not self.stands():
            raise NoLeaseError(socket.gethostname())

    def commit(self, into: Folder, files: Mapping[str, bytes]) -> None:
        """Put the files into a folder within the claimed one: the last, once all others are in."""
        inner = into.url.removeprefix(f"{self.folder.url}/")
        drafts = {f"{self._aside}/{i}": name for i, name in enumerate(files)}
        self.folder.write({draft: files[name] for draft, name in drafts.items()})
        self.confirm()
        *others, last = ((draft, f"{inner}/{name}") for draft, name in drafts.items())
        self.folder.move(dict(others))
        self.folder.move(dict([last]))

    def revoke(self) -> None:
        self.folder.remove([self.name, self._aside])
