"""The algorithm that maps a whole forest from its plots."""

from ..inputs import POLYGONS, Layer, ResultFile
from ..likely_layers import latest_result
from ..outputs import GeoPackage
from ..parameters import ARGUMENT, Choice, Crs, Number, Text, advanced
from ..rasters import GeoTiff, Rasters
from ..tool import Tool
from .common import REPORT, WRITE
from .stems import TOOLS as STEM_TOOLS

UPSCALE = Tool(
    "upscale",
    "Map a forest from plots and rasters",
    STEM_TOOLS[0].group,
    "upscale",
    [
        "Fits the plots' carbon to rasters, such as a lidar canopy height model. It gives a map, and a total with its "
        "standard error for the forest and for each stand. First run Cruise carbon or Stem map carbon on plots that "
        "have a place.",
        "The map's bands are the value, its standard error, and 1 where a raster is outside its range in the plots. "
        "The errors include sampling and model error, but not that of the biomass equations.",
    ],
    [
        ResultFile(
            "INPUT",
            "Plots with carbon",
            "Any layer of that run.",
            flag=ARGUMENT,
            required=True,
            opens_with=lambda: latest_result("plots"),
        ),
        Rasters("PREDICTOR", "Predictor rasters", "In any CRS and resolution. Every band is used.", required=True),
        Layer("BOUNDARY", "Forest boundary", "If this is empty, wherever the rasters have data.", kind=POLYGONS),
        Layer("ZONES", "Stands or other zones", "Each gets a total.", kind=POLYGONS),
        Number("PLOT_RADIUS", "Radius of prism plots (m)", "The rasters are read within it."),
        *advanced(
            Text("VALUE", "Column to map", "In t/ha, as woody_t_ha. If this is empty, c_species_t_ha."),
            Choice("FIT_ON", "Fit on", "plots subplots", "By default a cruise's plots, or a stem map's subplots."),
            Number("CELL_SIZE", "Cell size (m)", "If this is not set, cells have the plots' area."),
            Number("CONFIDENCE", "Confidence level (%)", default=95),
            Crs("RASTER_CRS", "CRS of rasters that have none"),
        ),
        *WRITE,
        GeoPackage("Totals and plots"),
        GeoTiff("RASTER", "Carbon map", "A cloud-optimised GeoTIFF, with its style in a .qml file beside it."),
        REPORT,
    ],
    "Metric tonnes (t), hectares and metres.",
    ["Särndal, Swensson & Wretman 1992", "Mandallaz 2008"],
    layers="overview zones plots excluded model summary run",
    shown="plots",
    numbers={"total_t": "Total (t)", "total_se_t": "Standard error of the total (t)", "cv_r2": "Cross-validated R²"},
)

TOOLS = (UPSCALE,)
