"""Work in copies of this process. They are cheap, since they need import nothing again.

Only a process whose other threads hold no lock may be copied: the command's own, before it has
begun its work, and those copies.
"""

import os
import signal
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


class Fork:
    """Runs `work` with its end of `connection`. If that fails, the other end finds it closed."""

    def __init__(self, work: Callable[[Any], None]) -> None:
        self.connection: Connection
        self.connection, theirs = Pipe()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of threads
            self._pid = os.fork()
        if self._pid:
            theirs.close()
            return
        try:
            signal.set_wakeup_fd(-1)
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_DFL)
            self.connection.close()
            work(theirs)
        finally:
            os._exit(0)

    def end(self) -> None:
        self.connection.close()
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(self._pid, signal.SIGKILL)
            os.waitpid(self._pid, 0)


def side_by_side(
    function: Callable[[Item], Result], items: Sequence[Item], processes: int
) -> list[Result]:
    """Of at most 256 items. Each process takes the next ticket from a pipe until none is left."""
    tickets, source = os.pipe()
    os.write(source, bytes(range(len(items))))
    os.close(source)

    def share() -> dict[int, Result]:
        found = {}
        while ticket := os.read(tickets, 1):
            found[ticket[0]] = function(items[ticket[0]])
        return found

    forks = [Fork(lambda connection: connection.send(share())) for _ in range(processes - 1)]
    try:
        found = share()
        for fork in forks:
            found |= fork.connection.recv()
    finally:
        os.close(tickets)
        for fork in forks:
            fork.end()
    return [found[place] for place in range(len(items))]
