"""The plots of a run: those in the stem table, or all that --plots lists, with their centres and strata."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from gistools.core.errors import AssumptionWarning, InputError, listing
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.known_plots import known_centres, known_strata
from gistools.plots.options import PlotOptions
from gistools.plots.plot import Box, Plot, Point
from gistools.plots.points import LOCAL_X, LOCAL_Y, complete_rows, map_position, named, pair, plot_column
from gistools.readers.table import Table
from gistools.stemtable.doubts import DoubtError, cure, stop
from gistools.stemtable.labels import joined_label
from gistools.stemtable.selection import OTHER_CENSUS

if TYPE_CHECKING:
    from gistools.stemtable.stems import StemTable

_HECTARES_IN = {"ha": 1.0, "m2": 1e-4, "km2": 100.0, "ac": 0.40468564224, "acres": 0.40468564224}


@dataclass
class PlotList:
    plots: list[Plot]
    column_name: str | None = None  # of the plot in the stem table, if its rows are told apart by one
    centres: list[Point] | None = None
    centres_crs: str | None = None
    strata_ha: dict[str, float | None] = field(default_factory=dict)
    stands: str | None = None  # a table of `_number _stand _area_ha _shape`, where the strata are polygons
    stands_crs: str | None = None

    @property
    def name_sql(self) -> str:
        """The name of a stem's plot."""
        return "_plot" if self.column_name else f"{literal(self.plots[0].name)}::VARCHAR"


def list_plots(workspace: Workspace, stems: "StemTable", options: PlotOptions) -> PlotList:
    bounds = {name: Box(*box) if box else None for name, box in stems.bounds.items()}
    names = sorted((name for name in bounds if name is not None), key=_natural_order)
    if names:
        found = PlotList(
            [Plot(name, bounds[name]) for name in names], stems.interpretation.found["plot"].columns[-1].name
        )
    else:
        found = PlotList([Plot(None, bounds.get(None))])
    listed = found if options.plots is None else _read(workspace, options, found, stems)
    if not listed.centres and (centres := known_centres(stems, listed.plots, options)):
        listed.centres, listed.centres_crs = centres, "EPSG:4326"
    if "stratum" in stems.roles and not listed.strata_ha:
        _strata_of_stems(workspace, stems, listed)
    return listed


def _strata_of_stems(workspace: Workspace, stems: "StemTable", listed: PlotList) -> None:
    column = stems.roles["stratum"].name
    pairs = workspace.stacked(
        f"SELECT DISTINCT {listed.name_sql} AS _name, _stratum_name FROM {stems.relation} "
        f"WHERE _reason IS DISTINCT FROM {literal(OTHER_CENSUS)} AND _stratum_name IS NOT NULL"
    )
    strata = known_strata(stems)
    strata |= dict(workspace.rows(f"SELECT _name, list(DISTINCT _stratum_name) FROM {pairs} GROUP BY 1"))
    if unclear := [plot.label for plot in listed.plots if len(strata.get(plot.name, ())) != 1]:
        if "stratum" not in stems.interpretation.options.column:
            workspace.warn(f"Column {column} gives no stratum for {listing(unclear, 5)}, so no strata are used.")
            return
        finding = f"Column {column} does not give exactly one stratum for {listing(unclear, 5)}."
        mend = "Correct it, or list each plot's stratum in --plots. To use no strata"
        raise DoubtError(stop(finding, cure(mend, column={"stratum": "none"})))
    for plot in listed.plots:
        [plot.stratum] = strata[plot.name]
    listed.strata_ha = dict.fromkeys(sorted({plot.stratum or "" for plot in listed.plots}, key=_natural_order))


def _natural_order(name: str) -> tuple[str, int, str]:
    """Plot 9 comes before plot 10."""
    stem = name.rstrip("0123456789")
    return stem, len(name), name


