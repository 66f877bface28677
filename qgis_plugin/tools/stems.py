"""The algorithms for stem maps and plots."""

from ..inputs import POLYGONS, Layer
from ..likely_layers import latest_result
from ..outputs import GeoPackage
from ..parameters import ARGUMENT, Choice, Lines, Number, Switch, Text, advanced, with_main
from ..roles import Role
from ..sets import EQUATION_SETS, ROOT_METHODS
from ..tool import Tool
from .common import (
    CARBON,
    CARBON_SOURCES,
    CARBON_UNITS,
    FORM_OF_A_MAP,
    FRACTION_SETS,
    LEVELS,
    MACHINE,
    PLOT,
    REPORT,
    SPECIES_CODES,
    SPECIES_TABLE,
    STEMS,
    UNITS_OF_A_MAP,
    WRITE,
    XING,
    stem_table,
)

_GROUP = "Stem maps"
_EMPTY_PICKERS = "A field that you leave empty is found by its name, and the log says which was taken."
_TOTALS = {"n_trees": "Trees", "woody_t": "Woody biomass (t)", "c_species_t": "Woody carbon (t)"}
_ESTIMATES = (
    Number("CONFIDENCE", "Confidence level (%)", "Of every interval.", default=95),
    Number(
        "PRECISION",
        "Precision to plan for (%)",
        "Calculates how many plots give an interval of plus or minus this percentage of the mean.",
    ),
)

STEM_CARBON = Tool(
    "stemcarbon",
    "Stem map carbon",
    _GROUP,
    "stems",
    [
        "Computes the carbon of each tree, subplot and hectare under five carbon fractions: the species' own, the "
        "biome's, the division's, the IPCC's and 50%.",
        "The map shows where that choice matters. Red means that the species' own fractions give more carbon than the "
        "simpler one, and blue less. Right-click a layer and open Styles for the other differences.",
        f"{_EMPTY_PICKERS} Give the plot's boundary, so that the figures per hectare use its true area. Rows that do "
        "not count are in the layer excluded, each with its reason.",
    ],
    [
        STEMS,
        *with_main(UNITS_OF_A_MAP, stem_table()),
        *CARBON,
        *PLOT,
        *advanced(
            Switch("UNCERTAINTY", "Add standard errors and intervals", "To each tree and cell."),
            *_ESTIMATES,
            Switch("DEAD", "Count standing dead trees", "As a pool of their own."),
            Number("DBH_CLASS", "Width of diameter classes (cm)", "For the stand table.", default=10),
            Text("SECTIONS", "Heights of log ends (m)", "As 0.3,5.3,10.3. Needs a bole model, such as jones2016."),
        ),
        *WRITE,
        *MACHINE,
        GeoPackage("Carbon"),
        REPORT,
    ],
    CARBON_UNITS,
    CARBON_SOURCES,
    layers="trees subplots hectares plots strata dead_trees sections height_curves excluded species stand_table "
    "summary run",
    shown="strata subplots plots trees",
    numbers=_TOTALS | {"c_species_t_ha": "Woody carbon (t/ha)", "co2e_t": "Woody carbon as CO2e (t)"},
    form=FORM_OF_A_MAP,
)

ATTACH_CARBON = Tool(
    "attachcarbon",
    "Add carbon to trees",
    _GROUP,
    "attach",
    [
        "Adds biomass and carbon to every row of a layer, with no plot or grid. A row that does not count, such as a "
        "dead tree, has no values, and its excluded_reason says why.",
        f"{_EMPTY_PICKERS} The result can go on to Sum carbon to polygons.",
    ],
    [STEMS, *stem_table(), *CARBON, *WRITE, *MACHINE, GeoPackage("Trees with carbon")],
    CARBON_UNITS,
    CARBON_SOURCES,
    layers="trees summary run",
    numbers=_TOTALS,
)

AGGREGATE = Tool(
    "aggregate",
    "Sum carbon to polygons",
    _GROUP,
    "aggregate",
    [
        "Sums trees that already have carbon to any polygons, in any CRS. A tree on a shared edge counts in the first "
        "polygon. The log says how many trees lie outside them all. For a cruise, each polygon has the mean of its "
        "plots, with its sampling error."
    ],
    [
        Layer(
            "INPUT",
            "Trees with carbon",
            "The layer trees of an earlier run.",
            flag=ARGUMENT,
            required=True,
            opens_with=lambda: latest_result("trees"),
        ),
        Layer("POLYGONS", "Polygons", kind=POLYGONS, flag=ARGUMENT, required=True),
        Layer("PLOTS", "Plots of a cruise", "A list of all plots with their centres, including treeless plots."),
        *WRITE,
        *MACHINE,
        GeoPackage("Carbon by polygon"),
    ],
    "Sums are in kg, and in metric tonnes per hectare of the whole polygon.",
    ["Those of the run that made the trees"],
    layers="polygons summary run",
    numbers=_TOTALS,
)

