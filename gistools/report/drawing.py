"""Panels to images. Matplotlib is used without pyplot, so it needs no display and the user's backend stays."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gistools.report.content import Panel

INK, GREY = "#22302a", "#68746e"
_PAGE_DPI = 190
_FILE_DPI = 200
_STYLE: dict[str, Any] = {
    "font.size": 8.5,
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "text.color": INK,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "grid.color": "#e6eae7",
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handletextpad": 0.4,
    "legend.columnspacing": 1.0,
    # A $ in a name is text.
    "text.parse_math": False,
    # The same figure gives the same file.
    "svg.hashsalt": "gistools",
}


class ShownFigure(Figure):
    """A notebook shows it even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with styled():
            self.savefig(image, format="png", dpi=130)
        return image.getvalue()


@contextmanager
def styled() -> Iterator[None]:
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box; the tables have it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def draw_on(axes: Axes, panel: Panel) -> None:
    axes.set_title(textwrap.fill(panel.title, 38, max_lines=2, placeholder="…"))
    panel.draw(axes)


def compose(panels: Sequence[Panel]) -> ShownFigure:
    """Two panels abreast. Call it, and save its figure, within `styled`."""
    n_columns = min(len(panels), 2)
    n_rows = math.ceil(len(panels) / n_columns)
    width_in, height_in = (max(sizes) for sizes in zip(*(panel.size_in for panel in panels), strict=True))
    figure = ShownFigure(figsize=(width_in * n_columns, height_in * n_rows), dpi=_PAGE_DPI, layout="constrained")
    for place, panel in enumerate(panels, 1):
        draw_on(figure.add_subplot(n_rows, n_columns, place), panel)
    return figure


def as_png(panel: Panel) -> tuple[bytes, int, int]:
    """The image and its size in pixels. A palette makes it a third of the bytes."""
    with styled():
        pixels, size = FigureCanvasAgg(compose([panel])).print_to_buffer()
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    file = io.BytesIO()
    image.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue(), image.width, image.height


def save(panels: Sequence[Panel], folder: Path, name: str) -> None:
    with styled():
        figure = compose(panels)
        figure.savefig(folder / f"{name}.png", dpi=_FILE_DPI)
        figure.set_layout_engine("none")
        figure.savefig(folder / f"{name}.svg", dpi=_FILE_DPI, metadata={"Date": None})
