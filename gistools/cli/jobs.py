"""A command that runs a job: its output flags, and the way that its run begins and ends."""

import inspect
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

from gistools import Result, write_report
from gistools.cli.common import Append, Json, OptionalOutput, Output, Overwrite, Prefix, Report, Write, with_flags
from gistools.cli.messages import progress
from gistools.core.errors import OptionError
from gistools.core.layer import wanting
from gistools.core.options import words


@dataclass(frozen=True)
class Job:
    run: Callable[[], Result]
    describe: Callable[[Result], Iterable[str]]  # the lines of the printed summary
    inputs: Sequence[object]  # what no output may replace
    layer_in_json: str | None = None  # a small layer that --json prints with the summary


def job_command(
    function: Callable[..., Any], *, output: Any = Output, only_layer: str | None = None
) -> Callable[[Callable[..., Job]], Callable[..., None]]:
    """Make a command of a function that takes arguments and `**options`, and gives a `Job`.

    The command has a flag for each option of the public `function`.
    """
    flags = {
        "output": (output, None if output is OptionalOutput else inspect.Parameter.empty),
        "overwrite": (Overwrite, False),
        "append": (Append, False),
        "prefix": (Prefix, None),
        **({} if only_layer else {"write": (Write, None)}),
        **({"report": (Report, None)} if "report" in inspect.signature(function).parameters else {}),
        "as_json": (Json, False),
    }

    def decorate(make_job: Callable[..., Job]) -> Callable[..., None]:
        @wraps(make_job)
        def command(**given: Any) -> None:
            destination: dict[str, Any] = {"write": only_layer} | {name: given.pop(name) for name in flags}
            _run(make_job(**given), **destination)

        own = [p for p in inspect.signature(make_job).parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
            for name, (annotation, default) in flags.items()
        ]
        command.__signature__ = inspect.Signature([*own, *added])  # type: ignore[attr-defined]
        return with_flags(function)(command)

    return decorate


def _run(
    job: Job,
    output: Path | None,
    overwrite: bool,
    append: bool,
    prefix: str | None,
    write: str | None,
    as_json: bool,
    report: Path | None = None,
) -> None:
    """Refuse a bad output before the work; run; write; print the summary."""
    from gistools.core.workspace import plain_errors
    from gistools.report import check_report
    from gistools.writers import check_output

    if output:
        check_output(output, overwrite=overwrite, inputs=job.inputs, append=append, prefix=prefix)
    elif append or prefix:
        raise OptionError("--append and --prefix need an output. Give -o with a .duckdb or a .gpkg.")
    if report:
        check_report(report, overwrite=overwrite, inputs=job.inputs)
    with plain_errors():
        with wanting(words(write) if write and not report else None):
            result = job.run()
        if output:
            result.to_file(output, overwrite=overwrite, write=write, append=append, prefix=prefix)
        if report:
            write_report(result, report, overwrite=overwrite)
        written = [f"Wrote {path}" for path in (output, report) if path]
        listed = {job.layer_in_json: result._records(job.layer_in_json)} if job.layer_in_json else {}
        lines = [json.dumps(result.summary | listed)] if as_json else [*job.describe(result), *written]
    progress.end()
    print("\n".join(lines))