SPECIES = Tool(
    "species",
    "Draft a species table",
    _GROUP,
    "species",
    [
        "Lists a layer's species codes, each with its best guess and the alternatives. Correct the field "
        "scientific_name, then choose the table as the species table of another algorithm."
    ],
    [STEMS, *stem_table(), SPECIES_TABLE, *advanced(SPECIES_CODES), *MACHINE, GeoPackage("Draft species table")],
    "Diameters, in cm unless stated, are used only to rank the codes by basal area.",
    ["Names and codes: USDA PLANTS, and the species list of the US Forest Inventory and Analysis program"],
    layers="species_table",
)

COMPARE = Tool(
    "compare",
    "Compare equations and root methods",
    _GROUP,
    "compare",
    [
        "Computes the same trees under a reference and under each alternative, and maps the change in each cell. Red "
        "means that the alternative gives more than the reference, and blue less.",
        "The reference is the biomass equations, root method and carbon fractions chosen here. The table comparison "
        "has the means, changes and tests for each group of cells.",
    ],
    [
        STEMS,
        *stem_table(),
        *CARBON,
        Choice(
            "AGAINST",
            "Equations to compare",
            EQUATION_SETS,
            "With nothing to compare chosen: the sets of the place.",
            several=True,
        ),
        Choice("AGAINST_ROOTS", "Root methods to compare", ROOT_METHODS, several=True),
        Text("BY", "Group the cells by", "A field's name; or cover, for deciduous, mixed and coniferous."),
        *advanced(
            Choice("AGAINST_FRACTIONS", "Carbon fractions to compare", f"glowcad {FRACTION_SETS}", several=True),
            Layer("AGAINST_FILE", "Your own equations to compare", flag="--against"),
            Layer("AGAINST_ROOTS_FILE", "Your own root equations to compare", flag="--against-roots"),
            Layer("AGAINST_FRACTIONS_FILE", "Your own fractions to compare", flag="--against-fractions"),
        ),
        *PLOT,
        *WRITE,
        *MACHINE,
        GeoPackage("Comparison"),
        REPORT,
    ],
    f"{CARBON_UNITS} A change is the alternative minus the reference; in percent, of the reference.",
    [f"The comparison: {XING}", *CARBON_SOURCES],
    layers="comparison alternatives trees subplots hectares plots excluded summary run",
    shown="subplots plots trees",
    numbers={"change_pct": "Change under the first alternative (%)"},
)

CHANGE = Tool(
    "change",
    "Change between two censuses",
    _GROUP,
    "change",
    [
        "Pairs the stems of two censuses by their id, and maps the carbon of growth, recruitment and loss. Stems that "
        "shrank much or grew implausibly are listed, and the net change is given both raw and corrected.",
        f"{_EMPTY_PICKERS} A chosen field applies to both censuses, unless you choose another for the later one.",
    ],
    [
        Layer("BEFORE", "Earlier census", flag=ARGUMENT, required=True),
        Layer("AFTER", "Later census", "With the same stem ids.", flag=ARGUMENT, required=True),
        Role("ID", "Stem id field", "It pairs the stems.", of="BEFORE"),
        *(parameter for parameter in stem_table("BEFORE") if parameter.id != "ID"),
        Role("AFTER_DBH", "Later diameter field", "If it has another name.", of="AFTER"),
        Role("AFTER_STATUS", "Later status field", "If it has another name.", of="AFTER"),
        Number("INTERVAL", "Years between the censuses", "For yearly rates. If not set: from the date fields."),
        *advanced(
            Text("BEFORE_CENSUS", "Value of the earlier census", "Where one layer has both: choose it twice."),
            Text("AFTER_CENSUS", "Value of the later census", "Or latest, for each plot's latest census."),
            Lines("BEFORE_COLUMN", "Fields of the earlier census alone", "One role per line, as height=HT_2019."),
            Lines("AFTER_COLUMN", "Fields of the later census alone", "One role per line, as height=HT_2024."),
            Choice("LEVEL", "Level of the carbon fraction", LEVELS, default="species"),
            Number("MAX_GROWTH", "Most plausible growth (cm a year)", "Faster stems are corrected.", default=3),
            Switch("UNCERTAINTY", "Add the error of equations and carbon fractions"),
            Switch("DEAD", "Count standing dead trees", "As a pool of their own."),
            *_ESTIMATES,
        ),
        *CARBON,
        *PLOT,
        *WRITE,
        *MACHINE,
        GeoPackage("Change"),
        REPORT,
    ],
    CARBON_UNITS,
    CARBON_SOURCES,
    layers="trees subplots hectares plots strata doubtful dead_trees excluded summary run",
    shown="strata subplots plots trees",
    numbers={f"c_{name}_t": f"Carbon: {name} (t)" for name in ("growth", "recruit", "loss", "net")}
    | {"c_net_corrected_t": "Carbon: corrected net (t)"},
)

TOOLS = (STEM_CARBON, ATTACH_CARBON, AGGREGATE, SPECIES, COMPARE, CHANGE)
