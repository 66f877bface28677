"""The algorithms for any result or table."""

from ..inputs import File, Layer, Raster, ResultFile, Tables
from ..likely_layers import latest_result
from ..outputs import Folder, GeoPackage, Html
from ..parameters import ARGUMENT, Crs, Number, Query, Text, advanced
from ..tool import PRESENTATION, Tool
from .common import CARBON_SOURCES, MACHINE, MAT_AS_TEXT

_GROUP = "Reports and queries"
_NAMED_SET = "The query knows the set by the name of its file."

REPORT = Tool(
    "report",
    "Write a report",
    _GROUP,
    "report",
    [
        "Turns a result into one page with its statistics, figures and maps. Choose any layer of the result: the "
        "whole file is used. Open the page from Processing > Results Viewer. It works offline, and stands alone."
    ],
    [
        ResultFile(
            "INPUT",
            "Result",
            "Any layer that gistools made.",
            flag=ARGUMENT,
            required=True,
            opens_with=lambda: latest_result("summary"),
        ),
        Number("AREA", "Area to extrapolate to (ha)", "A rough figure for a larger forest like this one."),
        *PRESENTATION,
        Html("OUTPUT", "Report", required=True),
        Folder("TABLES", "Folder for the tables", "Each as CSV."),
        Folder("FIGURES", "Folder for the figures", "Each as PNG and SVG."),
    ],
    "Each figure and table states its own.",
    ["The page cites what the run used"],
)

SQL = Tool(
    "sql",
    "Run SQL with the carbon functions",
    _GROUP,
    "sql",
    [
        "Runs DuckDB SQL over layers or a database, and makes a layer of the last statement's rows. The first layer is "
        "the table input, and the others have their own names. Geometry is the column geom.",
        "Example: SELECT *, tree_carbon(species, dbh_cm) AS carbon_kg FROM input",
        "Among the functions are woody_biomass, root_biomass, carbon_fraction, tree_carbon, attach_carbon, "
        "carbon_grid and carbon_by_polygon, and all of DuckDB's spatial ones.",
    ],
    [
        Layer("INPUT", "Table input", flag="--table", table="input"),
        Tables("TABLE", "Further tables", "The query knows each by its layer's name."),
        *advanced(File("DATABASE", "Database", flag=ARGUMENT, filter="DuckDB (*.duckdb *.db)")),
        Query("QUERY", "Query", "SQL, or the path of a .sql file.", flag=ARGUMENT, required=True),
        *advanced(
            Crs("CRS", "CRS of the result", "Where the query does not show it."),
            Raster("MAT", "Mean annual temperature", "For climate_at('mat', lon, lat)."),
            MAT_AS_TEXT,
            Layer("EQUATIONS", "Your own equations", _NAMED_SET),
            Layer("FRACTIONS", "Your own carbon fractions", _NAMED_SET),
        ),
        *MACHINE,
        GeoPackage("Query result"),
    ],
    "The functions take diameters in cm and heights in m, and give kg.",
    CARBON_SOURCES,
    layers="result summary run",
)

EQUATIONS = Tool(
    "equations",
    "List the equation sets",
    _GROUP,
    "equations",
    [
        "Makes a table of the built-in equation sets and root methods, with their region, what they need, the "
        "diameters that they were fitted on, and their median error on the felled trees of a site."
    ],
    [
        Text("LOCATION", "Longitude and latitude", "In degrees, as 10.4,51.1: list only what auto takes there."),
        GeoPackage("Equation sets"),
    ],
    "Diameters are in cm, and errors in percent.",
    ["The table cites each set"],
    layers="equation_sets",
)

TOOLS = (REPORT, SQL, EQUATIONS)
