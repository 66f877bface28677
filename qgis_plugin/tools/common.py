"""The parameters that several algorithms have."""

from __future__ import annotations

from ..inputs import POLYGONS, Layer, Raster
from ..likely_layers import likely_stems
from ..outputs import Html
from ..parameters import ARGUMENT, Choice, Crs, Extent, Lines, Number, Parameter, Point, Switch, Text, advanced
from ..roles import Role, UnusedRoles
from ..sets import EQUATION_CHOICES, ROOT_METHODS

FRACTION_SETS = "jones2016-living jones2016-oven-dry glowcad-tissues nsvb"
LEVELS = "species biome division ipcc half"

XING = "Xing et al. 2019, Canadian Journal of Forest Research"
JONES = "Jones 2016, dissertation, University of California, Berkeley"
CARBON_SOURCES = (
    "Biomass: Ung, Bernier & Guo 2008, and Lambert, Ung & Raulier 2005",
    "roots: Jenkins et al. 2003",
    "carbon fractions: GLOWCAD (Doraisami et al. 2022), and Martin, Doraisami & Thomas 2018. These are the defaults "
    "in North America: the layer run cites all that a run used",
)
CARBON_UNITS = (
    "Diameters are in cm and heights in m, unless a field's name or a unit parameter says otherwise. Results are in "
    "kg of dry mass or carbon, and in metric tonnes per hectare."
)
_UNIT_HELP = "If this is not set: what the field's name states, else {}."

STEMS = Layer(
    "INPUT",
    "Stems",
    "A layer or table with a row for each stem.",
    flag=ARGUMENT,
    required=True,
    opens_with=likely_stems,
)
REPORT = Html("REPORT", "Report", "One page with the statistics, figures and maps.")
DBH_UNIT = Choice("DBH_UNIT", "Diameter unit", "cm mm in m", _UNIT_HELP.format("cm"))
HEIGHT_UNIT = Choice("HEIGHT_UNIT", "Height unit", "m ft", _UNIT_HELP.format("m"))
ALIVE = Text("ALIVE", "Status codes of live trees", "As A,AL. The word blank means an empty status.")
MIN_DBH = Number("MIN_DBH", "Smallest diameter (cm)", "Thinner stems are left out.")
SPECIES_TABLE = Layer(
    "SPECIES_TABLE", "Species table", "What the codes mean: code, scientific_name, and optionally equation_species."
)
SPECIES_CODES = Text(
    "SPECIES_CODES",
    "List of species codes",
    "One of fia, plants, nfi, fvs, quebec, ontario, bc and alberta; or one variant of FVS, as fvs_ne. If this is "
    "empty: the list that clearly fits.",
)
SPECIES_OPTIONS = advanced(
    Text("SPECIES_NAME", "Species of every row", "For a layer of one species.", flag="--species"),
    Switch(
        "ALLOW_UNKNOWN", "Allow unknown species", "Continue even if over 5% of the basal area has no known species."
    ),
    SPECIES_CODES,
)
WRITE = advanced(Text("WRITE", "Layers to write", "As trees,subplots. If this is empty, all are written."))
MACHINE = advanced(
    Number("THREADS", "Most threads", whole=True),
    Text("MEMORY", "Memory limit", "As 2GB. Beyond that, it uses the disk."),
)
MAT_AS_TEXT = Text(
    "MAT_TEXT",
    "Temperature as text",
    "In place of the raster: degrees C, FILE@2050-2069 for years of a NetCDF, or a pattern for twelve months.",
    flag="--mat",
)

