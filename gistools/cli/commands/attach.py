from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gistools.cli.common import Json, Output, Overwrite, Stems, Write, run_job, with_flags
from gistools.cli.stem_summary import describe_fallbacks, describe_rows
from gistools.stems.options import TREE_OPTIONS

if TYPE_CHECKING:
    from gistools.result import Result


@with_flags(*TREE_OPTIONS)
def command(
    stems: Stems,
    output: Output,
    overwrite: Overwrite = False,
    write: Write = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Add biomass and carbon to every row of a table, with no plot or cells."""
    from gistools.stems.attach import attach_to_layer

    run_job(
        lambda: attach_to_layer(stems, **options),
        _describe,
        inputs=[stems],
        output=output,
        overwrite=overwrite,
        write=write,
        as_json=as_json,
    )


def _describe(result: "Result") -> Iterator[str]:
    summary = result.summary
    yield from describe_rows(summary)
    yield f"Biomass    {summary['woody_t']:,.3f} t woody ({summary['equations']})"
    yield f"Carbon     {summary['c_species_t']:,.3f} t in it"
    yield from describe_fallbacks(summary)
