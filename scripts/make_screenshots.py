"""Makes the pictures in docs/images by following the tutorial in a real QGIS, in a new profile.

    python scripts/make_screenshots.py

Needs QGIS and xvfb-run, and the network for setting up the engine.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

import gistools

HERE = Path(__file__).resolve().parent
IMAGES = HERE.parent / "docs" / "images"
TIMEOUT_S = 600


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="qgis-") as name:
        folder = Path(name)
        gistools.zip_plugin(folder / "gistools.zip")
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1200x24"]
        qgis = ["qgis", "--nologo", "--noversioncheck", "--lang", "en", "--profiles-path", name]
        # With this environment first on the PATH, QGIS would take its Python for its own.
        environment = {**os.environ, "PATH": f"{os.defpath}:{name}", "QT_QPA_PLATFORM": "xcb", "SCREENSHOTS": name}
        # The new engine goes in the temporary folder, and is built on this Python.
        (folder / f"python3.{sys.version_info.minor}").symlink_to(Path(sys.executable).resolve())
        environment |= {"XDG_DATA_HOME": name, "UV_PYTHON_DOWNLOADS": "never"}
        environment.pop("PYTHONPATH", None)
        command = [*screen, *qgis, "--code", str(HERE / "tutorial_in_qgis.py")]
        subprocess.run(command, env=environment, check=True, timeout=TIMEOUT_S)
        IMAGES.mkdir(exist_ok=True)
        for path in sorted(folder.glob("*.png")):
            picture = Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
            picture.save(IMAGES / path.name, optimize=True)
            print(f"Wrote {path.name} ({(IMAGES / path.name).stat().st_size / 1000:.0f} kB)")


if __name__ == "__main__":
    main()
