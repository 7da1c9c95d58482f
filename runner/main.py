"""The `netclust` command: finding a subcommand, and turning how it ends into an exit code."""

import gc
import os
import sys
from importlib import import_module

import click

from runner import interruption

# Each is imported only when it is called, which keeps `netclust --help` quick.
COMMANDS = {
    "fit": "Fit a model to networks.",
    "resume": "Finish a run or a study, or extend a run.",
    "summarize": "Write a run's results from the draws so far.",
    "status": "Show a run's progress and diagnostics.",
    "cut": "Merge a run down to fewer communities or clusters.",
    "score": "Compare a run with known labels.",
    "predict": "Predict edges, or the clusters of new networks.",
    "features": "Give each network a row of numbers, for a classifier.",
    "compare": "Rank models by how they predict hidden edges.",
    "contrast": "Test whether, and where, groups of networks differ.",
    "export": "Write the labelled networks as GraphML.",
    "inspect": "Show what would be read, without fitting.",
    "estimate": "Find a point estimate for anyone's draws.",
    "simulate": "Simulate networks from a paper's design.",
    "study": "Run a grid of scenarios, methods and replicates.",
    "compile": "Compile the kernels ahead of time.",
    "demo": "Simulate, fit on Ray, score and report.",
    "submit": "Run any of these as a job on a Ray cluster.",
}


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        import_module("netclust_dist")  # First, since it checks that `kernels` is ours.
        command: click.Command = getattr(import_module(f"runner.commands.{cmd_name}"), cmd_name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))


@click.group(
    cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(package_name="netclust-dist")
def netclust() -> None:
    """Bayesian clustering of networks and their nodes, on a laptop or a Ray cluster."""
    from runner.progress import show_log

    show_log()


def _explain(error: BaseException) -> tuple[int, str]:
    errors = sys.modules.get("netclust_dist.errors")
    if interruption.requested or isinstance(error, KeyboardInterrupt | click.Abort):
        return 130, f"Interrupted. {interruption.way_on}"
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        return 2, error.format_message()
    if isinstance(error, click.ClickException):
        return error.exit_code, f"Error: {' '.join(error.format_message().split())}"
    if errors and isinstance(error, errors.InputError):
        return 2, f"Error: {errors.as_written(error)}"
    if isinstance(error, MemoryError):
        return 1, f"Error: out of memory. Use fewer --workers. {interruption.way_on}"
    if errors and isinstance(error, errors.RunError):
        return 1, f"Error: {errors.as_written(error)} {interruption.way_on}"
    if isinstance(error, ImportError):
        return 1, f"Error: {error} {interruption.way_on}"
    cause = f"{type(error).__name__}: {' '.join(str(error).split())[:500]}"
    return 1, f"Error: {cause}. NETCLUST_DEBUG=1 shows where. {interruption.way_on}"


def run(arguments: list[str] | None = None) -> int:
    try:
        with interruption.watched():
            return int(netclust.main(arguments, "netclust", standalone_mode=False) or 0)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("NETCLUST_DEBUG"):
            raise
        code, message = _explain(error)
        click.echo(message.strip(), err=True)
        return code


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    gc.set_threshold(200_000, 50)  # Imports make many objects, and next to no garbage.
    interruption.end_in_time()
    code = run()
    interruption.is_explained = True
    gc.freeze()  # The last collection would spend a second on them.
    sys.exit(code)
