"""The sheet of facts that opens a page: when, where, by whose equations, and which pools."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Any

from gistools.core.equations.catalog import built_in_sets
from gistools.report.source import Source
from gistools.report.wording import joined, pct, plain, sentence_case

_AREAS = {
    "extent": "the stated extent",
    "boundary": "the stated boundary",
    "hull": "the convex hull of the stems, which may be smaller or larger than the area searched",
    "stems": "the rectangle of subplots around the stems. This area is assumed",
    "corners": "the surveyed corners",
}
_NEVER_COUNTED = ["fallen wood", "litter", "soil", "plants too small to be measured", "harvested wood"]


def dates(summary: Mapping[str, Any], ending: str = "") -> str:
    """
    >>> dates({"first_date": "2013-05-06", "last_date": "2014"}), dates({})
    ('6 May 2013 to 2014', '')
    """

    def spelled(text: str) -> str:
        day = date.fromisoformat(text) if re.fullmatch(r"\d{4}-\d\d-\d\d", text) else None
        return f"{day.day} {day:%B %Y}" if day else text

    found = (summary.get(f"{end}_date{ending}") for end in ("first", "last"))
    return " to ".join(dict.fromkeys(spelled(str(text)) for text in found if text))


def area(source: Source) -> str:
    summary = source.summary
    plots = f"{summary['n_plots']:,} plots" if summary["n_plots"] > 1 else ""
    strata = summary.get("strata_area_ha")
    sampled = f" The strata cover {source.units.text(strata, 'ha', plain)}." if strata else ""
    if not summary["area_ha"]:
        is_cruise = summary.get("trees_ha", summary.get("c_net_t_ha")) is not None
        return f"{plots or 'One plot'}, of no fixed area.{sampled}" if is_cruise else "Not known."
    measured = " in ".join(filter(None, [source.units.text(summary["area_ha"], "ha", plain), plots]))
    basis = f", from {_AREAS[summary['area_from']]}" if summary.get("area_from") in _AREAS else ""
    return f"{measured}{basis}.{sampled}"


def _set_and_home(name: str) -> str:
    listed = built_in_sets().get(name)
    if listed is None:
        return f"{name}, your own file"
    authors = re.match(r".*?\d{4}", listed.citation)
    return f"{authors[0] if authors else name} ({name}; made for: {listed.home})"


def equations(source: Source) -> str:
    summary = source.summary
    sentences = [joined(map(_set_and_home, summary["equations"].split(","))) + "."]
    shares = {
        "uses a general equation for many species": summary.get("pooled_equation_share"),
        "is in trees outside their equation's range of diameters": summary.get("outside_range_share"),
        "uses an equation whose range of diameters is unknown": summary.get("unknown_range_share"),
    }
    if told := [f"{pct(100 * share)} {words}" for words, share in shares.items() if share and share >= 0.0005]:
        sentences.append(f"Of the biomass, {joined(told)}.")
    return " ".join(sentences)


def pools(source: Source, *, has_roots_and_foliage: bool) -> dict[str, str]:
    summary = source.summary
    apart: list[str] = []
    absent: list[str] = []
    (apart if has_roots_and_foliage else absent).extend(["foliage", "coarse roots"])
    (apart if {"c_dead_t", "c_dead_net_t"} & set(summary) else absent).append("standing dead trees")
    counted = "The wood, bark and branches of live trees."
    if "chave2014" in summary["equations"].split(","):
        counted += " Under chave2014 their foliage is in that figure too."
    facts = {"Pools counted": counted}
    if apart:
        facts["Given separately"] = f"{sentence_case(joined(apart))}."
    return facts | {"Not counted": f"{sentence_case(joined([*absent, *_NEVER_COUNTED]))}."}


def inventory_years(source: Source) -> dict[str, str]:
    if not source.has("states", "start_year", "end_year"):
        return {}
    [years] = source.workspace.rows(f"SELECT min(start_year), max(end_year) FROM {source.layer('states')}")
    return (
        {"Inventory years": " to ".join(dict.fromkeys(str(year) for year in years if year)) + "."} if any(years) else {}
    )


def _place(summary: Mapping[str, Any]) -> dict[str, str]:
    return {"Place": f"{summary['country']}, Köppen climate {summary['climate']}."} if summary.get("country") else {}


def of_stand(source: Source) -> dict[str, str]:
    """For one census."""
    measured = dates(source.summary)
    facts = {"Measured": f"{measured}." if measured else "The result records no dates."}
    facts |= _place(source.summary)
    return facts | {"Area": area(source), "Equations": equations(source)} | pools(source, has_roots_and_foliage=True)


def of_two_censuses(source: Source) -> dict[str, str]:
    summary = source.summary
    censuses = {"Earlier census": dates(summary, "_before"), "Later census": dates(summary)}
    facts = {label: f"{text}." for label, text in censuses.items() if text} or {
        "Measured": "The result records no dates."
    }
    facts |= _place(summary)
    return facts | {"Area": area(source), "Equations": equations(source)} | pools(source, has_roots_and_foliage=False)
