"""`netclust export`."""

import io
import re

import click

import netclust_dist as nc
from netclust_dist.errors import InputError
from netclust_dist.store.folder import open_folder
from runner import flags

DEFAULT = "networks.graphml"
NOT_IN_XML = rb"[\x00-\x08\x0b\x0c\x0e-\x1f]"


@click.command()
@flags.run
@click.option(
    "-o", "--out", type=flags.PLACE, metavar="FILE", help=f"A file or URL.  [RUN/{DEFAULT}]"
)
@flags.overwrite
def export(run: str, out: str | None, overwrite: bool) -> None:
    """Write the networks with their labels and confidences as GraphML, for Gephi or Cytoscape."""
    from networkx import write_graphml_xml

    graph = nc.open_run(run).to_networkx()
    home, slash, name = (out or f"{run}/{DEFAULT}").rpartition("/")
    folder = open_folder(home or slash or ".")
    if out and not overwrite and name in folder.list(deep=False):
        raise InputError(f"{out} exists. To replace it, give --overwrite.")
    write_graphml_xml(graph, content := io.BytesIO(), named_key_ids=False)
    folder.write({name: re.sub(NOT_IN_XML, "\ufffd".encode(), content.getvalue())})
    click.echo(f"Wrote {out or f'{run}/{DEFAULT}'}.")