EQUATIONS = Choice(
    "EQUATIONS",
    "Biomass equations",
    EQUATION_CHOICES,
    "Choose by location (auto) takes those of each plot's place. With none chosen: ung2008 in Canada and the United "
    "States, else auto.",
    default="auto",
)
LOCATION = Text("LOCATION", "Longitude and latitude", "In degrees, as 10.4,51.1: for trees that are not on a map.")
EQUATIONS_FILE = Layer(
    "EQUATIONS_FILE", "Your own equations", "From a fit. They come before the chosen set.", flag="--equations"
)
ROOTS = Choice("ROOTS", "Root method", ROOT_METHODS, "With none chosen: jenkins2003, or the place's with auto.")
BOUNDARY = Layer("BOUNDARY", "Plot boundary", "Polygons in any CRS; by plot, if they have a plot field.", kind=POLYGONS)
SUBPLOT_SIZE = Number("SUBPLOT_SIZE", "Subplot size (m)", "The side of a square subplot.", default=20)
# A stem map's first run must know its units.
UNITS_OF_A_MAP = "HEIGHT_UNIT XY_UNIT"
FORM_OF_A_MAP = "INPUT SPECIES DBH DBH_UNIT HEIGHT_UNIT STATUS SPECIES_TABLE CRS XY_UNIT BOUNDARY SUBPLOT_SIZE"


def with_unused_roles(*parameters: Parameter) -> list[Parameter]:
    return [*parameters, UnusedRoles(parameters)]


def pickers(labels: dict[str, str], of: str = "INPUT") -> list[Parameter]:
    return advanced(*(Role(id, f"{label} field", of=of) for id, label in labels.items()))


def main_pickers(of: str = "INPUT") -> list[Parameter]:
    """They are not filled in for two censuses, whose fields may differ."""
    is_one = of == "INPUT"
    return [
        Role("SPECIES", "Species field", "Names or codes.", usual="species scientific_name sp spcd" * is_one, of=of),
        Role("DBH", "Diameter field", "At breast height.", usual="dbh dbh_cm dbh_mm dbh_in dia dhp" * is_one, of=of),
        DBH_UNIT,
        Role("STATUS", "Status field", "It tells live trees from dead ones.", usual="status" * is_one, of=of),
    ]


_RARE_ROLES = {
    "ID": "Stem id",
    "PLOT": "Plot",
    "GENUS": "Genus",
    "HEIGHT": "Height",
    "X": "X or longitude",
    "Y": "Y or latitude",
    "DISTANCE": "Distance",
    "AZIMUTH_FIELD": "Azimuth",
    "PLOT_AREA_FIELD": "Plot area",
    "PLOT_RADIUS_FIELD": "Plot radius",
    "EXPANSION": "Trees per hectare",
    "CROWN_BASE": "Crown base",
    "WOOD_DENSITY": "Wood density",
    "ACTUAL_HEIGHT": "Broken height",
    "CROWN_RATIO": "Crown ratio",
    "CULL": "Cull",
    "DECAY": "Decay class",
    "HEARTWOOD_SHARE_FIELD": "Heartwood share",
    "DATE": "Date",
    "COUNT": "Tree count",
    "BAF_FIELD": "Basal area factor",
    "CENSUS_FIELD": "Census",
    "STRATUM": "Stratum",
    "MORE_STEMS": "Further stems",
    "HOM": "Height of measurement",
    "GROWTH_FORM": "Growth form",
}


def stem_table(of: str = "INPUT") -> list[Parameter]:
    return with_unused_roles(
        *main_pickers(of),
        *advanced(ALIVE, MIN_DBH, HEIGHT_UNIT),
        *advanced(Choice("XY_UNIT", "Unit of local coordinates", "m ft", _UNIT_HELP.format("m"))),
        *advanced(
            Lines("WHERE", "Keep only the rows where", "One comparison per line, as year >= 2015."),
            Text(
                "CENSUS",
                "Census to keep",
                "Where the layer has several: its value, or latest for each plot's latest census.",
            ),
            Lines("IGNORE", "Fields to ignore", "One per line. They get no role, and are not checked."),
            Lines("UNIT", "Other units", "One role per line, as expansion=per_acre, plot_area=ha or baf=ft2_ac."),
            Lines(
                "COLUMN", "Fields by name", "One role per line, as dbh=D2 or plot=site+plot. It works with any format."
            ),
            Layer(
                "JOIN", "Table to join", "A second table, such as plots or species. Its fields are added to each stem."
            ),
            Text("JOIN_ON", "Key of the join", "As plot or site+plot; sp=code where the fields' names differ."),
        ),
        *pickers(_RARE_ROLES, of),
    )


