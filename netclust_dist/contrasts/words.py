"""The sentences of a contrast, which the terminal, the page and Python share."""

from math import isnan

from netclust_dist.columns import Column
from netclust_dist.contrasts.result import LEVEL, Contrast
from netclust_dist.errors import counted, joined

TITLES = {
    "overall": "Overall",
    "descriptor": "Descriptors of whole networks",
    "cluster": "Clusters: the share of networks in each",
    "block": "Blocks of the home communities",
    "component": "Connected components of the strong pairs",
    "node": "The leading nodes",
    "pair": "The leading pairs",
}
DESCRIPTORS = {
    "density": "density",
    "total_weight": "total weight",
    "log_nodes": "the number of nodes",
    "log_mean_degree": "mean degree",
    "transitivity": "transitivity",
    "degree_variation": "the variation of degrees",
    "assortativity": "assortativity",
}
TOTALS = ("density", "total_weight")  # A difference in these shows in most other features.


def p_text(p: float) -> str:
    """Two digits, or more where two would put it on the other side of the level."""
    texts = (f"{p:.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if (float(text) <= LEVEL) == (p <= LEVEL))


def _differing_descriptors(contrast: Contrast) -> dict[str, float]:
    rows = contrast.rows("descriptor")
    return {row.feature: row.p for row in rows.itertuples() if row.p <= LEVEL}


def _claim(contrast: Contrast) -> str:
    first, *others = (column.name for column in contrast.design.by)
    if others:
        return f"the effect of {first} depends on {joined(others)}"
    return f"the networks differ by {first}"


def _places(contrast: Contrast) -> str:
    """Where there are findings, other than in the totals."""
    places = [DESCRIPTORS[name] for name in _differing_descriptors(contrast) if name not in TOTALS]
    for level in ("cluster", "block", "component", "node", "pair"):
        if count := int((contrast.rows(level)["p"] <= LEVEL).sum()):
            places.append(counted(count, level))
    return joined(places) if places else ""


def answer_sentences(contrast: Contrast) -> list[str]:
    """A difference in density comes first, since it may explain all the others."""
    claim = _claim(contrast)
    differing = _differing_descriptors(contrast)
    totals = [
        f"{DESCRIPTORS[name]} (p = {p_text(differing[name])})"
        for name in TOTALS
        if name in differing
    ]
    places = _places(contrast)
    overall = contrast.rows("overall")["p"].tolist()
    p = f" (p = {p_text(overall[0])})" if overall else ""
    if overall and overall[0] <= LEVEL:
        where = f", in {places}" if places else "" if totals else ", though in no single feature"
        sentence = f"{claim} overall{p}{where}."
    elif places:
        sentence = f"{claim} in {places}" + (f", but not overall{p}." if p else ".")
    else:
        sentence = f"there is no evidence that {claim}{' in any other way' * bool(totals)}{p}."
    sentences = [sentence]
    if totals:
        first = f"{claim} in {joined(totals)}, which alone can make other features differ."
        sentences.insert(0, first)
    if contrast.adjust:
        sentences[0] = f"adjusted for {joined(contrast.adjust)}, {sentences[0]}"
    return [sentence[0].upper() + sentence[1:] for sentence in sentences]


def answer(contrast: Contrast) -> str:
    return " ".join(answer_sentences(contrast))


def advice(contrast: Contrast) -> list[str]:
    totals = [name for name in TOTALS if name in _differing_descriptors(contrast)]
    if not totals:
        return []
    what = joined([DESCRIPTORS[name] for name in totals])
    return [f"To see what differs beyond the {what}, add {','.join(totals)} to --adjust."]


def _step(column: Column) -> str:
    if column.levels is None:
        return f"for one unit more of {column.name}"
    return f"from {column.name} {column.levels[0]} to {column.levels[1]}"


def effect(contrast: Contrast) -> str:
    """What an effect is, and its interval."""
    first, *others = contrast.design.by
    if contrast.design.n_tested > 1:
        if not others and first.levels is not None:
            count = len(first.levels)
            return f"An effect is the highest of the {count} groups' means, less the lowest."
        return (
            "An effect is the range of the interaction's coefficients, among which the first group "
            "of each column has 0."
        )
    if others:
        steps = ", and that ".join(map(_step, others))
        said = f"An effect is how much the change {_step(first)} grows {steps}."
    elif first.levels is None:
        said = f"An effect is the change {_step(first)}."
    else:
        said = (
            f"An effect is the mean where {first.name} is {first.levels[1]}, less that where it is "
            f"{first.levels[0]}."
        )
    return f"{said} Its 95% interval is not corrected for the number of features."


def sheet(contrast: Contrast, level: str, most: int) -> tuple[list[str], list[list[str]], int]:
    """The header, the leading rows, and how many more there are."""
    part = contrast.rows(level)
    statistic = "F" if contrast.design.n_tested > 1 else "t"
    name, form = {"overall": ("mean r²", ".3g"), "component": ("pairs", ",.0f")}.get(
        level, (statistic, ".2f")
    )
    has_intervals = bool(part["lower"].notna().any())
    rows = []
    for row in part.head(most).itertuples():
        cells = [f"{row.effect:.3g}", *[f"{row.lower:.3g} to {row.upper:.3g}"] * has_intervals]
        cells += [f"{row.statistic:{form}}", p_text(row.p) + " *" * (row.p <= LEVEL)]
        untested = [""] * (len(cells) - 1) + ["not tested"]
        rows.append([row.feature, *(untested if isnan(row.statistic) else cells)])
    return (
        [level, "effect", *["95% interval"] * has_intervals, name, "p"],
        rows,
        len(part) - len(rows),
    )


def references(contrast: Contrast) -> list[str]:
    """The topics of the works that `methods` cites, in its order."""
    return [
        "permuted residuals",
        "corrected p",
        *["network-based statistic"] * ("pair" in contrast.ends),
    ]


def _model_sentences(contrast: Contrast) -> list[str]:
    design = contrast.design
    units = design.units
    sample = counted(len(units.unit), "network")
    if units.averaged_by:
        alike = [units.averaged_by, *(column.name for column in design.by if units.within)]
        sample += f", averaged by {joined(alike)} into {counted(len(units.strata), 'unit')}"
    factors = [
        column.name if column.levels is None else f"{column.name} ({len(column.levels)} groups)"
        for column in design.by
    ]
    model = factors[0] if len(factors) == 1 else f"{joined(factors)} with their interaction"
    model += f", adjusted for {joined(design.adjust)}" if design.adjust else ""
    model += f", with an intercept for each {units.within}" if units.within else ""

    count = f"{contrast.permutations:,}"
    count = f"all {count} distinct" if contrast.is_exact else f"{count} random"
    moves = "permutations" + (f" within each {units.within}" if units.within else "")
    moves = f"changes of sign, one for each {units.within}" if design.flips_signs else moves
    seed = "" if contrast.is_exact else f" (seed {contrast.seed})"
    tested = "the interaction" if len(factors) > 1 else contrast.name
    return [
        f"On {sample}, each feature was fitted by a linear model of {model}.",
        f"The residuals of the model without {tested} went through {count} {moves} [1]{seed}, and "
        "each statistic was compared with the largest of its level, which controls the chance of "
        "any false finding there [2].",
    ]


def methods(contrast: Contrast) -> str:
    sentences = _model_sentences(contrast)
    if "block" in contrast.ends or len(contrast.rows("cluster")):
        sentences.append(f"Any clusters and communities were fitted without {contrast.name}.")
    if "pair" in contrast.ends:
        value = "weight, or 0" if contrast.is_weighted else "presence"
        block = ", and a block's the mean" if "block" in contrast.ends else ""
        strong = f"|t| > {contrast.threshold:g}"
        strong = strong if contrast.design.n_tested == 1 else f"an F as rare as {strong}"
        sentences += [
            f"A pair's feature is its edge's {value}, a node's the sum over its pairs{block}.",
            "The overall statistic is the mean partial r² of the pairs that vary.",
            f"Pairs with {strong} were joined into connected components, each of which was tested "
            "by its number of pairs [3].",
        ]
    if contrast.has_gaps:
        sentences.append(
            "A network that lacks a node or a pair was left out of that feature's test, and its "
            "sums over several pairs were estimated from those that it has."
        )
    return " ".join(sentences)
