from typing import Any

from gistools.cli.common import Stems
from gistools.cli.jobs import Job, job_command
from gistools.cli.stem_summary import describe_stems
from gistools.cluster.options import ClusterOptions
from gistools.stems.options import STEM_MAP_OPTIONS, ExtraOptions


@job_command(*STEM_MAP_OPTIONS, ExtraOptions, ClusterOptions, has_report=True)
def command(stems: Stems, **options: Any) -> Job:
    """Carbon per tree, subplot, hectare and plot, under five carbon fractions."""
    from gistools.stems.job import stem_carbon

    return Job(lambda: stem_carbon(stems, **options), lambda result: describe_stems(result.summary), inputs=[stems])
