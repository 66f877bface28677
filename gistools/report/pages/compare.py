"""The page of a comparison: the same trees under other equations, roots or fractions, as in Xing et al."""

import re
from collections.abc import Iterator

from gistools.core.coverage import HALF_COVERED
from gistools.core.quoting import identifier
from gistools.report.charts import bars
from gistools.report.content import Block, Column, Figure, Opening, Page, Row, Section, Table, Unavailable, analysis
from gistools.report.maps import Key, map_figure
from gistools.report.neighbours import effective_sample
from gistools.report.pages import facts
from gistools.report.pages.assumptions import fallbacks, weighing_methods
from gistools.report.pages.general import cell_layers, excluded_rows, opening_of
from gistools.report.pages.living import against_standard
from gistools.report.source import Source
from gistools.report.wording import amount, counted, p_value, pct, plain, sentence_case
from gistools.stems.compare.choices import QUANTITIES

_NAMES = {
    "woody": "woody biomass",
    "aboveground": "biomass above ground",
    "root": "root biomass",
    "total": "biomass above and below ground",
    "c_species": "woody carbon",
    "c_total": "total carbon",
}
_MOST_MAPS = 6
_METHODS = (
    "A change is the alternative minus the reference, and a percentage is relative to the reference. Totals are "
    "plain sums of the measured trees. Means and paired t-tests use the cells or plots that have trees. Incomplete "
    "hectares are left out, as in Xing et al. 2019. So are subplots that are less than half inside the plot."
)


def page(source: Source) -> Page:
    finest = cell_layers(source)[0]
    maps = _maps(source, finest)
    sections = [
        Section("Where the choice matters", maps[:1]),
        Section("The totals under each choice", _totals(source)),
        Section("More maps", maps[1:]),
        Section("Fractions by species", _fractions(source)),
        Section("Changes by cell and group", _comparison(source, finest[:-1])),
        Section("The equations and data behind the reference", [*fallbacks(source), *excluded_rows(source)]),
    ]
    methods = [*weighing_methods(source), _METHODS]
    if source.option("by").lower() == "cover":
        methods.append("A cell is deciduous below 30% gymnosperm biomass, coniferous above 70%, and mixed between.")
    return Page("Forest carbon under other methods", opening_of(source, _answer), sections, methods)


def _slugs(source: Source, layer: str) -> list[str]:
    """Each alternative's part of the columns' names, in order. Every alternative moves the total carbon."""
    names = [name for name in source.columns(layer) if name.startswith("c_total_") and name.endswith("_kg")]
    slugs = [slug for name in names if (slug := name[8:-3]) not in ("", "reference")]
    # A column of the user's may be spelled alike. It comes before ours.
    return slugs[1 - len(_alternatives(source)) :] if source.has("alternatives") else slugs


def _alternatives(source: Source) -> list[Row]:
    """The reference first. A group of the user's may be called "all" too, but comes later."""
    rows = source.rows_of("alternatives", "WHERE \"group\" = 'all'")
    return rows[: len({row["alternative"] for row in rows})]


def _answer(source: Source) -> Opening:
    summary, units = source.summary, source.units
    per_ha = summary["c_species_t_ha"]
    per_ha = "" if per_ha is None else f" ({units.text(per_ha, 't per hectare', amount)})"
    area = f" on {units.text(summary['area_ha'], 'ha', plain)}" if summary["area_ha"] else ""
    sentences = [
        f"Under the reference, {summary['equations']} with roots by {summary['roots']}, the woody carbon of the "
        f"{counted(summary['n_trees'], source.row_word)} measured{area} is "
        f"{amount(summary['c_species_t'])} t{per_ha}, or {amount(summary['co2e_t'])} t of CO₂ equivalent.",
        f"Using {summary['against']} changes the {_NAMES[summary['change_of']]} by {pct(summary['change_pct'], '+')}.",
    ]
    totals = [value for key, value in summary.items() if key.startswith("c_total_") and key.endswith("_t")]
    low, high = amount(min(totals)), amount(max(totals))
    sentences.append(f"Over the {len(totals)} choices, carbon with foliage and roots ranges from {low} to {high} t.")
    numbers = {
        "Woody carbon, reference": (amount(summary["c_species_t"]), "t C"),
        "Total carbon, reference": (amount(summary["c_total_t"]), "t C"),
        "Total carbon, all choices": (f"{low} to {high}", "t C"),
    }
    return Opening(sentences, numbers, facts.of_stand(source))


@analysis("the maps of the change")
def _maps(source: Source, layer: str) -> Iterator[Block]:
    slugs, columns = _slugs(source, layer), source.columns(layer)
    names = [re.sub(r"(^|_)(roots|fractions)_", r", \2 ", slug).removeprefix(", ") for slug in slugs]
    if source.has("alternatives"):
        names = [row["alternative"] for row in _alternatives(source)[1:]]
    key = Key("Change from the reference (%)", above="more", below="less")
    for quantity in ("aboveground", "root", "total", "c_species"):
        titles = {
            column: name
            for slug, name in zip(slugs, names, strict=True)
            if (column := f"change_{quantity}_{slug}_pct") in columns and _shows(quantity, name)
        }
        if titles:
            caption = (
                f"The change in {_NAMES[quantity]} in each {layer[:-1]}: red is more than the reference, blue less."
            )
            caption += f" Only the first {_MOST_MAPS} alternatives are drawn." * (len(titles) > _MOST_MAPS)
            shown = dict(list(titles.items())[:_MOST_MAPS])
            yield map_figure(source, f"{quantity}_change_maps", caption, layer, shown, key)


