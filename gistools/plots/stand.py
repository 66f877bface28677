"""The stand as a whole: whether the design fits the table's units and columns, and the trees their species."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from gistools.plots.census import Census
from gistools.readers.table import Column
from gistools.stemtable.counts import may_be_expansion
from gistools.stemtable.doubts import Cure, Doubt, Level, cure, stop, voice, warning
from gistools.stemtable.sizes import DENSE_M2_HA, SPARSE_M2_HA, Cause
from gistools.stemtable.units import AREA_M2, LENGTH_M, PER_HA
from gistools.stemtable.unused import ignoring
from gistools.stemtable.words import known, names_a

# These designs give each plot the same area or weight, so plots that are merged add up.
_PER_PLOT = ("plot-area", "plot-radius", "baf", "expansion", "plot_area")
# Under these, plots add up only if each has coordinates of its own, so that they lie on one another.
_MAPPED = ("stems", "hull", "extent")
_PLACES = ("a_plot", "a_site", "a_block", "a_subplot")
_RICH_M2_HA = 70
_MOST_TREES_HA = 100_000
# The mean diameter that the trees of a species seldom pass.
_THICK_CM = {"small_genus": 40, "giant_genus": 200, None: 90}


def judge_stand(census: Census, totals: Mapping[str, Any]) -> None:
    """Stop or warn where the summed stand is not plausible. `totals` has `basal_area_m2_ha` and `trees_ha`."""
    stems, m2_ha = census.stems, totals["basal_area_m2_ha"]
    doubts = list(_doubt_expansion(census))
    missed = list(_missed_plots(census, m2_ha)) if m2_ha else []
    # A basal area that is possible clears the diameters, but a prism gives the same one in any unit.
    is_cleared = m2_ha and m2_ha <= DENSE_M2_HA and census.layout and census.layout.design.source != "baf"
    is_explained = any(m2_ha * cause.factor <= DENSE_M2_HA for cause in missed if m2_ha > DENSE_M2_HA)
    thick = None if is_cleared or is_explained else _doubt_thickness(census)
    if thick and thick.level is Level.STOP:
        voice(census.workspace, thick)
    if not (m2_ha and stems.check_basal_area(census.workspace, m2_ha, [*missed, *_other_causes(census)])):
        doubts += [*_doubt_plots(census, m2_ha, missed), *filter(None, [thick])]
    if (totals["trees_ha"] or 0) > _MOST_TREES_HA:
        doubts.append(
            warning(f"There are {totals['trees_ha']:,.0f} stems per hectare, which is plausible only for seedlings.")
        )
    voice(census.workspace, *doubts)


def _doubt_thickness(census: Census) -> Doubt | None:
    """Diameters that are too large for their species."""
    stems = census.stems
    if "dbh" in stems.interpretation.units or stems.has_counts:
        return None
    names = dict(census.workspace.rows(f"SELECT _name, _scientific_name FROM {census.names}"))
    thick = []
    for use in stems.names:
        genus = (names.get(use.name) or "").partition(" ")[0].lower()
        mean_cm = math.sqrt(use.basal_area_m2 / use.n_stems * 40_000 / math.pi)
        if mean_cm > _THICK_CM[next((group for group in _THICK_CM if group and genus in known(group)), None)]:
            thick.append((use, mean_cm))
    n_thick = sum(use.n_stems for use, _ in thick)
    if n_thick < 2 or 2 * n_thick < sum(use.n_stems for use in stems.names):
        return None
    use, mean_cm = max(thick, key=lambda found: found[0].n_stems)
    name = names.get(use.name) or use.name or "tree"
    finding = f"By {stems.roles['dbh'].name}, the average {name} is {mean_cm:,.0f} cm thick, which is rare."
    cures = cure("If the diameters are mm", dbh_unit="mm"), cure("If they are cm", dbh_unit="cm")
    # Heights that fit the diameters speak for large trees, and a few trees may have been chosen for their size.
    is_sure = n_thick >= 3 and not any(key == "shaped_dbh_cm" and n for (_, key), n in stems.survey.sums.items())
    return (stop if is_sure else warning)(finding, *cures)


def _missed_plots(census: Census, m2_ha: float) -> Iterator[Cause]:
    """The unused columns that may tell plots apart: by their name, or because their values come in blocks of rows."""
    assert census.layout
    stems, unused = census.stems, census.stems.unused
    is_mapped = census.layout.design.source in _MAPPED
    may_be_merged = m2_ha > _RICH_M2_HA if is_mapped else census.layout.design.source in _PER_PLOT
    if not may_be_merged or stems.interpretation.options.column.get("plot") == "none":
        return
    named = [c for c in unused.columns if names_a(c.name, *_PLACES) or c in stems.restarts]
    columns = unused.columns if m2_ha > DENSE_M2_HA else named
    if not columns:
        return
    values = {name: name for name in ("_plot", "_species", "_x", "_y", *(column.sql for column in columns))}
    rows = census.workspace.table("sample", f"FROM {unused.sample(values, f'{stems.relation} WHERE _reason IS NULL')}")
    terms = {
        "n_rows": "count(*)",
        "n_filled": "count(_value)",
        "n_plots": "count(DISTINCT row(_plot))",
        "n_parts": "count(DISTINCT (_plot, _value))",
        "n_blocks": "count_if(_is_new)",
        "is_of_species": "count(DISTINCT (_species, _value)) = count(DISTINCT row(_species))",
    }
    is_new = "(_plot, _value) IS DISTINCT FROM lag((_plot, _value)) OVER (PARTITION BY _index ORDER BY _row)"
    all_terms = f"struct_pack({', '.join(f'{name} := {sql}' for name, sql in terms.items())})"
    for column, seen in unused.measure_each(columns, all_terms, rows, beside=f"{is_new} AS _is_new").items():
        in_blocks = seen["n_blocks"] <= 1.2 * seen["n_parts"] <= 1.1 * seen["n_rows"] and not seen["is_of_species"]
        is_filled = seen["n_filled"] >= 0.9 * seen["n_rows"]
        if seen["n_parts"] > seen["n_plots"] and is_filled and (column in named or in_blocks):
            if is_mapped and not _overlap(census, rows, column):
                continue
            yield Cause(_as_plot(census, column), seen["n_plots"] / seen["n_parts"], is_missed_plot=True)


def _overlap(census: Census, rows: str, column: Column) -> bool:
    """Whether the stems of each value spread over most of their plot."""
    spread = "(max(_x) - min(_x)) * (max(_y) - min(_y))"
    parts = f"SELECT _plot, {spread} AS _part FROM {rows} GROUP BY _plot, {column.sql}"
    wholes = f"SELECT _plot AS _of, {spread} AS _whole FROM {rows} GROUP BY _plot"
    both = f"({parts}) JOIN ({wholes}) ON _plot IS NOT DISTINCT FROM _of"
    return bool(census.workspace.value(f"SELECT avg(_part / nullif(_whole, 0)) > 0.5 FROM {both}"))


def _as_plot(census: Census, column: Column) -> Cure:
    parts = [*census.stems.interpretation.expressions.labels["plot"].columns, column]
    return cure(f"If each {column.name} is a plot", column={"plot": "+".join(part.name for part in parts)})


def _doubt_plots(census: Census, m2_ha: float, missed: list[Cause]) -> list[Doubt]:
    """The stand is possible as it is, but it would be so with more plots too."""
    for cause in missed:
        if m2_ha * cause.factor >= SPARSE_M2_HA:
            column = census.stems.table.find(cause.cure.options["column"]["plot"].rpartition("+")[2])
            assert column
            finding = (
                f"Column {column.name} is not used, but it may tell plots apart. The basal area is {m2_ha:,.1f} m2/ha, "
                f"and would then be {m2_ha * cause.factor:,.1f}."
            )
            level = stop if m2_ha > _RICH_M2_HA else warning
            return [level(finding, cause.cure, ignoring(column, "If the area is that of all its parts"))]
    return []


def _other_causes(census: Census) -> Iterator[Cause]:
    assert census.layout
    stems, layout = census.stems, census.layout
    source, plots = layout.design.source, layout.listed.plots
    stated = {*stems.interpretation.units, *stems.interpretation.options.unit}
    if source in ("plot-area", "plot_area") and "plot_area" not in stated:
        for unit, name in (("ha", "hectares"), ("ac", "acres"), ("ft2", "square feet")):
            is_rare = (unit == "ha") == (stems.interpretation.units.get("dbh") == "in")
            yield Cause(cure(f"If the area is in {name}", unit={"plot_area": unit}), 1 / AREA_M2[unit], is_rare=is_rare)
    if source == "plot-area" and len(plots) > 1 and "plot_area" not in stated:
        each_m2 = round((plots[0].area_m2 or 0) / len(plots), 6)
        yield Cause(cure("If the area is that of all plots together", plot_area=each_m2), len(plots))
    if source == "plot-area" and stems.has_counts and plots[0].area_m2:
        roles = {"expansion": stems.roles["count"].name, "count": "none"}
        per_ha = cure("If the counts are per hectare, leave out the area and", column=roles)
        yield Cause(per_ha, plots[0].area_m2 / 1e4)
    if source == "expansion" and "expansion" not in stated:
        yield Cause(cure("If the trees are per acre", unit={"expansion": "per_acre"}), PER_HA["ac"])
    if source in _MAPPED and stems.crs is None and stems.xy_unit_m is None:
        yield Cause(cure("If the coordinates are feet", xy_unit="ft"), LENGTH_M["ft"] ** -2)


def _doubt_expansion(census: Census) -> Iterator[Doubt]:
    assert census.layout
    stems, unused = census.stems, census.stems.unused
    is_settled = "expansion" in stems.interpretation.options.column
    if is_settled or census.layout.design.source not in (None, "stems", "plot-area"):
        return
    for column in filter(may_be_expansion, unused.columns):
        sample = unused.sample({"_value": stems.table.number(column)})
        if census.workspace.value(f"SELECT min(_value) >= 1 AND count(_value) > 0.9 * count(*) FROM {sample}"):
            as_role = cure("To use it in place of an area", column={"expansion": column.name})
            yield warning(f"Column {column.name} is not used. It may give the trees per hectare of each row.", as_role)
            return
