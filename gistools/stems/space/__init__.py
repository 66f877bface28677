"""Plots, cells and their place on the earth. Light to import: `--help` loads the options."""

from typing import TYPE_CHECKING

from gistools.stems.space.options import PlotOptions

if TYPE_CHECKING:
    from gistools.readers.stems import StemTable
    from gistools.stems.space.layout import Layout
    from gistools.workspace import Workspace

__all__ = ["PlotOptions", "lay_out"]


def lay_out(workspace: "Workspace", stems: "StemTable", options: PlotOptions) -> "Layout":
    """Settle the plots' frames, areas and cells."""
    from gistools.stems.space.plan import plan

    return plan(workspace, stems, options)
