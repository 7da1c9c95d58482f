"""`netclust compile`."""

import click

from kernels.compiler.cache import CACHE
from netclust_dist.api.compile_kernels import compile_kernels, variants


@click.command()
@click.argument("models", metavar="[MODEL]...", nargs=-1)
@click.option(
    "--all", "everything", is_flag=True, help="Also weights, degree correction and all samplers."
)
def compile(models: tuple[str, ...], everything: bool) -> None:
    """Compile the kernels of these models, or of all, so that no fit has to wait for it."""
    chosen = list(variants(models, everything=everything))
    click.echo("Compiling. This takes a few minutes.", err=True)
    compile_kernels(chosen)
    click.echo(f"The kernels are in {CACHE}.")