def _read(workspace: Workspace, options: PlotOptions, found: PlotList, stems: "StemTable") -> PlotList:
    from gistools.readers import read_table

    table = read_table(workspace, options.plots, purpose="plots")
    column = plot_column(table, found.column_name)
    if column is None:
        raise InputError(f"{table.label} has no column plot. --plots needs one, with a row for each plot.")
    # Where a plot is named by its site and its number, the list may have those two columns too.
    parents = [table.find(part.name) for part in stems.interpretation.expressions.labels["plot"].columns[:-1]]
    key = joined_label(table, [*filter(None, parents), column] if all(parents) else [column], "/")
    names = [name for _, name in complete_rows(workspace, table, {"plot": key.sql})]
    names = _spelled_as_in_stems(names, [plot.name for plot in found.plots if plot.name])
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{table.label} lists plot {listing(twice)} more than once. Keep one row each.")
    if found.column_name is None:
        if len(names) > 1:
            raise InputError(
                f"{table.label} lists {len(names):,} plots, but the stems have none. Give --column plot=NAME."
            )
        found.plots[0].name = names[0]
    known = {plot.name: plot for plot in found.plots}
    if missing := sorted(map(str, set(known) - set(names))):
        raise InputError(
            f"Plot {listing(missing)} has stems but is not in {table.label}, which lists {listing(names, 5)}. "
            "--plots must list every plot, spelled as in the stems."
        )
    listed = PlotList([known.get(name) or Plot(name) for name in names], found.column_name)
    if position := map_position(table, options.crs) or pair(table, LOCAL_X, LOCAL_Y, options.crs):
        rows = complete_rows(workspace, table, {"x of the centre": position.x, "y of the centre": position.y})
        listed.centres, listed.centres_crs = [(x, y) for _, x, y in rows], position.crs
    if area := named(table, "plotarea(m2)?|aream2"):
        for plot, area_m2 in zip(listed.plots, _areas(workspace, table, area.name), strict=True):
            plot.area_m2 = area_m2
    _read_strata(workspace, table, listed)
    if listed.strata_ha and not any(listed.strata_ha.values()) and options.stands is None:
        workspace.warn(f"{table.label} has no column stratum_area_ha, so there is no stratified total.")
    return listed


def loosely(name: str) -> str:
    return name.casefold().lstrip("0")


def _spelled_as_in_stems(names: list[str], in_stems: list[str]) -> list[str]:
    """A spreadsheet drops the zero of plot 01. Case and such zeros are ignored unless they tell plots apart."""
    spelling = {loosely(name): name for name in in_stems}
    if len(spelling) < len(in_stems) or len(set(map(loosely, names))) < len(names):
        return names
    return [spelling.get(loosely(name), name) for name in names]


def _areas(workspace: Workspace, table: Table, name: str, *, blanks: bool = False) -> list[float | None]:
    column = table.find(name)
    assert column
    rows = workspace.rows(f"SELECT _row, {table.number(column)}, {table.text(column)} FROM {table.relation} ORDER BY 1")
    for number, area, text in rows:
        if not ((blanks and text is None) or (area and area > 0)):
            raise InputError(
                f"Row {number} of {table.label} has {text or 'nothing'} as {name}. Give an area above zero."
            )
    return [area for _, area, _ in rows]


def _read_strata(workspace: Workspace, table: Table, listed: PlotList) -> None:
    stratum = named(table, "(stratum|strata|strate)(id|name)?")
    units = {unit: named(table, f"strat(um|a)(area)?{unit}") for unit in _HECTARES_IN}
    unit, area = next(((unit, column) for unit, column in units.items() if column), ("ha", None))
    if area is None and (area := named(table, "strat(um|a)area" + ("|areaha" if stratum else ""))):
        workspace.warn(f"{area.name} in {table.label} is taken as the stratum's hectares.", AssumptionWarning)
    if not (stratum or area):
        return
    rows = complete_rows(workspace, table, {"stratum": table.text(stratum) if stratum else "'all'"})
    areas = _areas(workspace, table, area.name, blanks=True) if area else [None] * len(rows)
    stated: dict[str, set[float]] = {}
    for plot, (_, name), size in zip(listed.plots, rows, areas, strict=True):
        plot.stratum = name
        stated.setdefault(name, set()).update([size] if size else [])
    spellings: dict[tuple[str, frozenset[float]], str] = {}
    for name, sizes in stated.items():
        # Two spellings of one stratum would count its area twice.
        letters = "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
        other = spellings.setdefault((letters, frozenset(sizes)), name)
        if other != name and sizes:
            raise InputError(
                f"{table.label} has the strata {other} and {name}, with the same area. "
                "Spell them alike if they are one, or give them distinct names."
            )
        if area and len(sizes) != 1:
            given = " and ".join(f"{size:g}" for size in sorted(sizes)) or "nothing"
            raise InputError(f"{table.label} gives {given} as the area of stratum {name}. Give each stratum one area.")
        listed.strata_ha[name] = sizes.pop() * _HECTARES_IN[unit] if sizes else None
