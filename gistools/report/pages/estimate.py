"""The page of `estimate`: the totals, their maps, their groups and their course over the years."""

from collections.abc import Iterator, Sequence

from gistools.inventory.attributes import Attribute, all_attributes
from gistools.report.content import Block, Column, Opening, Page, Row, Section, Table, analysis
from gistools.report.pages import estimate_figures as figures
from gistools.report.pages.general import opening_of
from gistools.report.source import Source
from gistools.report.wording import counted, joined, mass, pct, plain, rough, sentence_case

_POOLS = {
    "c_live_ag": "live plants above ground",
    "c_live_bg": "live roots",
    "c_dead_wood": "dead wood",
    "c_litter": "litter",
    "c_soil": "soil",
}
# The trees' part of a pool, which lacks the understory.
_TREE_POOLS = {"c_tree_ag": ("c_live_ag", "live trees above ground"), "c_tree_bg": ("c_live_bg", "live trees' roots")}
_AREAS = {"state": "State", "region": "Region", "zone": "Zone", "county": "County"}
_ERRORS = "SE is the sampling error: one standard error, in percent of the estimate."


def page(source: Source) -> Page:
    attributes = _attributes(source)
    has_several_states = source.summary.get("n_states", 2) > 1
    sections = [
        Section("The estimates", [*_totals(source, attributes), *figures.pools(source, list(_POOLS))]),
        Section("Where it is", figures.maps(source, attributes)),
        Section("By group", figures.groups(source, attributes)),
        Section("Over the years", figures.years(source, attributes)),
        Section("By state", _by_area(source, attributes, "state") if has_several_states else []),
    ]
    smaller = [*["region"] * has_several_states, "zone", "county"]
    appendix = Section("other areas", [block for kind in smaller for block in _by_area(source, attributes, kind)])
    title = "Forest carbon" if all(each.name.startswith("c_") for each in attributes) else "The forest"
    opening = opening_of(source, lambda _: _answer(source, attributes))
    sections = [section for section in sections if section.blocks]
    return Page(f"{title} in the US inventory", opening, sections, _methods(source, attributes), [appendix])


def _attributes(source: Source) -> list[Attribute]:
    known = all_attributes()
    if names := source.summary.get("attributes"):
        return [known[name] for name in names.split(",") if name in known]
    if source.has("estimates"):
        held = {
            row["attribute"] for row in source.records(f"SELECT DISTINCT attribute FROM {source.layer('estimates')}")
        }
        return [each for each in known.values() if each.name in held]
    layers = [layer for layer in figures.LAYERS if source.has(layer)]
    return [each for each in known.values() if any(source.has(layer, each.columns["total"]) for layer in layers)]


def _total(source: Source, attribute: Attribute, value: float) -> str:
    if attribute.unit == "t":
        return mass(value)
    return source.units.text(value, attribute.total_unit, lambda total: plain(float(f"{total:.3g}")))


def _answer(source: Source, attributes: Sequence[Attribute]) -> Opening:
    summary, units = source.summary, source.units
    place = joined(summary["states"].split(", ")) if summary["n_states"] < 4 else f"{summary['n_states']} states"
    known = [each for each in attributes if summary[each.columns["total"]] is not None]
    if not known:
        why = "they have no year of evaluation in common" if summary["end_year"] is None else "its columns are blank"
        return Opening([f"There is no total for {place}, because {why}. The tables below give what there is."])
    land = "timberland" if summary["land"] == "timberland" else "forest"
    area = units.text(summary["forest_ha"], "ha", "{:,.0f}".format)
    years = " to ".join(dict.fromkeys(str(year) for year in (summary["start_year"], summary["end_year"]) if year))
    sentences = [
        f"The inventory of {years} finds {area} of {land} in {place}"
        + f", counting only where {summary['filters']}" * bool(summary["filters"])
        + f". The estimates are based on {counted(summary['n_plots'], 'plot')}."
    ]
    has_pools = {"c_total", *_POOLS} <= {each.name for each in known} and summary["c_total_t"] > 0
    numbers = {}
    for each in [each for each in known if not (has_pools and each.name in _POOLS)][:3]:
        total, error, per_ha = (summary.get(each.columns.get(key, "")) for key in ("total", "total_se_pct", "per_ha"))
        assert total is not None
        density = "" if per_ha is None else f", or {units.text(per_ha, each.per_ha_unit, rough)}"
        sentences.append(f"{each.label}: {_total(source, each, total)}{density}. The sampling error is {pct(error)}.")
        value, _, unit = _total(source, each, total).partition(" ")
        numbers[each.label] = (value, unit)
        if per_ha is not None and not numbers.get(per_area := f"Per {units.area_word}") and len(numbers) == 1:
            numbers[per_area] = (rough(units.value(per_ha, each.per_ha_unit)), units.label(each.per_ha_unit))
    if has_pools:
        shares = sorted(((summary[f"{name}_t"] / summary["c_total_t"], words) for name, words in _POOLS.items()))
        told = (f"{words} {share:.0%}" for share, words in reversed(shares))
        sentences.append(f"Of that carbon, the pools hold these shares: {joined(told)}.")
        numbers["Sampling error"] = (pct(summary["c_total_se_pct"]), "")
    return Opening(sentences, numbers, _facts(source, years, {each.name for each in known}))