def _shows(quantity: str, alternative: str) -> bool:
    """Whether a map would be new: another root method does not change what is above ground."""
    changed = {part.partition(" ")[0] for part in alternative.split(", ") if " " in part}
    if quantity == "c_species":
        return changed == {"fractions"}
    return "fractions" not in changed and (quantity != "aboveground" or "roots" not in changed)


@analysis("the totals under each choice")
def _totals(source: Source) -> Iterator[Block]:
    others = _alternatives(source)[1:21]
    changes = {name: [row[f"change_{name}_pct"] or 0.0 for row in others] for name in QUANTITIES}
    shown = [name for name in ("aboveground", "root", "total", "c_total") if any(changes[name])]
    values = [0.0, *(value for name in shown for value in changes[name])]
    limits, labels = (1.08 * min(values), 1.08 * max(values)), [row["alternative"] for row in others]
    panels = [bars(sentence_case(_NAMES[n]), labels, {"": changes[n]}, "Change (%)", limits=limits) for n in shown]
    yield Figure("changes", "The change of each total from the reference.", panels)
    columns = [Column("alternative", "Choice")]
    for name in ("aboveground", "root", "c_species", "c_total"):
        columns += [
            Column(f"{name}_t", f"{sentence_case(_NAMES[name])} (t)"),
            Column(f"change_{name}_pct", "%", "+.1f"),
        ]
    rows = source.rows_of("alternatives")
    group = (lambda row: f"Group: {row['group']}") if any(row["group"] != "all" for row in rows) else None
    yield Table("alternatives", "The totals of the measured trees, and their changes.", rows, columns, group)


@analysis("standard against living carbon")
def _fractions(source: Source) -> Iterator[Block]:
    if source.option("against_fractions"):
        reference, *others = _alternatives(source)
        estimates = {reference["fractions"]: "c_species_kg"}
        for slug, row in zip(_slugs(source, "trees"), others, strict=True):
            if row["alternative"].startswith("fractions "):
                estimates.setdefault(row["fractions"], f"c_species_{slug}_kg")
        yield from against_standard(source, estimates)


def _add_effective_sizes(source: Source, rows: list[Row]) -> None:
    """To the tests over all the subplots."""
    slugs = dict(
        zip((row["alternative"] for row in _alternatives(source)[1:]), _slugs(source, "subplots"), strict=True)
    )
    for row in rows:
        change = f"change_{row['quantity']}_{slugs.get(row['alternative'])}_t_ha"
        if (
            (row["scale"], row["group"]) == ("subplot", "all")
            and row["t"] is not None
            and source.has("subplots", change)
        ):
            row |= effective_sample(source, "subplots", identifier(change), f"n_trees > 0 AND {HALF_COVERED}")


@analysis("the tables by cell and group")
def _comparison(source: Source, scale: str) -> Iterator[Block]:
    rows = source.rows_of("comparison")
    if not rows:
        raise Unavailable("the stems have no cells or plots with an area")
    scale = scale if any(row["scale"] == scale for row in rows) else rows[0]["scale"]
    yield (
        "Both methods use the same trees, so these paired tests are nearly always significant. Judge by the size of "
        f"the change. There is no test for a single {scale}, or if all have the same change."
    )
    columns = [
        Column("group", "Group"),
        Column("n", sentence_case(f"{scale}s")),
        Column("reference_mean_t_ha", "Reference (t/ha)", ",.2f"),
        Column("reference_sd_t_ha", "SD", ",.2f", "t/ha"),
        Column("other_mean_t_ha", "Alternative (t/ha)", ",.2f"),
        Column("other_sd_t_ha", "SD", ",.2f", "t/ha"),
        Column("change_mean_t_ha", "Change (t/ha)", "+,.2f"),
        Column("change_mean_pct", "Mean change (%)", "+.1f"),
        Column("change_sd_pct", "SD", ".1f"),
        Column("t", "t", ",.1f"),
        Column("p", "p", p_value),
    ]
    if scale == "subplot" and source.has("subplots") and source.has("alternatives"):
        _add_effective_sizes(source, rows)
        columns.append(Column("n_effective", "Effective subplots", ",.0f"))
        yield "Where neighbouring subplots are alike, p is too small: they count only as the effective number."
    for quantity, words in _NAMES.items():
        own = [row for row in rows if row["quantity"] == quantity]
        shown = [row for row in own if row["scale"] == scale and _shows(quantity, row["alternative"])]
        shown *= quantity not in ("woody", "c_total")
        ordered = [*shown, *(row for row in own if row not in shown)]
        caption = f"{sentence_case(words)} by {scale}: means and standard deviations (SD)."
        yield Table("comparison", caption, ordered, columns, lambda row: row["alternative"], min(len(shown), 40))
