"""Records the versions of the engine's libraries in this environment, which Set up engine then installs.

Run it before a release, after the tests have passed: python scripts/pin_engine.py
"""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
HEADING = (
    "# The versions that the tests ran with. Written by scripts/pin_engine.py.\n"
    "# With <=, an older Mac gets the newest version that is built for it.\n"
)
# The latest pyproj and Rasterio have no builds for some of macOS 12 to 14, and GeoPandas follows pyproj.
MAY_BE_OLDER = {"geopandas", "pyproj", "rasterio"}


def installed_versions(requirements: list[str]) -> dict[str, str]:
    """Of these, and of all that they need."""
    versions: dict[str, str] = {}
    waiting = list(requirements)
    while waiting:
        requirement = Requirement(waiting.pop())
        name = canonicalize_name(requirement.name)
        if name not in versions and (requirement.marker is None or requirement.marker.evaluate({"extra": ""})):
            versions[name] = metadata.version(name)
            waiting += metadata.requires(name) or []
    return versions


if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    versions = sorted(installed_versions(project["dependencies"]).items())
    lines = [f"{name}{'<=' if name in MAY_BE_OLDER else '=='}{version}\n" for name, version in versions]
    (ROOT / "qgis_plugin" / "tested_versions.txt").write_text(HEADING + "".join(lines), encoding="utf-8")
