from typing import Any

from gistools.cli.common import Json, Output, Overwrite, Report, Stems, Write, run_job, with_flags
from gistools.cli.stem_summary import describe_stems
from gistools.cluster.options import ClusterOptions
from gistools.stems.options import STEM_MAP_OPTIONS, ExtraOptions


@with_flags(*STEM_MAP_OPTIONS, ExtraOptions, ClusterOptions)
def command(
    stems: Stems,
    output: Output,
    overwrite: Overwrite = False,
    write: Write = None,
    report: Report = None,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Carbon per tree, subplot, hectare and plot, under five carbon fractions."""
    from gistools.stems.job import stem_carbon

    run_job(
        lambda: stem_carbon(stems, **options),
        lambda result: describe_stems(result.summary),
        inputs=[stems],
        output=output,
        overwrite=overwrite,
        write=write,
        as_json=as_json,
        report=report,
    )
