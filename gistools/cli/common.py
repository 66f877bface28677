"""What the commands share: flags made from option groups, the output flags, and printed tables."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Annotated, Any

import typer

from gistools.api.public import option_groups
from gistools.core.options import flag, shown_default


def switch(name: str, meaning: str) -> Any:
    """A flag without a value. Typer's help would show `<bool>`, as if it took one."""
    return typer.Option(name, metavar="", help=meaning)


_OUTPUT_HELP = "A .gpkg, .duckdb or .xlsx, a folder for GeoParquet, or .csv or .parquet for one table."
Output = Annotated[Path, typer.Option("--output", "-o", metavar="OUT", help=_OUTPUT_HELP)]
OptionalOutput = Annotated[Path | None, typer.Option("--output", "-o", metavar="OUT", help=_OUTPUT_HELP)]
Stems = Annotated[str, typer.Argument(metavar="STEMS", help="A table or layer with a row for each stem.")]
Overwrite = Annotated[bool, switch("--overwrite", "Replace an existing output, with all that it holds.")]
Append = Annotated[bool, switch("--append", "Add the layers to a .duckdb or .gpkg, and keep what it holds.")]
Prefix = Annotated[str | None, typer.Option("--prefix", metavar="TEXT", help="Put this before each layer's name.")]
Write = Annotated[str | None, typer.Option("--write", metavar="LAYERS", help="Write only these layers: a,b.")]
Report = Annotated[Path | None, typer.Option("--report", metavar="FILE", help="Also write the report, as HTML.")]
Json = Annotated[bool, switch("--json", "Print the summary as one JSON object.")]


def with_flags[Function: Callable[..., Any]](function: Callable[..., Any]) -> Callable[[Function], Function]:
    """Give a command that takes `**options` a flag for each option of a public function. A flag not given is None."""

    def decorate(command: Function) -> Function:
        signature = inspect.signature(command)
        parameters = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        for group in option_groups(function):
            for spec in fields(group):
                is_switch = spec.default is False
                kind = bool if is_switch else list[str] | None if spec.metadata["repeat"] else str | None
                info = typer.Option(
                    flag(spec.name),
                    metavar="" if is_switch else spec.metadata["metavar"] or None,
                    help=spec.metadata["help"] + shown_default(spec),
                    rich_help_panel=group.title,
                    show_default=False,
                )
                parameters.append(
                    inspect.Parameter(
                        spec.name,
                        inspect.Parameter.KEYWORD_ONLY,
                        default=False if is_switch else None,
                        annotation=Annotated[kind, info],
                    )
                )
        command.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return command

    return decorate


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """Rows of a printed table: the first column to the left, the others to the right."""
    table = [list(row) for row in rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip() for row in table]
