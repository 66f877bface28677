import json
from pathlib import Path
from typing import Annotated

import typer

from gistools import install_plugin, zip_plugin
from gistools.cli.common import Json, Overwrite, switch
from gistools.core.errors import OptionError

_INSTALL_HELP = "Put the plugin in a QGIS profile, with this gistools as its engine."
_PROFILE_HELP = "The profile's name, or its folder. Default: the one that QGIS starts with."
_ZIP_HELP = "Write a package for QGIS's Install from ZIP, with the engine inside."
_WHEEL_HELP = "The engine for --zip. Default: this gistools, repacked."


def command(
    install: Annotated[bool, switch("--install", _INSTALL_HELP)] = False,
    profile: Annotated[str | None, typer.Option("--profile", metavar="NAME|DIR", help=_PROFILE_HELP)] = None,
    zip_path: Annotated[Path | None, typer.Option("--zip", metavar="FILE.zip", help=_ZIP_HELP)] = None,
    wheel: Annotated[Path | None, typer.Option("--wheel", metavar="FILE.whl", help=_WHEEL_HELP)] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Install the QGIS plugin, or pack it as a zip."""
    if not (install or zip_path):
        raise OptionError("Give --install to put the plugin in QGIS, or --zip FILE.zip to write its package.")
    if profile is not None and not install:
        raise OptionError("--profile says where --install puts the plugin. Give --install too.")
    if wheel and not zip_path:
        raise OptionError("--wheel is the engine for --zip. Give --zip FILE.zip too.")
    package = zip_plugin(zip_path, wheel=wheel, overwrite=overwrite) if zip_path else None
    folders = install_plugin(profile=profile, overwrite=overwrite) if install else []
    if as_json:
        print(json.dumps({"zip": package and str(package), "installed": list(map(str, folders))}))
        return
    if package:
        print(f"Wrote {package} ({package.stat().st_size / 1e6:.1f} MB)")
        print("In QGIS, choose Plugins > Manage and Install Plugins > Install from ZIP.")
    if folders:
        print("\n".join(f"Installed the plugin in {folder}" for folder in folders))
        print("Restart QGIS, and tick gistools in Plugins > Manage and Install Plugins > Installed.")
        print("For qgis_process, run: qgis_process plugins enable gistools")
