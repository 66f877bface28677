import json
from pathlib import Path
from typing import Annotated, Any

import typer

from gistools import download_fiadb
from gistools.cli.common import Json, Overwrite, with_flags
from gistools.cli.messages import progress


@with_flags(download_fiadb)
def command(
    states: Annotated[list[str], typer.Argument(metavar="STATE...", help="Postal abbreviations: RI WY.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder to save in.")] = Path(),
    overwrite: Overwrite = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Get states' FIADB tables from FIA DataMart, for gistools estimate and gistools inventory."""

    paths = download_fiadb(states, output, overwrite=overwrite, **options)
    progress.end()
    if as_json:
        print(json.dumps({"files": list(map(str, paths))}))
    else:
        print("\n".join(f"Wrote {path} ({path.stat().st_size / 1e6:,.1f} MB)" for path in paths))
