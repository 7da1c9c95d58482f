"""`submit`: any other command as a job, through Ray's Jobs API."""

import logging
import os
import shlex
import shutil
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from netclust_dist.engine.ray.embedded import environment
from netclust_dist.errors import InputError, RunError, log, one_line, quoted
from netclust_dist.io.locations import is_url
from runner import flags, interruption

PACKAGES = ("kernels", "netclust_dist", "runner")
LARGEST_UPLOAD = 99 * 2**20  # bytes
LOST_CONTACT = 60.0  # seconds


def _parsed(arguments: tuple[str, ...]) -> click.Context:
    root = click.get_current_context().find_root()
    assert isinstance(root.command, click.Group)
    command = root.command.get_command(root, arguments[0])
    if command is None or arguments[0] == "submit":
        raise InputError(f"{quoted(arguments[0])} is no command to submit. Try: -- fit nsbm ...")
    return command.make_context(arguments[0], list(arguments[1:]), parent=root)


def _given(job: click.Context) -> list[tuple[click.Parameter, list[Any]]]:
    return [
        (parameter, list(value) if isinstance(value := job.params[name], tuple) else [value])
        for parameter in job.command.params
        if job.get_parameter_source(name := str(parameter.name)) is ParameterSource.COMMANDLINE
    ]


def _local_inputs(job: click.Context) -> list[Path]:
    paths = [
        Path(v)
        for parameter, values in _given(job)
        if parameter.type is flags.INPUT
        for v in values
        if not is_url(v)
    ]
    if job.info_name == "study":
        from netclust_dist.studies.grid import read_study

        named = read_study(job.params["source"]).files()
        return [*paths, *named] if paths[0].is_file() else []
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: No such file or directory. Check the path.")
    return paths


def _files_in(path: Path) -> list[Path]:
    """Itself, or those below it that are not hidden."""
    if not path.is_dir():
        return [path]
    shown = (entry for entry in path.iterdir() if not entry.name.startswith("."))
    return [file for entry in shown for file in _files_in(entry)]


def _require_small(paths: list[Path]) -> None:
    size = sum(file.stat().st_size for file in {f for path in paths for f in _files_in(path)})
    if size > LARGEST_UPLOAD:
        raise InputError(
            f"The inputs have {size / 2**20:,.0f} MiB, and a Jobs server takes under 100. Compress "
            "them, or copy them to a bucket and give a URL such as s3://bucket/edges.csv."
        )


def _ship(paths: list[Path], archive: zipfile.ZipFile) -> dict[Path, str]:
    """Pack the inputs, each where it was among the others. Returns their paths for the job.

    Ray's own packer would leave out whatever lies in a folder named venv.
    """
    whole = {path: Path(os.path.abspath(path)) for path in paths}  # noqa: PTH100
    top = os.path.commonpath([path.parent for path in whole.values()] or [Path("/")])
    for file in sorted({file for path in whole.values() for file in _files_in(path)}):
        archive.write(file, Path("inputs", file.relative_to(top)))
    return {
        path: str(Path("inputs", absolute.relative_to(top))) for path, absolute in whole.items()
    }


def _command(job: click.Context, shipped: dict[Path, str]) -> list[str]:
    options = []
    positional = []
    for parameter, values in _given(job):
        if parameter.type is flags.INPUT:
            values = [shipped.get(Path(value), value) for value in values]
        elif parameter.type is flags.PLACE and not is_url(values[0]):
            # A relative path would lie in the job's own folder, which Ray deletes.
            values = [Path(values[0]).absolute()]
            log.info(f"{values[0]} is taken as a path on the Ray cluster's machines.")
        if not isinstance(parameter, click.Option):
            positional += values
        elif parameter.is_flag:
            options.append((parameter.opts if values[0] else parameter.secondary_opts)[-1])
        elif parameter.multiple:
            options += [word for value in values for word in (parameter.opts[-1], value)]
        else:
            options += [parameter.opts[-1], *values]
    return ["python", "-m", "runner", *map(str, [job.info_name, *options, "--", *positional])]


def _start(client: Any, job: click.Context) -> str:
    with tempfile.TemporaryDirectory() as scratch:
        packed, code = Path(scratch, "job.zip"), Path(scratch, "code")
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            line = shlex.join(_command(job, _ship(_local_inputs(job), archive)))
            archive.writestr("command.txt", line)  # Ray would strip a lone folder at the top.
        for name in PACKAGES:
            source = Path(__file__).parents[2] / name
            shutil.copytree(source, code / name, ignore=shutil.ignore_patterns("__pycache__"))
        needs = {"working_dir": str(packed), "py_modules": [str(code / name) for name in PACKAGES]}
        try:
            return str(client.submit_job(entrypoint=line, runtime_env=needs))
        except Exception as error:
            raise RunError(f"The Jobs server did not take the job: {one_line(error)}.") from error


def _follow(client: Any, name: str) -> int:
    shown = 0
    heard = time.monotonic()
    while True:
        try:
            state = client.get_job_info(name)
            logs = client.get_job_logs(name)
        except (OSError, RuntimeError) as error:
            if time.monotonic() - heard > LOST_CONTACT:
                raise RunError(
                    f"Lost contact with job {name}, which may still be running."
                ) from error
        else:
            click.echo(logs[shown:], nl=False)
            shown = len(logs)
            heard = time.monotonic()
            if state.status == "SUCCEEDED":
                return 0
            if state.status.is_terminal():
                if (code := state.driver_exit_code or 0) <= 0:
                    log.warning(f"Job {name}: {one_line(state.message)}.")
                return 130 if state.status == "STOPPED" else max(code, 1)
        time.sleep(1)


@click.command(context_settings={"allow_interspersed_args": False})
@click.option(
    "--address", required=True, metavar="URL", help="The Jobs server, as http://HOST:8265."
)
@click.option("--detach", "--no-wait", is_flag=True, help="Print the job's id and return.")
@click.argument("arguments", metavar="-- ARGS...", nargs=-1, required=True, type=click.UNPROCESSED)
def submit(address: str, detach: bool, arguments: tuple[str, ...]) -> int:
    """Run `netclust ARGS` on a Ray cluster, with this package and the local inputs shipped along.

    A cluster with token authentication needs RAY_AUTH_MODE=token and RAY_AUTH_TOKEN here.
    """
    job = _parsed(arguments)
    _require_small(_local_inputs(job))
    if not address.startswith(("http://", "https://")):
        raise InputError(
            f"--address must be a URL such as http://HOST:8265, not {quoted(address)}."
        )
    with environment({"RAY_API_SERVER_ADDRESS": address, "RAY_ADDRESS": address}):
        from ray.job_submission import JobSubmissionClient

        logging.getLogger("ray.dashboard.modules.dashboard_sdk").setLevel(logging.ERROR)
        logging.getLogger("ray").setLevel(logging.ERROR)
        try:
            client = JobSubmissionClient(address)
        except Exception as error:
            raise InputError(
                f"Cannot use the Jobs server at {address}: {one_line(error, 200)}. "
                "Check the address, RAY_AUTH_MODE and RAY_AUTH_TOKEN."
            ) from None
        name = _start(client, job)
        log.info(
            f"Submitted. Its logs: {shlex.join(['ray', 'job', 'logs', '--address', address, name])}"
        )
        if detach:
            click.echo(name)
            return 0
        interruption.is_patient = True
        try:
            return _follow(client, name)
        except KeyboardInterrupt:
            client.stop_job(name)
            interruption.way_on = f"Job {name} is stopping. To go on, submit `resume`."
            raise