def _facts(source: Source, years: str, names: set[str]) -> dict[str, str]:
    summary = source.summary
    facts = {"Inventory years": f"{years}.", "Equations": "FIA's own, as in this edition of FIADB."}
    if summary["filters"]:
        facts["Counted only"] = f"Where {summary['filters']}."
    if not any(name.startswith("c_") for name in names):
        return facts
    whole = [name for name in _POOLS if names & {name, "c_total"}]
    trees = [(pool, words) for name, (pool, words) in _TREE_POOLS.items() if name in names and pool not in whole]
    absent = [words for name, words in _POOLS.items() if name not in (*whole, *dict(trees))]
    absent = [*["understory"] * bool(trees), *absent, "harvested wood"]
    counted_pools = [*(words for _, words in trees), *(_POOLS[name] for name in whole)]
    return facts | {
        "Pools counted": f"{sentence_case(joined(counted_pools))}.",
        "Not counted": f"{sentence_case(joined(absent))}.",
    }


@analysis("the table of totals")
def _totals(source: Source, attributes: Sequence[Attribute]) -> Iterator[Block]:
    summary, units, rows = source.totals, source.units, []
    for each in attributes:
        row: Row = {"attribute": each.name, "label": each.label, "unit": each.unit}
        row |= {
            key: summary.get(each.columns.get(key, "")) for key in ("total", "total_se_pct", "per_ha", "per_ha_se_pct")
        }
        if row["total"] is not None:
            row["total_shown"], row["total_unit"] = (
                units.value(row["total"], each.total_unit),
                units.label(each.total_unit),
            )
            row["density_shown"] = units.value(row["per_ha"], each.per_ha_unit)
            row["density_unit"] = "" if row["per_ha"] is None else units.label(each.per_ha_unit)
            rows.append(row)
    columns = [
        Column("label", "Attribute"),
        Column("total_shown", "Total", ",.0f"),
        Column("total_unit", "Unit"),
        Column("total_se_pct", "SE (%)", ".1f"),
        Column("density_shown", f"Per {units.area_word}", ",.2f"),
        Column("density_unit", "Unit"),
        Column("per_ha_se_pct", "SE (%)", ".1f"),
    ]
    yield Table("totals", f"The whole area, in {summary['end_year']}. {_ERRORS}", rows, columns)


@analysis("a table of estimates")
def _by_area(source: Source, attributes: Sequence[Attribute], area_type: str) -> Iterator[Block]:
    """A table for the first attributes; the others are in its CSV."""
    rows = source.rows_of("estimates", f"WHERE area_type = '{area_type}'")
    # The warnings name a zone by its id.
    keys = [Column("area_id", "zone_id")] * (area_type == "zone") + [Column("area", _AREAS[area_type])]
    keys += [Column("end_year", "Year", str)] * (len({row["end_year"] for row in rows}) > 1)
    keys += [Column("group_name", "Group")] * source.has("estimates", "group_name")
    for place, each in enumerate(attributes):
        own = [row for row in rows if row["attribute"] == each.name]
        caption = f"{each.label}, by {area_type}. {_ERRORS}"
        most_rows = 0 if place >= figures.most_shown(attributes, list(_POOLS)) else 60 if area_type == "state" else 25
        yield Table(f"by_{area_type}", caption, own, [*keys, *figures.estimate_columns(each)], most_rows=most_rows)


def _methods(source: Source, attributes: Sequence[Attribute]) -> list[str]:
    if not (summary := source.summary):
        return []
    names = {each.name for each in attributes}
    told = [
        f"The values are FIADB's own, on the plots of FIA evaluation {summary['evalids'].replace(',', ', ')}. Totals "
        f"and sampling errors are post-stratified, as in Bechtold & Patterson. A value per {source.units.area_word} "
        "is a total divided by the forest area of the same place and group of stands. Sampling errors do not include "
        "the error of FIA's models of volume, mass and carbon."
    ]
    if names & {"c_total", *_POOLS}:
        told.append(
            "FIA models the carbon in understory, down dead wood, litter and soil from each stand's properties, so "
            "the true uncertainty of these pools is larger than their sampling error. Harvested wood is not counted."
        )
    if any(each.unit.endswith("/yr") for each in attributes):
        told.append(
            "Growth, mortality and removals are yearly means between two visits, for live trees of 5 inches and over. "
            "Mortality is subtracted from net growth, and removals are not. Removals include live trees on land "
            "that is no longer forest. Their carbon is that above ground."
        )
    if summary["land"] != "forest":
        told.append("Timberland is forest that is not reserved, and can grow 20 cubic feet an acre a year.")
    return told
