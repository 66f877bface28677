"""The page of a laboratory sheet: carbon fractions by tissue, and what the preparation does to them."""

from collections.abc import Iterator

from gistools.report.charts import intervals
from gistools.report.content import Block, Column, Figure, Opening, Page, Section, Table, Unavailable, analysis
from gistools.report.pages.general import excluded_rows, opening_of
from gistools.report.source import Source
from gistools.report.wording import counted, p_value

_MOST_SPECIES = 10
_CORRECTION = (
    "The corrected fraction is the analyser's value times the sample's remaining mass divided by its oven-dry mass, "
    "minus the carbon dissolved in its water. The volatile mass is the mass lost in the oven, and carbon density is "
    "the fraction times the tissue's density."
)
_MIXED_MODEL = (
    "The methods are compared in a linear mixed model, with a mean for each species and tissue, and random effects for "
    "the tree and the core if the sheet distinguishes them. Its p-values are Tukey's."
)


def page(source: Source) -> Page:
    comparison = _comparison(source)
    sections = [
        Section("The fractions", [*_fractions(source), *excluded_rows(source)]),
        Section("The methods of preparation", comparison),
    ]
    methods = [_CORRECTION, *[_MIXED_MODEL] * any(isinstance(block, Table) for block in comparison)]
    return Page("Carbon fractions from the laboratory", opening_of(source, _answer), sections, methods)


def _answer(source: Source) -> Opening:
    summary = source.summary
    sentences = [
        f"The sheet gives {counted(summary['n_fractions'], 'carbon fraction')} for "
        f"{counted(summary['n_species'], 'species', 'species')}, from {counted(summary['n_samples'], 'sample')}."
    ]
    numbers = {"Samples": (f"{summary['n_samples']:,}", "")}
    if source.has("fractions") and (rows := source.rows_of("fractions", "ORDER BY carbon_fraction")):
        ends = {f"{row['carbon_fraction']:.3f}": f"{row['species']}, {row['tissue']}" for row in (rows[0], rows[-1])}
        span = " to ".join(f"{fraction} ({name})" for fraction, name in ends.items())
        sentences.append(f"By the method {summary['method']}, {'they run from' if len(ends) > 1 else 'it is'} {span}.")
        numbers["Carbon fractions"] = (" to ".join(ends), "")
    if source.has("method_comparisons"):
        for row in source.rows_of("method_comparisons", "WHERE scope = 'all' ORDER BY abs(difference) DESC LIMIT 1"):
            sentences.append(
                f"The methods differ most between {row['method']} and {row['against']}, by {row['difference']:+.4f}."
            )
    return Opening(sentences, numbers)


def _with_error(value: float, se: float | None) -> tuple[float, float | None, float | None]:
    return (value, None, None) if se is None else (value, value - se, value + se)


@analysis("the fractions")
def _fractions(source: Source) -> Iterator[Block]:
    rows = source.rows_of("fractions")
    species: dict[str, dict[str, tuple[float, float | None, float | None]]] = {}
    for row in rows:
        species.setdefault(row["species"], {})[row["tissue"]] = _with_error(row["carbon_fraction"], row["se"])
    ends = [0.5, *(end for own in species.values() for each in own.values() for end in each if end is not None)]
    limits = min(ends) - 0.005, max(ends) + 0.005
    panels = [intervals(name, own, "Carbon fraction (g/g)", 0.5, limits) for name, own in species.items()]
    caption = "The fractions, plus or minus one standard error. Red is above the standard 0.5, blue below."
    yield Figure("fractions", caption, panels[:_MOST_SPECIES])
    columns = [
        Column("tissue", "Tissue"),
        Column("carbon_fraction", "Fraction", ".4f"),
        Column("sd", "SD", ".4f"),
        Column("se", "SE", ".4f"),
        Column("n", "Samples"),
        Column("volatile_mass_fraction", "Volatile mass (g/g)", ".3f"),
        Column("carbon_density_g_cm3", "Carbon density (g/cm³)", ".3f"),
    ]
    yield Table("fractions", "The corrected fractions.", rows, columns, lambda row: row["species"], 80)


@analysis("the comparison of methods")
def _comparison(source: Source) -> Iterator[Block]:
    if "," not in (source.summary.get("methods") or ",") or not (rows := source.rows_of("method_comparisons")):
        raise Unavailable("the sheet has too few methods or samples to compare")
    overall = {
        f"{row['method']} minus {row['against']}": _with_error(row["difference"], row["se"])
        for row in rows
        if row["scope"] == "all"
    }
    panels = [intervals("All samples", overall, "Difference in carbon fraction (g/g)", 0)] if overall else []
    yield Figure("methods", "The differences between the methods, plus or minus one standard error.", panels)
    columns = [Column("method", "Method"), Column("against", "Minus"), Column("difference", "Difference", "+.4f")]
    columns += [Column("se", "SE", ".4f"), Column("p_value", "p", p_value)]
    caption = "Each pair of methods over all samples, within each tissue and within each species."
    yield Table("method_comparisons", caption, rows, columns, lambda row: f"{row['subset']} (n = {row['n']:,})", 60)
    if source.has("species_means"):
        columns = [Column("method", "Method"), Column("carbon_fraction", "Fraction", ".4f"), Column("se", "SE", ".4f")]
        caption = "The model's mean over each species' tissues."
        yield Table("species_means", caption, source.rows_of("species_means"), columns, lambda row: row["species"])
