"""Letting a command's report be drawn beside it."""

import click

from netclust_dist.report.painter import painter_beside
from runner.main import OWN_PROCESS


def start_painter(workers: int | None) -> None:
    """Before the command's work. The painter ends with the command."""
    context = click.get_current_context()
    if context.obj == OWN_PROCESS:
        context.with_resource(painter_beside(workers))
