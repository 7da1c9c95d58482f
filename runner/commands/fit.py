"""`netclust fit`."""

from typing import Any

import click

import netclust_dist as nc
from netclust_dist.engine.launch import EngineOptions
from netclust_dist.engine.settings import Settings
from netclust_dist.io.options import Reading
from netclust_dist.models.catalog import MODELS, make_model
from runner import flags, printing
from runner.progress import following_chains

OWN_TABLES = {"prior_graph": "cer"}
FIRST = (
    "out", "degree_corrected", "weights", "communities", "clusters", "ordered", "directed",
    "bipartite", "quick", "until_stable", "seed",
)  # fmt: skip


class FitCommand(click.Command):
    """`fit MODEL --help` has only that model's options. They come in groups."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["model"] = next((MODELS[word] for word in args[:2] if word in MODELS), None)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        left = {str(parameter.name): parameter for parameter in self.params}
        model = ctx.meta.get("model")
        declared = {spec.name: spec for kind in MODELS.values() for spec in kind.declared()}
        of_models = {name: left.pop(name) for name in declared}
        if model:
            of_models = {spec.name: flags.as_option(spec) for spec in model.declared()}
            left = {
                name: parameter
                for name, parameter in left.items()
                if OWN_TABLES.get(name, model.name) == model.name
            }
        of_chains = [spec.name for spec in Settings.declared()]
        groups = {
            "Most used": [
                own.pop(name) for name in FIRST for own in (of_models, left) if name in own
            ],
            "The model": list(of_models.values()),
            "Chains": [left.pop(name) for name in (*of_chains, "start") if name in left],
            "Where it runs": [left.pop(spec.name) for spec in EngineOptions.declared()],
            "Output": [left.pop(name) for name in ("overwrite", "no_report")],
            "Input": list(left.values()),
        }
        for title, options in groups.items():
            with formatter.section(title):
                formatter.write_dl(
                    [row for parameter in options if (row := parameter.get_help_record(ctx))]
                )

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        model = ctx.meta.get("model")
        with formatter.section("Models"):
            formatter.write_text(flags.catalogue({model.name: model} if model else MODELS))


@click.command(cls=FitCommand)
@click.argument("model")
@click.argument("inputs", metavar="INPUT...", nargs=-1, required=True, type=flags.INPUT)
@flags.out
@flags.overwrite
@click.option("--no-report", is_flag=True, help="Skip report.html, which `summarize` can add.")
@flags.of(Settings, EngineOptions)
@click.option(
    "--start",
    type=flags.PLACE,
    metavar="RUN",
    help="Go on from an earlier run on some of these networks, and keep its numbers for groups.",
)
@flags.of_any(MODELS)
@flags.nodes
@flags.network_table
@click.option(
    "--unobserved",
    type=flags.INPUT,
    metavar="FILE",
    help="Pairs to leave out, and predict.  [block models]",
)
@click.option(
    "--prior-graph", type=flags.INPUT, metavar="FILE", help="The prior's mode graph.  [cer]"
)
@flags.of(Reading)
def fit(
    model: str, inputs: tuple[str, ...], out: str, overwrite: bool, no_report: bool, **values: Any
) -> None:
    """Fit MODEL, one of those below, to the networks in files or folders."""
    values = flags.given(values)
    options = Settings.take(values).to_dict() | EngineOptions.take(values).to_dict()
    options["start"] = values.pop("start", None)
    reading = Reading.take(values).to_dict()
    reading |= {
        name: values.pop(name, None)
        for name in ("nodes", "network_table", "unobserved", "prior_graph")
    }
    chosen = make_model(model, values)
    networks = nc.read_networks(inputs, same_nodes=chosen.same_nodes, **reading)
    with following_chains(out, "restarts" if chosen.greedy else "sweeps") as progress:
        run = nc.fit(
            networks,
            chosen,
            out,
            overwrite=overwrite,
            report=not no_report,
            progress=progress,
            **options,
        )
    printing.results(run, out)
