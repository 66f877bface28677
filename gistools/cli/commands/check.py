import json
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import Any

from gistools import Result, check_stems
from gistools.cli.common import Json, Stems, with_flags
from gistools.cli.messages import progress
from gistools.core.errors import listing

_HEADINGS = {"stop": "Stops", "warning": "Warning", "assumed": "Assumed"}


@with_flags(check_stems)
def command(stems: Stems, as_json: Json = False, **options: Any) -> None:
    """Show how a file is read, and each possible problem with its fix. Writes nothing."""
    result = check_stems(stems, **options)
    progress.end()
    if as_json:
        names = [row["name"] for row in _rows(result, "columns")]
        print(json.dumps({**result.summary, "column_names": names, "doubts": result._records("doubts")}))
        return
    lines = [*_describe_table(result), "", *_describe_doubts(result), *_next_step(result.summary, stems, options)]
    print("\n".join(lines))


def _describe_table(result: Result) -> Iterator[str]:
    summary = result.summary
    if summary["advice_flags"]:
        yield f"Read as if you had given {summary['advice_flags']}"
    if summary["columns"]:
        yield f"Columns    {summary['columns']}"
    if unused := [row["name"] for row in result._records("columns") if not row["role"]]:
        yield f"{'Not used' if summary['columns'] else 'Columns':11}{listing(unused, 40)}"
    if not summary["columns"]:
        return
    excluded = f", {summary['n_excluded']:,} excluded ({summary['excluded_reasons']})" * bool(summary["n_excluded"])
    yield f"Rows       {summary['n_rows']:,}{excluded}"
    if plots := [row["plot"] for row in _rows(result, "plots") if "plot" in row]:
        yield f"Plots      {len(plots):,}: {listing(plots, 8)}"
    if censuses := _rows(result, "censuses"):
        yield "Censuses   " + listing("{census} ({n_counted:,} of {n_rows:,} rows count)".format(**c) for c in censuses)
    if species := _rows(result, "species"):
        yield f"Species    {len(species):,}: {listing(map(_named, species), 8)}"
    if summary["n_trees"]:
        stand = f"{summary['n_trees']:,} trees of {summary['min_dbh_cm']:.4g} to {summary['max_dbh_cm']:.4g} cm"
        if summary["basal_area_m2_ha"] is not None:
            stand += f"; {summary['trees_ha']:,.0f} trees/ha and {summary['basal_area_m2_ha']:,.1f} m2/ha"
        yield f"Stand      {stand}"


def _rows(result: Result, layer: str) -> list[dict[str, Any]]:
    return result._records(layer) if layer in result.layers else []


def _named(row: Mapping[str, Any]) -> str:
    meaning = "" if row["name"] == row["scientific_name"] else f" = {row['scientific_name'] or 'unknown'}"
    return f"{row['name'] or 'blank'}{meaning} ({row['n_trees']:,})"


def _describe_doubts(result: Result) -> Iterator[str]:
    for _, group in groupby(result._records("doubts"), key=lambda row: row["doubt"]):
        cures = list(group)
        yield f"{_HEADINGS[cures[0]['level']]:11}{cures[0]['finding']}"
        yield from (f"{'':13}{row['reading']}: {row['flags']}" for row in cures if row["flags"])


def _next_step(summary: Mapping[str, Any], stems: str, options: Mapping[str, Any]) -> Iterator[str]:
    from gistools.core.secrets import without_password
    from gistools.stemtable.doubts import as_flags, cure, quoted, with_cure
    from gistools.stemtable.options import TableOptions

    if not summary["is_settled"]:
        yield "\nFix the last problem that stops the run, and check again."
        return
    given = {name: value for name, value in options.items() if value}
    given |= {name: getattr(TableOptions.pick(options), name) for name in ("column", "unit") if name in given}
    flags = as_flags(with_cure(given, cure("", **json.loads(summary["advice"]))))
    if summary["n_stops"]:
        yield "\nThis command has the most likely fix for each problem. Check the fixes before you run it:"
    else:
        yield "\nNothing stops the run:" if summary["n_warnings"] else "No problems found. To run:"
    yield f"gistools stems {quoted(without_password(stems))} {without_password(flags)}".rstrip()
