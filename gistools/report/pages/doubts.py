"""The stems of two censuses that a crew should check, and what correcting them does to the change."""

from collections.abc import Iterator

from gistools.report.charts import COLOURS, PALE, points, scatter
from gistools.report.content import Block, Column, Figure, Table, Unavailable, analysis
from gistools.report.source import MOST_POINTS, Source
from gistools.report.wording import amount, counted, joined

_MOST_LISTED = 20
# Each doubt in a table's cell, and after a number of stems.
_DOUBTS = {
    "fast_growth": ("grew too fast", "grew too fast"),
    "shrank_much": ("shrank", "shrank by more than a normal error of measurement"),
    "moved_hom": ("measured at another height", "had a new height of measurement"),
}
_FLAGS = {
    "shrank": ("Shrank", "negative growth"),
    "fast_growth": ("Grew implausibly fast", "growth or recruit"),
    "changed_species": ("Changed species", "growth"),
    "changed_method": ("Changed equation or source of height", "growth"),
    "revived": ("Came back to life", "recruit"),
    "newly_measured": ("Alive before, but not measured", "recruit"),
    "unmeasured": ("Alive, but no longer measured", "loss"),
}
_SIZES = [Column("dbh_before_cm", "Before (cm)", ".1f"), Column("dbh_after_cm", "After (cm)", ".1f")]


def _in_words(codes: str) -> str:
    """A stem's doubts, or its flags."""
    words = {flag: name.lower() for flag, (name, _) in (_FLAGS | _DOUBTS).items()}
    return "; ".join(words.get(code, code) for code in codes.split(","))


@analysis("the corrected change")
def correction(source: Source) -> Iterator[Block]:
    summary = source.totals
    if "n_corrected" not in summary:
        raise Unavailable("the result was stored without it; calculate it again")
    if not summary["n_corrected"]:
        yield "No survivor's growth is doubtful, so there is nothing to correct."
        return
    reasons = [f"{n:,} {words}" for doubt, (_, words) in _DOUBTS.items() if (n := summary[f"n_doubt_{doubt}"])]
    yield (
        f"The growth of {counted(summary['n_corrected'], 'survivor')} is doubtful: "
        f"{joined(reasons)}. Each is given the mean growth of the other survivors of its size. "
        f"The corrected net change is {amount(summary['c_net_corrected_t'], sign='+')} t. Without the correction it is "
        f"{amount(summary['c_net_t'], sign='+')} t."
    )
    if source.has("doubtful"):
        rows = source.rows_of("doubtful", "ORDER BY abs(c_net_kg - c_net_corrected_kg) DESC, tree_id")
        places = [Column("plot", "Plot"), Column("subplot_id", "Subplot", str)]
        columns = [Column("tree_id", "Stem"), *(c for c in places if any(row.get(c.key) for row in rows))]
        columns += [Column("scientific_name", "Species"), Column("doubts", "Doubt", _in_words), *_SIZES]
        columns += [Column("c_net_kg", "Measured (kg C)", "+"), Column("c_net_corrected_kg", "Corrected (kg C)", "+")]
        caption = "The doubtful survivors for a crew to check, with the largest correction first."
        yield Table("stems_to_check", caption, rows, columns, most_rows=_MOST_LISTED)


@analysis("the flags")
def flags(source: Source) -> Iterator[Block]:
    summary = source.totals
    if not summary["n_flagged"]:
        return
    yield (
        f"Flags mark {counted(summary['n_flagged'], 'stem')}, with a net {amount(summary['c_flagged_t'], sign='+')} t "
        "of carbon. Do not remove these stems from the sum, because the result would be biased: the flags mark every "
        "stem that shrank, but only the fastest growth."
    )
    rows = [
        {
            "flag": flag,
            "name": name,
            "counted_as": fate,
            "n_stems": summary[f"n_{flag}"],
            "c_net_t": summary[f"c_{flag}_t"],
        }
        for flag, (name, fate) in _FLAGS.items()
        if f"n_{flag}" in summary
    ]
    columns = [Column("name", "The stem"), Column("counted_as", "Counts as"), Column("n_stems", "Stems")]
    yield Table("flags", "A stem can have several flags.", rows, [*columns, Column("c_net_t", "Net (t C)", "+")])
    if source.has("trees"):
        not_listed = "doubts IS NULL" if source.has("doubtful") and source.has("trees", "doubts") else "true"
        worst = source.records(
            f"SELECT tree_id, scientific_name, flags, dbh_before_cm, dbh_after_cm, c_net_kg "
            f"FROM {source.layer('trees')} WHERE flags IS NOT NULL AND {not_listed} "
            "ORDER BY abs(c_net_kg) DESC, tree_id LIMIT 10"
        )
        columns = [Column("tree_id", "Stem"), Column("scientific_name", "Species"), Column("flags", "Flag", _in_words)]
        columns += [*_SIZES, Column("c_net_kg", "Net (kg C)", "+")]
        name = "flagged_stems" if "n_corrected" in summary else "stems_to_check"
        yield Table(name, "The largest changes among the flagged stems that are not corrected.", worst, columns)


@analysis("the survivors' growth")
def growth(source: Source) -> Iterator[Block]:
    mark, word = ("doubts", "Doubtful") if source.has("trees", "doubts") else ("flags", "Flagged")
    rows = source.sample(
        f"SELECT before_row, dbh_before_cm, dbh_after_cm - dbh_before_cm AS growth_cm, {mark} IS NOT NULL AS is_marked "
        f"FROM {source.layer('trees')} WHERE fate = 'survivor'",
        "before_row",
        "dbh_before_cm * (1 + pow(growth_cm, 2))",
    )
    series = [
        points([row for row in rows if row["is_marked"] == is_marked], "dbh_before_cm", "growth_cm", label, colour)
        for label, colour, is_marked in ((f"Not {word.lower()}", PALE, False), (word, COLOURS[5], True))
    ]
    labels = "Earlier diameter (cm)", "Change in diameter (cm)"
    panels = scatter({"Survivors": series}, *labels, levels=[0], units=source.units)
    sampled = " The points are a sample that favours large stems and large changes." * (len(rows) == MOST_POINTS)
    yield Figure("diameter_growth", f"The survivors' growth in diameter.{sampled}", panels)


def methods(source: Source) -> list[str]:
    if "n_corrected" not in source.summary:
        return []
    fastest = source.option("max_growth")
    limit = f"{float(fastest):g} cm" if fastest else "the run's limit"
    return [
        f"A survivor is doubtful if it grew by more than {limit} a year, shrank by more than four standard deviations "
        "of a measurement (Condit's rule), or was measured at a height that differs by over 5%. The corrected net "
        "gives it the mean carbon growth of the other survivors in the same diameter class at the first census."
    ]
