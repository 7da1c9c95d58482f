"""A Ray of our own, which listens on loopback, contacts nothing, and leaves nothing behind."""

import logging
import os
import secrets
import signal
import site
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

from netclust_dist.engine.cpus import usable_cpus
from netclust_dist.errors import RunError, one_line

# Ray's sockets lie 75 characters below it, and their paths may have 107, or 103 on macOS.
LONGEST_TMPDIR = 28 if sys.platform == "linux" else 24


@contextmanager
def environment(values: Mapping[str, str]) -> Iterator[None]:
    """Set these, and afterwards undo that and whatever Ray has set."""
    before = dict(os.environ)
    os.environ.update(values)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before)


def private_settings() -> dict[str, str]:
    return {
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # else Ray swaps loopback for the outside address
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_enable_worker_prestart": "0",  # They would lack the real home, and go unused.
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
    }


def private_home(folder: Path) -> dict[str, str]:
    """Without this file in its home, a Ray head asks the clouds' metadata addresses where it is."""
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    return {"HOME": str(folder), "PYTHONUSERBASE": site.getuserbase()}  # for `pip install --user`


def _real_home(otherwise: str) -> str:
    """In a container, a user may have no home."""
    try:
        return str(Path.home())
    except RuntimeError:
        return otherwise


def connect(**arguments: Any) -> None:
    """`ray.init`, quietly, and leaving this process its own handlers."""
    import ray

    handler = signal.getsignal(signal.SIGTERM)
    hook = sys.excepthook
    try:
        with warnings.catch_warnings(action="ignore"):
            ray.init(logging_level=logging.ERROR, log_to_driver=False, **arguments)
    finally:
        sys.excepthook = hook
        if threading.current_thread() is threading.main_thread() and handler is not None:
            signal.signal(signal.SIGTERM, handler)


def _reread_settings(*, needed: bool) -> None:
    """Ray reads the environment once. If it was imported before, only private calls help."""
    try:
        _reread_privately()
    except (ImportError, AttributeError, TypeError) as error:
        if needed:
            raise RunError(
                "This version of Ray cannot be kept to loopback once it has been imported. Fit "
                'before you import ray, call ray.init yourself, or give engine="inline".'
            ) from error


def _reread_privately() -> None:
    from ray._private import ray_constants

    flag = ray_constants.env_bool
    ray_constants.ENABLE_RAY_CLUSTER = flag(
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", not ray_constants.IS_WINDOWS_OR_OSX
    )
    ray_constants.RAY_ENABLE_UV_RUN_RUNTIME_ENV = flag("RAY_ENABLE_UV_RUN_RUNTIME_ENV", True)
    core: Any = sys.modules["ray._raylet"]
    core.Config.initialize("")
    core.AuthenticationTokenLoader.instance().reset_cache()


def _processes(folder: str) -> list[psutil.Process]:
    """Ray's processes: those of our children that name `folder`, and their descendants."""
    ours = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if any(folder in word for word in child.cmdline()):
                ours += [child, *child.children(recursive=True)]
    return ours


def _stop(folder: str) -> None:
    """Shut Ray down, and kill the workers that would outlive that for a while."""
    import ray

    ours = _processes(folder)
    try:
        ray.shutdown()
    finally:
        for process in ours:
            with suppress(psutil.Error):
                process.kill()


@contextmanager
def _sweeper(folder: str) -> Iterator[None]:
    pids = (str(process.pid) for process in _processes(folder))
    command = [sys.executable, "-P", str(Path(__file__).with_name("sweeper.py")), folder, *pids]
    quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, start_new_session=True, **quiet
    ) as sweeper:
        try:
            yield
        finally:
            sweeper.kill()


@contextmanager
def embedded_ray(most_cpus: int | None) -> Iterator[int]:
    """Start a Ray and connect to it. Yields its number of CPUs."""
    short = None if len(os.fsencode(tempfile.gettempdir())) <= LONGEST_TMPDIR else "/tmp"
    with ExitStack() as stack:
        try:
            scratch = tempfile.TemporaryDirectory(
                prefix="nc", dir=short, ignore_cleanup_errors=True
            )
        except OSError as error:
            raise RunError(
                f"Ray needs a folder for its sockets: {one_line(error)}. Set TMPDIR to one whose "
                f"path has at most {LONGEST_TMPDIR} characters, or give --engine inline."
            ) from error
        folder = stack.enter_context(scratch)
        was_imported = "ray" in sys.modules
        stack.callback(_reread_settings, needed=False)
        stack.enter_context(environment(private_settings()))
        _reread_settings(needed=was_imported)
        cpus = min(usable_cpus(), most_cpus or sys.maxsize)
        home = {"HOME": _real_home(folder)}
        stack.callback(_stop, folder)
        os.environ.update(private_home(Path(folder)))
        try:
            connect(
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                runtime_env={"env_vars": home},
                _node_ip_address="127.0.0.1",
                _temp_dir=folder,
            )
        except Exception as error:
            raise RunError(f"Ray did not start: {one_line(error)}. Try --engine inline.") from error
        os.environ.update(home)
        with _sweeper(folder):
            yield cpus
