"""How certain a stem map's total is: its sampling error, the error of its equations, and what other equations give."""

from collections.abc import Iterator, Mapping
from typing import Any

from gistools.core.equations.catalog import AUTO
from gistools.core.levels import LEVELS
from gistools.report.charts import GREEN, bars, intervals
from gistools.report.content import Block, Column, Figure, Opening, Row, Table, Unavailable, analysis
from gistools.report.pages import sampling
from gistools.report.pages.assumptions import in_a_sentence, level_names
from gistools.report.plain_warnings import BY_PLACE
from gistools.report.source import Source
from gistools.report.wording import amount, confidence, joined, pct, percent, span

# A term's name, what it is, and what would reduce it.
_TERMS = {
    "tree": ("Tree", "each tree differs from its equation", "This part gets smaller with more trees."),
    "site": (
        "Site",
        "all the trees of a site tend to differ from the equations in the same direction",
        "Measuring more trees does not reduce it. Equations fitted on this site would.",
    ),
    "fraction": ("Fraction", "each species' carbon fraction is uncertain", "Fractions measured here would reduce it."),
}
_NOT_STORED = "the result was stored without it; calculate it again"


def _range(summary: Mapping[str, Any], name: str, *, is_sum_shown: bool) -> tuple[str, str]:
    """In tonnes; or in percent, where the sum of the measured trees is no stock."""
    limits = summary[f"{name}_low_t"], summary[f"{name}_high_t"]
    if is_sum_shown:
        return span(*limits), "t"
    return " to ".join(pct(100 * (limit / summary["c_species_t"] - 1), "+") for limit in limits), ""


def _has_spread(summary: Mapping[str, Any]) -> bool:
    """One set alone gives equal limits, which must not pass for agreement."""
    return "," in (summary.get("sets_compared") or "")


def in_brief(source: Source, *, is_sum_shown: bool) -> Opening:
    summary, sampled = source.summary, sampling.in_brief(source)
    sentences, numbers = list(sampled.sentences), dict(sampled.numbers)
    if summary.get("c_species_se_t"):
        limits, unit = _range(summary, "c_species", is_sum_shown=is_sum_shown)
        interval = f"{limits} {unit}".strip()
        sentences.append(f"The errors of equations and fractions give a {confidence(summary)} interval of {interval}.")
        numbers[f"{confidence(summary)} interval, equations"] = (limits, unit and "t C")
    if _has_spread(summary):
        limits, unit = _range(summary, "c_sets", is_sum_shown=is_sum_shown)
        sentences.append(f"The equation sets that apply here give {f'{limits} {unit}'.strip()}.")
        numbers["Spread of equation sets"] = (limits, unit and "t C")
    return Opening(sentences, numbers)


@analysis("the error of the equations and fractions")
def model_error(source: Source) -> Iterator[Block]:
    summary = source.totals
    if not (se_t := summary.get("c_species_se_t")):
        raise Unavailable(_NOT_STORED if se_t is None else "there are no live trees")
    terms: list[Row] = [
        {"term": key, "name": name, "se_t": term_t, "variance_pct": 100 * (term_t / se_t) ** 2, "meaning": meaning}
        for key, (name, meaning, _) in _TERMS.items()
        for term_t in [summary[f"c_{key}_term_t"]]
    ]
    largest = max(terms, key=lambda row: row["se_t"])
    yield (
        f"The standard error of the measured trees' woody carbon is {amount(se_t)} t, or "
        f"{pct(percent(se_t, summary['c_species_t']))}. The {largest['term']} term is the largest, with "
        f"{largest['variance_pct']:.0f}% of the variance: {largest['meaning']}. {_TERMS[largest['term']][2]}"
    )
    sizes = {"": [row["se_t"] for row in terms]}
    panels = [
        intervals("Three ranges of the total", _ranges(summary), "Woody carbon (t C)"),
        bars("The terms of the error", [row["name"] for row in terms], sizes, "Standard error (t C)", colours=[GREEN]),
    ]
    caption = "The total of the measured trees, and its error. The squares of the terms add up to the variance."
    yield Figure("uncertainty", caption, panels)
    columns = [Column("name", "Term"), Column("se_t", "Standard error (t C)")]
    columns += [Column("variance_pct", "Share of variance (%)", ".1f"), Column("meaning", "Cause")]
    yield Table("error_terms", "The terms of the error.", terms, columns)


