from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gistools.cli.common import Json, Overwrite, run_job, with_flags
from gistools.options import MachineOptions
from gistools.readers.options import TableOptions
from gistools.taxonomy.options import DraftOptions

if TYPE_CHECKING:
    from gistools.result import Result


@with_flags(TableOptions, DraftOptions, MachineOptions)
def command(
    stems: Annotated[str, typer.Argument(metavar="STEMS", help="A table or layer of trees.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="TABLE", help="A .csv or .xlsx to edit.")],
    overwrite: Overwrite = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Draft a species table for a file's codes.

    Each code gets its best guess and the alternatives. Correct the table, then give it as --species-table.
    """
    from gistools.stems.species_table import draft_species_table

    run_job(
        lambda: draft_species_table(stems, **options),
        _describe,
        inputs=[stems, options["species_table"]],
        output=output,
        overwrite=overwrite,
        write="species_table",
        as_json=as_json,
    )


def _describe(result: "Result") -> Iterator[str]:
    summary = result.summary
    yield (
        f"{summary['n_codes']:,} codes: {summary['n_guessed']:,} guessed, {summary['n_unresolved']:,} unresolved. "
        f"{summary['unresolved_basal_area_pct']:.1f}% of the basal area has no species yet."
    )
    if summary["n_blank_stems"]:
        yield f"Stems with a blank species, which only their own file can mend: {summary['n_blank_stems']:,}."
    yield "Check the rows with alternatives, fill in the blank names, and give the table as --species-table."