# The parameters of one flag make one list of sets, in this order.
CARBON = [
    SPECIES_TABLE,
    *SPECIES_OPTIONS,
    *advanced(EQUATIONS_FILE),
    EQUATIONS,
    LOCATION,
    *advanced(
        Text("EQUATIONS_NEXT", "Further equation sets", "For the trees not yet covered, as a,b.", flag="--equations"),
        Choice("HEIGHTS", "Use of heights", "measured fill", "Use measured heights; fill predicts the missing ones."),
        Layer("ROOTS_FILE", "Your own root equations", "They come before the chosen method.", flag="--roots"),
        ROOTS,
        Raster("MAT", "Mean annual temperature", "For the root method reich2014."),
        MAT_AS_TEXT,
        Switch("PLANTED", "The stand was planted", "This affects reich2014, ipcc2019 and nsvb's southern pines."),
        Layer("FRACTIONS_FILE", "Your own carbon fractions", "They come before any other.", flag="--fractions"),
        Choice("FRACTIONS", "Carbon fractions", FRACTION_SETS, "They come before the built-in species values."),
        Choice("BIOME", "Biome", "temperate boreal subtropical tropical", "If not set: temperate, but for chave2014."),
        Lines("SET_FRACTION", "Replaced fractions", "One level a line, as ipcc=0.467."),
        Number("HEARTWOOD_SHARE", "Heartwood share (0 to 1)", "For trees without their own. If not set: 0.5."),
        Number("BOLE_SLOPE", "Bole correction factor", "From your weighed discs.", default=1),
        Text("ECODIVISION", "Ecodivision", "For nsvb, as 220 or M242. If this is empty, national equations."),
        Number("STRESS", "Stress index E", "For chave2014: it predicts missing heights.", signed=True),
        Raster("STRESS_RASTER", "Stress index raster", "In place of one value.", flag="--stress"),
    ),
]

PLOT = [
    Crs("CRS", "CRS of the coordinates", "Of a table's x and y fields; or else of the origin or the corners."),
    BOUNDARY,
    SUBPLOT_SIZE,
    *advanced(
        Switch("HULL", "Take the stems' hull as the boundary", flag="--boundary", gives="hull"),
        Extent("EXTENT", "Plot rectangle", "In the stems' own coordinates: xmin, xmax, ymin, ymax."),
        Number("PLOT_AREA", "Area of each plot (m²)"),
        Text(
            "PLOT_RADIUS",
            "Plot radius (m)",
            "Or nested radii: 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.",
        ),
        Number("BAF", "Basal area factor (m²/ha)", "For a prism cruise. 10 ft²/acre is 2.296 m²/ha."),
        Layer(
            "PLOTS",
            "List of plots",
            "A list of all plots, including treeless ones: plot, centre, stratum and stratum area.",
        ),
        Layer("STANDS", "Stands to sum to", "Polygons. Each gets the mean of its plots, and a total.", kind=POLYGONS),
        Layer("SUBPLOTS", "Your own subplots", "Polygons in place of the grid.", kind=POLYGONS),
        Point("GRID_ORIGIN", "Corner of the grid", "In the stems' own coordinates."),
        Point("ORIGIN", "Origin of local coordinates", "Where the local point 0,0 lies.", crs="CRS"),
        Number("AZIMUTH", "Azimuth of the local y axis (degrees)", "Clockwise from north.", signed=True),
        Layer("CORNERS", "Surveyed corners", "Points that place the plot, with their local x and y."),
    ),
]