def _ranges(summary: Mapping[str, Any]) -> dict[str, tuple[float, float | None, float | None]]:
    levels = [summary[f"c_{level}_t"] for level in LEVELS]
    ranges = {
        f"{confidence(summary)} interval": (summary["c_species_low_t"], summary["c_species_high_t"]),
        "Equation sets": (summary["c_sets_low_t"], summary["c_sets_high_t"]) if _has_spread(summary) else (None, None),
        "Carbon fractions": (min(levels), max(levels)),
    }
    return {name: (summary["c_species_t"], low, high) for name, (low, high) in ranges.items() if low is not None}


@analysis("the spread over equation sets")
def other_sets(source: Source) -> Iterator[Block]:
    summary = source.totals
    if "c_sets_low_t" not in summary:
        raise Unavailable(_NOT_STORED)
    if summary["c_sets_low_t"] is None:
        raise Unavailable("the other sets could not be calculated; see the warnings")
    if not _has_spread(summary):
        yield (
            "Only one equation set applies at this place, so there is no other to compare with. "
            f"It gives {amount(summary['c_sets_low_t'])} t of woody carbon."
        )
        return
    names = {name: BY_PLACE if name == AUTO else name for name in summary["sets_compared"].split(",")}
    low, high = (
        f"{amount(summary[f'c_sets_{end}_t'])} t under {names[summary[f'sets_{end}']]}" for end in ("low", "high")
    )
    yield (
        f"The same trees were calculated with {joined(names.values())}. Their woody carbon ranges from {low} to "
        f"{high}. This range and the interval describe the same error, so do not add them."
    )


@analysis("the differences against the error")
def against_differences(source: Source) -> Iterator[Block]:
    summary, names = source.summary, level_names(source)
    if not (se_t := summary.get("c_species_se_t")):
        return
    rows = [
        {
            "level": level,
            "diff_t": diff_t,
            "se_t": se_t,
            "diff_over_se": abs(diff_t) / se_t,
            "exceeds_se": abs(diff_t) > se_t,
            "exceeds_interval": not summary["c_species_low_t"]
            <= summary[f"c_{level}_t"]
            <= summary["c_species_high_t"],
            "exceeds_fraction_term": abs(diff_t) > summary["c_fraction_term_t"],
        }
        for level in LEVELS[1:]
        for diff_t in [summary[f"diff_{level}_t"]]
    ]
    beyond = [in_a_sentence(names[row["level"]]) for row in rows if row["exceeds_se"]]
    yield (
        f"The difference from the species estimate is larger than the total's standard error for {joined(beyond)}."
        if beyond
        else "No difference between the assumptions is larger than the total's standard error."
    ) + " But a wrong fraction is a bias: it always moves the estimate in the same direction."
    columns = [
        Column("level", "Species minus", names.__getitem__),
        Column("diff_t", "Difference (t C)", "+"),
        Column("diff_over_se", "In standard errors", ".2f"),
        Column("exceeds_interval", f"Beyond the {confidence(summary)} interval"),
        Column("exceeds_fraction_term", "Larger than the fraction term"),
    ]
    yield Table("differences_and_error", "Each difference, compared with the error.", rows, columns)


def methods(source: Source) -> list[str]:
    if "c_species_se_t" not in source.summary:
        return []
    return [
        "The error of a total has three terms: one for each tree, one for the site, and one for each carbon "
        "fraction. The sizes of the first two come from felled trees. The interval does not include errors of "
        "measurement, of species names or of sampling."
    ]
