# Made by scripts/regenerate.py. Do not edit.
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import duckdb
import geopandas as gpd
import pandas as pd

from gistools.core.errors import AssumptionWarning as AssumptionWarning
from gistools.core.errors import DataWarning as DataWarning
from gistools.core.errors import GistoolsError as GistoolsError
from gistools.core.errors import GistoolsWarning as GistoolsWarning
from gistools.core.errors import InputError as InputError
from gistools.core.errors import OptionError as OptionError
from gistools.core.errors import OutputError as OutputError
from gistools.api.result import Result as Result

__version__: str
__all__ = [
    "AssumptionWarning",
    "DataWarning",
    "GistoolsError",
    "GistoolsWarning",
    "InputError",
    "OptionError",
    "OutputError",
    "Result",
    "aggregate",
    "attach_carbon",
    "bole_mass",
    "branch_mass",
    "carbon_change",
    "check_stems",
    "climate_points",
    "compare_carbon",
    "connect",
    "download_fiadb",
    "draft_species_table",
    "estimate_inventory",
    "fit_bole",
    "fit_equations",
    "init_database",
    "install_plugin",
    "inventory_carbon",
    "lab_fractions",
    "list_equations",
    "list_evaluations",
    "open_result",
    "run_demo",
    "run_sql",
    "sample_climate",
    "sample_path",
    "stem_carbon",
    "upscale_carbon",
    "write_report",
    "zip_plugin",
]

def aggregate(
    trees: Any,
    polygons: Any,
    *,
    layer: str | None = None,
    plots: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> gpd.GeoDataFrame:
    """Sum trees that already have carbon to any polygons.

    A tree on a shared edge counts in the first polygon. For a cruise, each polygon has the mean of the plots whose
    centres it holds, with its sampling error.

    Parameters
    ----------
    trees : Result, path or GeoDataFrame
        What `stem_carbon` or `attach_carbon` returned, or a file that holds it.
    polygons : path or GeoDataFrame
        Polygons in any CRS. FILE#LAYER picks a layer.
    layer : str
        The layer of `trees`, in a file that has several.
    plots : Any (FILE)
        A list of all plots with their centres, including treeless plots. Default: the layer plots of the trees' result.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    GeoDataFrame
        The polygons' own rows, index, columns and CRS, with the columns of `subplots`. A column that collides is kept
        as input_NAME.

    Examples
    --------
    >>> import gistools
    >>> trees = gistools.attach_carbon(gistools.sample_path("lakeside_hectare_2024.csv"))
    >>> stands = gistools.aggregate(trees, gistools.sample_path("lakeside_hectare_boundary.geojson"))
    >>> round(float(stands.area_m2.sum()) / 10_000, 1)
    1.0
    """

def attach_carbon(
    stems: Any,
    *,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    equations: Any = None,
    location: Iterable[float] | float | str | None = None,
    heights: str | None = None,
    roots: Any = None,
    mat: Any = None,
    planted: bool = False,
    fractions: Any = None,
    biome: str | int | None = None,
    set_fraction: Mapping[str, Any] | str | Iterable[str] | None = (),
    heartwood_share: float | str | None = None,
    bole_slope: float | str | None = 1.0,
    ecodivision: str | int | None = None,
    stress: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> pd.DataFrame:
    """Add biomass and carbon to every row of a table, with no plot or cells.

    Parameters
    ----------
    stems : path or DataFrame
        A table or layer with a row for each stem. FILE#LAYER picks a layer.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    equations : Any (SET,...)
        Biomass equations, in order: auto for those of each plot's place, ung2008, lambert2005, jenkins2003,
        chojnacky2014, xing2019, jones2016, nsvb, chave2014, forrester2017, repola2009, marklund1988, ruizpeinado2012,
        ishihara2015, paul2016, komiyama2005, goodman2013, schnitzer2006, tiepolo2002, or your file. Default: ung2008 in
        Canada and the United States, else auto.
    location : Iterable[float] | float | str (LON,LAT)
        Where the trees stand, in degrees, if they have no coordinates on a map.
    heights : str (measured|fill)
        Use the equations with height for trees that have a height; fill first predicts the missing heights.
    roots : Any (METHOD,...)
        Root biomass: jenkins2003, chojnacky2014, xing2019, li2003, li2003-stand, ipcc, ipcc-table, reich2014,
        forrester2017, repola2009, marklund1988, ruizpeinado2012, ishihara2015, paul2016, komiyama2005, ipcc2019, or
        your file. Default: jenkins2003, or the place's with auto.
    mat : Any (RASTER|VALUE)
        Mean annual temperature in degrees C, for roots="reich2014".
    planted : bool
        The stand was planted. This affects reich2014, ipcc2019 and nsvb's southern pines.
    fractions : Any (SET,...)
        Carbon fractions to take before the built-in species values: jones2016-living, jones2016-oven-dry,
        glowcad-tissues, nsvb, or your file.
    biome : str | int
        One of temperate, boreal, subtropical, tropical. Default: the place's with auto, tropical with chave2014, else
        temperate.
    set_fraction : Mapping[str, Any] | str | Iterable[str] (LEVEL=VALUE)
        Replace a level's fraction, as ipcc=0.467.
    heartwood_share : float | str (SHARE)
        Heartwood's share of the wood, for trees without their own. Default: 0.5.
    bole_slope : float | str (FACTOR)
        Multiply bole models by your correction from weighed discs. Default: 1.
    ecodivision : str | int (CODE)
        For nsvb: the ecodivision, province or subsection, as 220 or M242. Default: national.
    stress : Any (E|RASTER)
        The stress index: it predicts missing heights for chave2014, and is E in an expression.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    DataFrame or GeoDataFrame
        The same rows, index and CRS, with the columns of `trees` added. A row that does not count, such as a dead tree,
        has no values, and its `excluded_reason` says why.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> stems = pd.DataFrame({"species": ["sugar maple", "sugar maple"], "dbh_cm": [30, None]})
    >>> gistools.attach_carbon(stems, equations="lambert2005").woody_kg.round(1).tolist()
    [492.9, nan]
    """

def bole_mass(
    species: Any,
    dbh_cm: Any,
    height_m: Any,
    from_m: Any = 0,
    to_m: Any = None,
    quantity: Any = 'biomass',
    slope: Any = 1,
    equations: Any = 'jones2016',
) -> Any:
    """The mass inside the bark between two heights, by model 26 of Jones (2016). By default the whole bole.

    Parameters
    ----------
    species : str or array
        The species' name or code.
    dbh_cm : float or array
        The diameter at breast height.
    height_m : float or array
        The tree's total height.
    from_m : float or array
        The height at which the section begins.
    to_m : float or array
        The height at which it ends. Default: the top.
    quantity : str or array
        One of biomass, oven_dry_carbon and living_carbon.
    slope : float or array
        Multiplies the result: your correction from weighed discs.
    equations : str, path, DataFrame or list
        The bole models: jones2016, what `fit_bole` wrote, or its `equations` layer.

    Returns
    -------
    float, array or Series
        The mass in kg, in the form of the arguments. NaN where a value is missing or the species has no model.

    Examples
    --------
    >>> import gistools
    >>> round(gistools.bole_mass("Douglas-fir", 50, 30, from_m=0.3, to_m=5.3), 2)
    321.94
    """

def branch_mass(
    species: Any,
    dbh_cm: Any,
    height_m: Any,
    crown_base_m: Any,
    branch_diameter_cm: Any = None,
    branch_height_m: Any = None,
) -> Any:
    """The oven-dry mass of all a tree's branches, by model 29 of Jones (2016), or of one branch, by model 28.

    Parameters
    ----------
    species : str or array
        The species' name or code.
    dbh_cm : float or array
        The diameter at breast height.
    height_m : float or array
        The tree's total height.
    crown_base_m : float or array
        The height of the base of the live crown.
    branch_diameter_cm : float or array
        For one branch: its diameter above its collar.
    branch_height_m : float or array
        For one branch: its height above the ground.

    Returns
    -------
    float, array or Series
        The mass in kg, in the form of the arguments. NaN where a value is missing or the species has no model.

    Examples
    --------
    >>> import gistools
    >>> round(gistools.branch_mass("Douglas-fir", 50, 30, crown_base_m=15), 2)
    45.36
    """

def carbon_change(
    before: Any,
    after: Any = None,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    level: str | int | None = 'species',
    interval: float | str | None = None,
    max_growth: float | str | None = 3.0,
    uncertainty: bool = False,
    dead: bool = False,
    before_column: Mapping[str, Any] | str | Iterable[str] | None = (),
    after_column: Mapping[str, Any] | str | Iterable[str] | None = (),
    before_census: str | int | None = None,
    after_census: str | None = None,
    confidence: float | str | None = 95.0,
    precision: float | str | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    equations: Any = None,
    location: Iterable[float] | float | str | None = None,
    heights: str | None = None,
    roots: Any = None,
    mat: Any = None,
    planted: bool = False,
    fractions: Any = None,
    biome: str | int | None = None,
    set_fraction: Mapping[str, Any] | str | Iterable[str] | None = (),
    heartwood_share: float | str | None = None,
    bole_slope: float | str | None = 1.0,
    ecodivision: str | int | None = None,
    stress: Any = None,
    extent: Iterable[float] | float | str | None = None,
    boundary: Any = None,
    plot_area: float | str | None = None,
    plot_radius: Any = None,
    baf: float | str | None = None,
    plots: Any = None,
    stands: Any = None,
    subplot_size: float | str | None = 20.0,
    subplots: Any = None,
    grid_origin: Iterable[float] | float | str | None = None,
    crs: Any = None,
    origin: Iterable[float] | float | str | None = None,
    azimuth: float | str | None = None,
    corners: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """Growth, recruitment and loss of woody carbon between two censuses, matched by stem id.

    Parameters
    ----------
    before : path or DataFrame
        The earlier census.
    after : path or DataFrame
        The later census, with the same stem ids. Leave it out if `before` has both: `before_census` and
        `after_census` then say which rows are which.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    level : str | int (LEVEL)
        The carbon fraction: species, biome, division, ipcc, half. Default: species.
    interval : float | str (YEARS)
        The years between the censuses, for yearly rates. Default: from date columns.
    max_growth : float | str (CM)
        Flag a stem whose diameter grew by more than this in a year. Default: 3.
    uncertainty : bool
        Add the error of the change that comes from equations and carbon fractions.
    dead : bool
        Add the change in standing dead trees, as a pool of their own.
    before_column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        As column, for BEFORE alone.
    after_column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        As column, for AFTER alone.
    before_census : str | int (VALUE)
        The earlier census, in a table that has several.
    after_census : str (VALUE|latest)
        The later census, in a table of several.
    confidence : float | str (PERCENT)
        The confidence level of every interval. Default: 95.
    precision : float | str (PERCENT)
        Calculate how many plots give an interval of plus or minus this percentage of the mean.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    equations : Any (SET,...)
        Biomass equations, in order: auto for those of each plot's place, ung2008, lambert2005, jenkins2003,
        chojnacky2014, xing2019, jones2016, nsvb, chave2014, forrester2017, repola2009, marklund1988, ruizpeinado2012,
        ishihara2015, paul2016, komiyama2005, goodman2013, schnitzer2006, tiepolo2002, or your file. Default: ung2008 in
        Canada and the United States, else auto.
    location : Iterable[float] | float | str (LON,LAT)
        Where the trees stand, in degrees, if they have no coordinates on a map.
    heights : str (measured|fill)
        Use the equations with height for trees that have a height; fill first predicts the missing heights.
    roots : Any (METHOD,...)
        Root biomass: jenkins2003, chojnacky2014, xing2019, li2003, li2003-stand, ipcc, ipcc-table, reich2014,
        forrester2017, repola2009, marklund1988, ruizpeinado2012, ishihara2015, paul2016, komiyama2005, ipcc2019, or
        your file. Default: jenkins2003, or the place's with auto.
    mat : Any (RASTER|VALUE)
        Mean annual temperature in degrees C, for roots="reich2014".
    planted : bool
        The stand was planted. This affects reich2014, ipcc2019 and nsvb's southern pines.
    fractions : Any (SET,...)
        Carbon fractions to take before the built-in species values: jones2016-living, jones2016-oven-dry,
        glowcad-tissues, nsvb, or your file.
    biome : str | int
        One of temperate, boreal, subtropical, tropical. Default: the place's with auto, tropical with chave2014, else
        temperate.
    set_fraction : Mapping[str, Any] | str | Iterable[str] (LEVEL=VALUE)
        Replace a level's fraction, as ipcc=0.467.
    heartwood_share : float | str (SHARE)
        Heartwood's share of the wood, for trees without their own. Default: 0.5.
    bole_slope : float | str (FACTOR)
        Multiply bole models by your correction from weighed discs. Default: 1.
    ecodivision : str | int (CODE)
        For nsvb: the ecodivision, province or subsection, as 220 or M242. Default: national.
    stress : Any (E|RASTER)
        The stress index: it predicts missing heights for chave2014, and is E in an expression.
    extent : Iterable[float] | float | str (XMIN,YMIN,XMAX,YMAX)
        The plot's rectangle, in the stems' own coordinates.
    boundary : Any (FILE|hull)
        The plot's outline: polygons (by plot, with a plot column), or the stems' hull.
    plot_area : float | str (M2)
        The area of each plot, in square metres.
    plot_radius : Any (M[@MIN_DBH],...)
        The radius of circular plots; 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.
    baf : float | str (M2_HA)
        The basal area factor of a prism cruise, in m2/ha.
    plots : Any (FILE)
        A list of all plots, including treeless ones: plot, centre, stratum and stratum area.
    stands : Any (FILE)
        Polygons to sum a cruise to. Each stand has its own area, and the mean of the plots in it.
    subplot_size : float | str (M)
        The side of a subplot, in metres. Default: 20.
    subplots : Any (FILE)
        Your own polygons, in place of the subplot grid.
    grid_origin : Iterable[float] | float | str (X,Y)
        A corner of the grid, in the stems' own coordinates.
    crs : Any (CRS)
        The CRS of x and y; with origin or corners, the CRS of those.
    origin : Iterable[float] | float | str (X,Y)
        Where the local point 0,0 lies in crs: easting or longitude first.
    azimuth : float | str (DEG)
        The direction of the local y axis, clockwise from the north of crs.
    corners : Any (FILE)
        Surveyed points that place the plot: x, y with easting, northing or lon, lat.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The layer `trees` has each stem's `fate`. The cells, the plots and the `summary` have the sums, raw and
        corrected, and the summary has their intervals. `doubtful` lists the stems that were corrected.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> before = pd.DataFrame({"id": [1, 2], "species": "sugar maple", "dbh_cm": [30, 20]})
    >>> after = pd.DataFrame({"id": [1, 3], "species": "sugar maple", "dbh_cm": [31, 5]})
    >>> gistools.carbon_change(before, after, interval=5).trees.fate.tolist()
    ['survivor', 'loss', 'recruit']
    """

def check_stems(
    stems: Any,
    *,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    equations: Any = None,
    location: Iterable[float] | float | str | None = None,
    heights: str | None = None,
    roots: Any = None,
    mat: Any = None,
    planted: bool = False,
    fractions: Any = None,
    biome: str | int | None = None,
    set_fraction: Mapping[str, Any] | str | Iterable[str] | None = (),
    heartwood_share: float | str | None = None,
    bole_slope: float | str | None = 1.0,
    ecodivision: str | int | None = None,
    stress: Any = None,
    extent: Iterable[float] | float | str | None = None,
    boundary: Any = None,
    plot_area: float | str | None = None,
    plot_radius: Any = None,
    baf: float | str | None = None,
    plots: Any = None,
    stands: Any = None,
    subplot_size: float | str | None = 20.0,
    subplots: Any = None,
    grid_origin: Iterable[float] | float | str | None = None,
    crs: Any = None,
    origin: Iterable[float] | float | str | None = None,
    azimuth: float | str | None = None,
    corners: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """How a table is read, and each possible problem with its fixes. It takes the options of `stem_carbon`.

    Parameters
    ----------
    stems : path or DataFrame
        A table or layer with a row for each stem. FILE#LAYER picks a layer.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    equations : Any (SET,...)
        Biomass equations, in order: auto for those of each plot's place, ung2008, lambert2005, jenkins2003,
        chojnacky2014, xing2019, jones2016, nsvb, chave2014, forrester2017, repola2009, marklund1988, ruizpeinado2012,
        ishihara2015, paul2016, komiyama2005, goodman2013, schnitzer2006, tiepolo2002, or your file. Default: ung2008 in
        Canada and the United States, else auto.
    location : Iterable[float] | float | str (LON,LAT)
        Where the trees stand, in degrees, if they have no coordinates on a map.
    heights : str (measured|fill)
        Use the equations with height for trees that have a height; fill first predicts the missing heights.
    roots : Any (METHOD,...)
        Root biomass: jenkins2003, chojnacky2014, xing2019, li2003, li2003-stand, ipcc, ipcc-table, reich2014,
        forrester2017, repola2009, marklund1988, ruizpeinado2012, ishihara2015, paul2016, komiyama2005, ipcc2019, or
        your file. Default: jenkins2003, or the place's with auto.
    mat : Any (RASTER|VALUE)
        Mean annual temperature in degrees C, for roots="reich2014".
    planted : bool
        The stand was planted. This affects reich2014, ipcc2019 and nsvb's southern pines.
    fractions : Any (SET,...)
        Carbon fractions to take before the built-in species values: jones2016-living, jones2016-oven-dry,
        glowcad-tissues, nsvb, or your file.
    biome : str | int
        One of temperate, boreal, subtropical, tropical. Default: the place's with auto, tropical with chave2014, else
        temperate.
    set_fraction : Mapping[str, Any] | str | Iterable[str] (LEVEL=VALUE)
        Replace a level's fraction, as ipcc=0.467.
    heartwood_share : float | str (SHARE)
        Heartwood's share of the wood, for trees without their own. Default: 0.5.
    bole_slope : float | str (FACTOR)
        Multiply bole models by your correction from weighed discs. Default: 1.
    ecodivision : str | int (CODE)
        For nsvb: the ecodivision, province or subsection, as 220 or M242. Default: national.
    stress : Any (E|RASTER)
        The stress index: it predicts missing heights for chave2014, and is E in an expression.
    extent : Iterable[float] | float | str (XMIN,YMIN,XMAX,YMAX)
        The plot's rectangle, in the stems' own coordinates.
    boundary : Any (FILE|hull)
        The plot's outline: polygons (by plot, with a plot column), or the stems' hull.
    plot_area : float | str (M2)
        The area of each plot, in square metres.
    plot_radius : Any (M[@MIN_DBH],...)
        The radius of circular plots; 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.
    baf : float | str (M2_HA)
        The basal area factor of a prism cruise, in m2/ha.
    plots : Any (FILE)
        A list of all plots, including treeless ones: plot, centre, stratum and stratum area.
    stands : Any (FILE)
        Polygons to sum a cruise to. Each stand has its own area, and the mean of the plots in it.
    subplot_size : float | str (M)
        The side of a subplot, in metres. Default: 20.
    subplots : Any (FILE)
        Your own polygons, in place of the subplot grid.
    grid_origin : Iterable[float] | float | str (X,Y)
        A corner of the grid, in the stems' own coordinates.
    crs : Any (CRS)
        The CRS of x and y; with origin or corners, the CRS of those.
    origin : Iterable[float] | float | str (X,Y)
        Where the local point 0,0 lies in crs: easting or longitude first.
    azimuth : float | str (DEG)
        The direction of the local y axis, clockwise from the north of crs.
    corners : Any (FILE)
        Surveyed points that place the plot: x, y with easting, northing or lon, lat.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The layer `doubts` has a row for each fix. `columns`, `species`, `censuses`, `plots` and the summary show the
        table as it is read with the most likely fixes. The summary's `advice` has those as keywords, in JSON.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> stems = pd.DataFrame({"species": "sugar maple", "dbh_cm": [30, 32], "year": [2015, 2020]})
    >>> gistools.check_stems(stems, plot_area=100).summary["advice"]
    '{"column": {"census": "year"}, "census": "latest"}'
    """

def climate_points(
    points: Any,
    mat: Any,
    *,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    crs: Any = None,
    reach_km: float | str | None = 10.0,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """Add the mean annual temperature to points.

    Parameters
    ----------
    points : path, DataFrame or GeoSeries
        A layer of points, or a table with longitude and latitude.
    mat : path, list of paths or float
        Mean annual temperature: a raster, FILE@2050-2069 for years of a NetCDF, twelve monthly files as a list or a
        pattern, or a number.
    layer : str | int
        The sheet, layer, table or R object that holds the points.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for x or y, as x=LON.
    crs : Any (CRS)
        The points' CRS, if the file states none.
    reach_km : float | str (KM)
        A point on a cell without data takes the nearest cell within this distance. Default: 10.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The layer `points`: the input's columns, then `mat_c`, `mat_is_nearest` and `mat_distance_km`.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> points = pd.DataFrame({"lon": [-71.5], "lat": [41.7]})
    >>> gistools.climate_points(points, mat=9.5).points.mat_c.tolist()
    [9.5]
    """

def compare_carbon(
    stems: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    against: Any = None,
    against_roots: Any = None,
    against_fractions: Any = None,
    by: str | int | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    equations: Any = None,
    location: Iterable[float] | float | str | None = None,
    heights: str | None = None,
    roots: Any = None,
    mat: Any = None,
    planted: bool = False,
    fractions: Any = None,
    biome: str | int | None = None,
    set_fraction: Mapping[str, Any] | str | Iterable[str] | None = (),
    heartwood_share: float | str | None = None,
    bole_slope: float | str | None = 1.0,
    ecodivision: str | int | None = None,
    stress: Any = None,
    extent: Iterable[float] | float | str | None = None,
    boundary: Any = None,
    plot_area: float | str | None = None,
    plot_radius: Any = None,
    baf: float | str | None = None,
    plots: Any = None,
    stands: Any = None,
    subplot_size: float | str | None = 20.0,
    subplots: Any = None,
    grid_origin: Iterable[float] | float | str | None = None,
    crs: Any = None,
    origin: Iterable[float] | float | str | None = None,
    azimuth: float | str | None = None,
    corners: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """The same trees under several equation sets, root methods or carbon fractions.

    A change is the alternative minus the reference. With no alternative given, they are the other equation sets
    that apply where the trees stand.

    Parameters
    ----------
    stems : path or DataFrame
        A table or layer with a row for each stem. FILE#LAYER picks a layer.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    against : Any (SET,...)
        Equation sets to compare with equations; a+b is one list of sets.
    against_roots : Any (METHOD,...)
        Root methods to compare with roots.
    against_fractions : Any (SET,...)
        Fraction sets to compare with fractions; glowcad is the built-in one.
    by : str | int (COLUMN)
        Group the cells by a column, or by cover: deciduous, mixed or coniferous.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    equations : Any (SET,...)
        Biomass equations, in order: auto for those of each plot's place, ung2008, lambert2005, jenkins2003,
        chojnacky2014, xing2019, jones2016, nsvb, chave2014, forrester2017, repola2009, marklund1988, ruizpeinado2012,
        ishihara2015, paul2016, komiyama2005, goodman2013, schnitzer2006, tiepolo2002, or your file. Default: ung2008 in
        Canada and the United States, else auto.
    location : Iterable[float] | float | str (LON,LAT)
        Where the trees stand, in degrees, if they have no coordinates on a map.
    heights : str (measured|fill)
        Use the equations with height for trees that have a height; fill first predicts the missing heights.
    roots : Any (METHOD,...)
        Root biomass: jenkins2003, chojnacky2014, xing2019, li2003, li2003-stand, ipcc, ipcc-table, reich2014,
        forrester2017, repola2009, marklund1988, ruizpeinado2012, ishihara2015, paul2016, komiyama2005, ipcc2019, or
        your file. Default: jenkins2003, or the place's with auto.
    mat : Any (RASTER|VALUE)
        Mean annual temperature in degrees C, for roots="reich2014".
    planted : bool
        The stand was planted. This affects reich2014, ipcc2019 and nsvb's southern pines.
    fractions : Any (SET,...)
        Carbon fractions to take before the built-in species values: jones2016-living, jones2016-oven-dry,
        glowcad-tissues, nsvb, or your file.
    biome : str | int
        One of temperate, boreal, subtropical, tropical. Default: the place's with auto, tropical with chave2014, else
        temperate.
    set_fraction : Mapping[str, Any] | str | Iterable[str] (LEVEL=VALUE)
        Replace a level's fraction, as ipcc=0.467.
    heartwood_share : float | str (SHARE)
        Heartwood's share of the wood, for trees without their own. Default: 0.5.
    bole_slope : float | str (FACTOR)
        Multiply bole models by your correction from weighed discs. Default: 1.
    ecodivision : str | int (CODE)
        For nsvb: the ecodivision, province or subsection, as 220 or M242. Default: national.
    stress : Any (E|RASTER)
        The stress index: it predicts missing heights for chave2014, and is E in an expression.
    extent : Iterable[float] | float | str (XMIN,YMIN,XMAX,YMAX)
        The plot's rectangle, in the stems' own coordinates.
    boundary : Any (FILE|hull)
        The plot's outline: polygons (by plot, with a plot column), or the stems' hull.
    plot_area : float | str (M2)
        The area of each plot, in square metres.
    plot_radius : Any (M[@MIN_DBH],...)
        The radius of circular plots; 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.
    baf : float | str (M2_HA)
        The basal area factor of a prism cruise, in m2/ha.
    plots : Any (FILE)
        A list of all plots, including treeless ones: plot, centre, stratum and stratum area.
    stands : Any (FILE)
        Polygons to sum a cruise to. Each stand has its own area, and the mean of the plots in it.
    subplot_size : float | str (M)
        The side of a subplot, in metres. Default: 20.
    subplots : Any (FILE)
        Your own polygons, in place of the subplot grid.
    grid_origin : Iterable[float] | float | str (X,Y)
        A corner of the grid, in the stems' own coordinates.
    crs : Any (CRS)
        The CRS of x and y; with origin or corners, the CRS of those.
    origin : Iterable[float] | float | str (X,Y)
        Where the local point 0,0 lies in crs: easting or longitude first.
    azimuth : float | str (DEG)
        The direction of the local y axis, clockwise from the north of crs.
    corners : Any (FILE)
        Surveyed points that place the plot: x, y with easting, northing or lon, lat.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The layers `comparison` and `alternatives`, and the trees and cells under each choice.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> stems = pd.DataFrame({"species": ["white spruce"], "dbh_cm": [25]})
    >>> round(gistools.compare_carbon(stems, equations="xing2019", against="ung2008").summary["change_pct"], 1)
    -12.3
    """

def connect(
    path: str | PathLike[str] | None = None,
    *,
    read_only: bool = False,
) -> duckdb.DuckDBPyConnection:
    """A DuckDB connection with the gistools functions.

    A database that `init_database` has prepared uses its own copy of the functions, with a warning if another
    version made it. Any other gets them for this connection only, and the file is not changed.

    Parameters
    ----------
    path : str or path
        A DuckDB file. Default: a database in memory.
    read_only : bool
        Open the file for reading only.

    Returns
    -------
    duckdb.DuckDBPyConnection
        The open connection.

    Examples
    --------
    >>> import gistools
    >>> gistools.connect().sql("SELECT carbon_fraction('sugar maple', level := 'biome')").fetchone()
    (0.465,)
    """

def download_fiadb(
    states: Any,
    output: str | PathLike[str] = '.',
    *,
    overwrite: bool = False,
    base_url: str | int | None = 'https://apps.fs.usda.gov/fia/datamart/CSV',
    attempts: int | str | None = 4,
    timeout: float | str | None = 60.0,
) -> list[Path]:
    """Get states' FIADB tables from FIA DataMart.

    A file appears only once it is whole and has been checked.

    Parameters
    ----------
    states : str or list of str
        Postal abbreviations, as "RI,WY".
    output : str or path
        The folder to save in.
    overwrite : bool
        Replace existing files.
    base_url : str | int (URL)
        The web address of the folder with files such as RI_CSV.zip. Default: https://apps.fs.usda.gov/fia/datamart/CSV.
    attempts : int | str (N)
        Try each file this many times. Default: 4.
    timeout : float | str (SECONDS)
        End an attempt if the server sends nothing for this long. Default: 60.

    Returns
    -------
    list of Path
        Each state's zip of CSVs, as `RI_CSV.zip`.

    Examples
    --------
    This example needs the internet.

    >>> import gistools
    >>> [path.name for path in gistools.download_fiadb("RI", "fiadb")]  # doctest: +SKIP
    ['RI_CSV.zip']
    """

def draft_species_table(
    stems: Any,
    *,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species_codes: str | int | None = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """The best guess at each species code of a stem table, with its alternatives, largest basal area first.

    Parameters
    ----------
    stems : path or DataFrame
        A table or layer with a row for each stem. FILE#LAYER picks a layer.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        A species table to extend. Its names are kept.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        Correct its layer `species_table`, and give it as `species_table` to any function that reads stems. A code that
        cannot be resolved has a blank `scientific_name`.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> stems = pd.DataFrame({"species": ["sugar maple"], "dbh_cm": [30]})
    >>> gistools.draft_species_table(stems).species_table.scientific_name.tolist()
    ['Acer saccharum']
    """

def estimate_inventory(
    fiadb: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    attributes: Iterable[str | int] | int | str | None = (),
    by: Iterable[str | int] | int | str | None = (),
    where: Iterable[str | int] | int | str | None = (),
    land: str | None = 'forest',
    evalid: Iterable[str | int] | int | str | None = (),
    states: Iterable[str | int] | int | str | None = (),
    zones: Any = None,
    boundaries: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """Any carbon pool or stand attribute of the US inventory, by area and group, with sampling errors.

    Parameters
    ----------
    fiadb : path or list of paths
        Zips or folders of FIADB's CSVs, or SQLite or DuckDB databases.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    attributes : Iterable[str | int] | int | str (NAME,...)
        Any of c_total, c_live_ag, c_live_bg, c_dead_wood, c_litter, c_soil, c_tree_ag, c_tree_bg, forest_area, trees,
        basal_area, volume, biomass, growth_c, mortality_c, removals_c, growth_volume, mortality_volume,
        removals_volume. By default the five pools and their sum.
    by : Iterable[str | int] | int | str (NAME,...)
        Groups: owner, forest_type_group, stand_age, species, dbh_class, or any column of PLOT, COND or TREE.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Count only rows that meet this condition, such as STDAGE >= 100.
    land : str (forest|timberland)
        All forest, or what is productive and not reserved. Default: forest.
    evalid : Iterable[str | int] | int | str (N,...|all)
        The evaluations; a state may have several. By default the latest.
    states : Iterable[str | int] | int | str (RI,WY)
        Take only these states of the input.
    zones : Any (FILE)
        Also estimate for these polygons, in any CRS.
    boundaries : Any (FILE)
        County or state outlines with the Census's GEOID, in place of the simplified ones.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The table `estimates` has a row for each area, group and attribute. The map layers `states`, `regions`,
        `counties` and, with that option, `zones` hold the same, with columns for each attribute.

    Examples
    --------
    >>> import gistools
    >>> result = gistools.estimate_inventory(gistools.sample_path("simulated_fiadb"), attributes="c_total", by="owner")
    >>> result.estimates.query("area_type == 'total'").owner.tolist()
    ['Forest Service', 'State and local government', 'Private']
    """

def fit_bole(
    cores: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    borer_mm: float | str | None = 5.15,
    segments_from: str | None = 'bark',
    living_fractions: Any = 'jones2016-living',
    oven_dry_fractions: Any = 'jones2016-oven-dry',
    discs: Any = None,
    calibrate: bool = False,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
) -> Result:
    """Fit the mass along the bole to increment cores, by species.

    Parameters
    ----------
    cores : path or DataFrame
        A table with a row for each segment of a core.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    layer : str | int
        The sheet, layer, table or R object to read.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role; ROLE=none uses no column. Roles: species, tree, dbh, height, core, core_height,
        inside_diameter, segment, tissue, length, dry_mass, density; in the discs also disc_height, thickness,
        wood_mass, bark_mass.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    borer_mm : float | str (MM)
        The inner diameter of the increment borer. Default: 5.15.
    segments_from : str (bark|pith)
        The end of a core at which its segments begin. Default: bark.
    living_fractions : Any (SET)
        The tissue fractions for the model of living carbon: a built-in set or a file. Default: jones2016-living.
    oven_dry_fractions : Any (SET)
        The same for the model of oven-dry carbon. Default: jones2016-oven-dry.
    discs : Any (FILE)
        Weighed discs to check the model against.
    calibrate : bool
        Multiply each species' models by the slope of its discs' weighed mass on their predicted mass.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.

    Returns
    -------
    Result
        The layer `equations` is an equation file, with the model's alpha in `a` and its beta in `b`.

    Examples
    --------
    >>> import gistools
    >>> fitted = gistools.fit_bole(gistools.sample_path("simulated_cores.csv"))
    >>> "bole" in set(fitted.equations.component)
    True
    """

def fit_equations(
    felled: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    component: Mapping[str, Any] | str | Iterable[str] | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    mass_unit: str | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    bias_correction: bool = False,
    additive: bool = False,
    pooled: bool = False,
    min_trees: int | str | None = 4,
    outlier_limit: float | str | None = 2.0,
) -> Result:
    """Fit kg = a D^b [H^c] for each species and component of a table of felled trees.

    Parameters
    ----------
    felled : path or DataFrame
        A table of felled trees and their dry masses.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    layer : str | int
        The sheet, layer, table or R object to read.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role; ROLE=none uses no column. Roles: id, plot, species, genus, dbh, height, status, and each
        component.
    component : Mapping[str, Any] | str | Iterable[str] (COMPONENT=COLUMNS)
        The dry mass of a component, as a column or columns joined by + and -: stem=m.st-m.br. COMPONENT=none leaves it
        out. Components: wood, bark, stem, branch, foliage, woody, aboveground, root.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL.
    min_dbh : float | str (CM)
        Leave out trees thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    mass_unit : str (kg|g|t|lb)
        The unit of the masses. Default: what the file states, else kg.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    bias_correction : bool
        Multiply each equation by exp(SEE^2/2).
    additive : bool
        Fit the components and their sum together, on the trees that have them all.
    pooled : bool
        Also fit equations for the hardwoods, the softwoods, and both together.
    min_trees : int | str (N)
        The minimum number of trees for an equation: at least 4, or 5 with height. Default: 4.
    outlier_limit : float | str (T)
        Flag trees whose studentised residual is beyond this. Default: 2.

    Returns
    -------
    Result
        The layer `equations` is an equation file. `judgement` compares its errors with those of the built-in sets.

    Examples
    --------
    >>> import gistools
    >>> fitted = gistools.fit_equations(gistools.sample_path("simulated_felled_trees.csv"))
    >>> fitted.equations[["species", "component", "a", "b"]].empty
    False
    """

def init_database(
    path: str | PathLike[str],
    *,
    mat: Any = None,
    equations: Any = (),
    fractions: Any = (),
) -> dict[str, Any]:
    """Install or update the gistools functions in a DuckDB database, in one transaction.

    Your own tables and macros are never changed.

    Parameters
    ----------
    path : str or path
        A DuckDB file. It is created if it does not exist.
    mat : Any (RASTER)
        A temperature raster, for climate_at('mat', lon, lat).
    equations : Any (FILE)
        An equation file, as a set named after the file.
    fractions : Any (FILE)
        A carbon fraction file, as a set named after the file.

    Returns
    -------
    dict
        What `gistools init --json` prints.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gistools.init_database(f"{folder}/forest.duckdb")["created"]
    True
    """

def install_plugin(
    *,
    profile: str | PathLike[str] | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Put the plugin in a QGIS profile, with this gistools as its engine. An earlier copy is replaced.

    Parameters
    ----------
    profile : str or path
        The profile's name, or its folder. Default: the one that QGIS starts with.
    overwrite : bool
        Also replace a folder of the same name that gistools did not put there.

    Returns
    -------
    list of Path
        The plugin's folder in each of QGIS 3 and 4 that has run here.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in gistools.install_plugin(profile=folder)]
    ['gistools']
    """

def inventory_carbon(
    fiadb: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    evalid: Iterable[int] | int | str | None = (),
    states: Iterable[str | int] | int | str | None = (),
    baseline: str | None = 'jenkins',
    stem_biomass: str | None = None,
    factors: str | None = 'fitted',
    importance: bool = False,
    mat: Any = None,
    warming: float | str | None = None,
    future_mat: Any = None,
    past_mat: Any = None,
    zones: Any = None,
    boundaries: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
    scheduler: Any = None,
) -> Result:
    """Root carbon before and after the climate adjustment of Russell et al. 2015, with sampling errors.

    Parameters
    ----------
    fiadb : path or list of paths
        Zips or folders of FIADB's CSVs, or SQLite or DuckDB databases.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    evalid : Iterable[int] | int | str (N)
        The evaluation of a state, or of several: N,N. By default the latest.
    states : Iterable[str | int] | int | str (RI,WY)
        Take only these states of the input.
    baseline : str (jenkins|fiadb)
        Root carbon by Jenkins's ratios, or FIADB's CARBON_BG. Default: jenkins.
    stem_biomass : str (jenkins|fiadb)
        Stem biomass as Jenkins's total minus foliage, or as DRYBIO_AG. Default: the same as baseline.
    factors : str (fitted|published)
        Fit the factors to mat, or take the paper's. Default: fitted.
    importance : bool
        Add the random forests' variable importance.
    mat : Any (RASTER)
        Mean annual temperature.
    warming : float | str (DEGREES)
        Add a future that is this many degrees C warmer.
    future_mat : Any (RASTER)
        Add a future with this temperature; FILE@2050-2069 picks years.
    past_mat : Any (RASTER)
        The same model's past: its difference to future_mat is added to mat.
    zones : Any (FILE)
        Also estimate for these polygons, in any CRS.
    boundaries : Any (FILE)
        County or state outlines with the Census's GEOID, in place of the simplified ones.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.
    scheduler : Any (ADDRESS)
        Share the work among the workers of this Dask scheduler.

    Returns
    -------
    Result
        The layers are `states`, `regions`, `counties`, `inventory_plots`, `factors`, `totals` and `excluded`; and
        `zones` and `importance` where those options are given.

    Examples
    --------
    >>> import gistools
    >>> fiadb, mat = gistools.sample_path("simulated_fiadb"), gistools.sample_path("simulated_mat.tif")
    >>> gistools.inventory_carbon(fiadb, mat=mat).layers[:3]
    ['states', 'regions', 'counties']
    """

def lab_fractions(
    sheet: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    method: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
) -> Result:
    """Carbon fractions by species and tissue from a laboratory sheet.

    Parameters
    ----------
    sheet : path or DataFrame
        A laboratory sheet, with a row for each sample.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    layer : str | int
        The sheet, layer, table or R object to read.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role; ROLE=none uses no column. Roles: species, tree, core, tissue, method, carbon,
        remaining_mass, oven_dry_mass, density.
    method : str | int
        The preparation method whose samples give the fractions. Default: mlc (undried), or the sheet's only one.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.

    Returns
    -------
    Result
        The layer `fractions` is a fraction file. `method_comparisons` compares the preparation methods.

    Examples
    --------
    >>> import gistools
    >>> fractions = gistools.lab_fractions(gistools.sample_path("simulated_laboratory_sheet.csv")).fractions
    >>> bool(fractions.carbon_fraction.between(0.4, 0.6).all())
    True
    """

def list_equations(
    *,
    location: Iterable[float] | float | str | None = None,
) -> Result:
    """Every built-in equation set and root method, with its region, inputs, diameter range and score on felled trees.

    Parameters
    ----------
    location : Iterable[float] | float | str (LON,LAT)
        Show only the sets that auto takes at this longitude and latitude.

    Returns
    -------
    Result
        The layer `equation_sets`. A score is the median error of a site's total, over the sites in the set's region.
        With `location`, the layer has the sets that auto takes there, and the summary says what place that is.

    Examples
    --------
    >>> import gistools
    >>> gistools.list_equations(location=(10.4, 51.1)).equation_sets.name.tolist()
    ['forrester2017']
    """

def list_evaluations(
    fiadb: Any,
) -> Result:
    """The evaluations in one or more sets of FIADB tables.

    Parameters
    ----------
    fiadb : path or list of paths
        Zips or folders of FIADB's CSVs, or SQLite or DuckDB databases.

    Returns
    -------
    Result
        The layer `evaluations`. `inventory_carbon` takes those with `is_default`, or as `evalid` any with `is_usable`.

    Examples
    --------
    >>> import gistools
    >>> evaluations = gistools.list_evaluations(gistools.sample_path("simulated_fiadb")).evaluations
    >>> bool(evaluations.is_default.any())
    True
    """

def open_result(
    path: str | PathLike[str],
) -> Result:
    """Open a result that gistools wrote.

    Parameters
    ----------
    path : str or path
        A .gpkg, .duckdb, .xlsx or folder of GeoParquet files.

    Returns
    -------
    Result
        The layers, summary and warnings that it was written with.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gistools.run_sql("SELECT 2 AS two").to_file(f"{folder}/answer.xlsx")
    ...     gistools.open_result(f"{folder}/answer.xlsx").summary["n_rows"]
    1
    """

def run_demo(
    folder: str | PathLike[str],
    *,
    overwrite: bool = False,
) -> dict[str, Result]:
    """Run the simulated samples: a stem map with its report, an inventory, and a forest mapped from its plots.

    Parameters
    ----------
    folder : str or path
        Where to put the results. The samples are copied to its folder `sample_layers`.
    overwrite : bool
        Replace the files of an earlier run.

    Returns
    -------
    dict of Result
        Each GeoPackage's result, by the file's name.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:  # doctest: +SKIP
    ...     list(gistools.run_demo(folder))
    ['lakeside.gpkg', 'inventory.gpkg', 'forest.gpkg']
    """

def run_sql(
    query: str | PathLike[str],
    database: str | PathLike[str] | None = None,
    *,
    table: Mapping[str, Any] | str | Iterable[str] | None = None,
    crs: Any = None,
    mat: Any = None,
    equations: Any = (),
    fractions: Any = (),
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> Result:
    """Run a query with the gistools functions, over a database, files or data frames.

    Parameters
    ----------
    query : str or path
        SQL, or a .sql file.
    database : str or path
        A DuckDB file. It is changed only by statements that change it.
    table : Mapping[str, Any] | str | Iterable[str] (NAME=FILE)
        Make a file, or FILE#LAYER, a table of the query.
    crs : Any (CRS)
        The CRS of the result's geometry, where the query does not show it.
    mat : Any (RASTER)
        A temperature raster, for climate_at('mat', lon, lat).
    equations : Any (FILE)
        An equation file, as a set named after the file.
    fractions : Any (FILE)
        A carbon fraction file, as a set named after the file.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Result
        The rows of the last statement are the layer `result`.

    Examples
    --------
    >>> import gistools
    >>> gistools.run_sql("SELECT 1 + 1 AS two").result.two.tolist()
    [2]
    """

def sample_climate(
    points: Any,
    raster: Any,
    *,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    crs: Any = None,
    reach_km: float | str | None = 10.0,
    threads: int | str | None = None,
    memory: str | int | None = None,
) -> pd.Series:
    """The mean annual temperature at each point.

    Parameters
    ----------
    points : path, DataFrame or GeoSeries
        A layer of points, or a table with longitude and latitude.
    raster : path, list of paths or float
        Mean annual temperature: a raster, FILE@2050-2069 for years of a NetCDF, twelve monthly files as a list or a
        pattern, or a number.
    layer : str | int
        The sheet, layer, table or R object that holds the points.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for x or y, as x=LON.
    crs : Any (CRS)
        The points' CRS, if the file states none.
    reach_km : float | str (KM)
        A point on a cell without data takes the nearest cell within this distance. Default: 10.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.

    Returns
    -------
    Series
        Degrees C, on the points' index. NaN where there is no value.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> points = pd.DataFrame({"lon": [-71.5], "lat": [41.7]})
    >>> gistools.sample_climate(points, 9.5).tolist()
    [9.5]
    """

def sample_path(
    name: str,
) -> Path:
    """Where a simulated sample that ships with gistools is. Nothing in the samples was measured.

    Parameters
    ----------
    name : str
        The sample's file name, as lakeside_stems.csv. An unknown name gives an error that lists them all.

    Returns
    -------
    Path
        The file or folder, to be read and not changed.

    Examples
    --------
    >>> import gistools
    >>> gistools.sample_path("lakeside_stems.csv").exists()
    True
    """

def stem_carbon(
    stems: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    layer: str | int | None = None,
    column: Mapping[str, Any] | str | Iterable[str] | None = (),
    where: Iterable[str | int] | int | str | None = (),
    census: str | None = None,
    ignore: Iterable[str | int] | int | str | None = (),
    alive: Iterable[str | int] | int | str | None = None,
    min_dbh: float | str | None = None,
    dbh_unit: str | None = None,
    height_unit: str | None = None,
    xy_unit: str | None = None,
    unit: Mapping[str, Any] | str | Iterable[str] | None = (),
    join: Any = None,
    join_on: str | int | None = None,
    species_table: Any = None,
    species: str | int | None = None,
    allow_unknown: bool = False,
    species_codes: str | int | None = None,
    equations: Any = None,
    location: Iterable[float] | float | str | None = None,
    heights: str | None = None,
    roots: Any = None,
    mat: Any = None,
    planted: bool = False,
    fractions: Any = None,
    biome: str | int | None = None,
    set_fraction: Mapping[str, Any] | str | Iterable[str] | None = (),
    heartwood_share: float | str | None = None,
    bole_slope: float | str | None = 1.0,
    ecodivision: str | int | None = None,
    stress: Any = None,
    extent: Iterable[float] | float | str | None = None,
    boundary: Any = None,
    plot_area: float | str | None = None,
    plot_radius: Any = None,
    baf: float | str | None = None,
    plots: Any = None,
    stands: Any = None,
    subplot_size: float | str | None = 20.0,
    subplots: Any = None,
    grid_origin: Iterable[float] | float | str | None = None,
    crs: Any = None,
    origin: Iterable[float] | float | str | None = None,
    azimuth: float | str | None = None,
    corners: Any = None,
    threads: int | str | None = None,
    memory: str | int | None = None,
    dbh_class: float | str | None = 10.0,
    sections: Iterable[float] | float | str | None = None,
    uncertainty: bool = False,
    dead: bool = False,
    confidence: float | str | None = 95.0,
    precision: float | str | None = None,
    scheduler: Any = None,
) -> Result:
    """Carbon per tree, subplot, hectare and plot, under five carbon fractions.

    Parameters
    ----------
    stems : path or DataFrame
        A table or layer with a row for each stem. FILE#LAYER picks a layer.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    layer : str | int
        The sheet, layer, table or R object that holds the stems.
    column : Mapping[str, Any] | str | Iterable[str] (ROLE=NAME)
        The column for a role, as dbh=DBH_18 or plot=site+plot; ROLE=none uses no column. Roles: id, plot, species,
        genus, dbh, height, crown_base, status, x, y, distance, azimuth, plot_area, plot_radius, expansion, baf, count,
        census, stratum, more_stems, hom, growth_form, wood_density, actual_height, crown_ratio, cull, decay,
        heartwood_share, date.
    where : Iterable[str | int] | int | str ("COLUMN OP VALUE")
        Keep only these rows. OP is one of = != < <= > >=.
    census : str (VALUE|latest)
        The census to keep, where the table has several; latest keeps each plot's latest census.
    ignore : Iterable[str | int] | int | str (COLUMN)
        A column to skip: it gets no role, and is not checked.
    alive : Iterable[str | int] | int | str (VALUES)
        The status codes of live trees, as A,AL. The word blank means an empty status.
    min_dbh : float | str (CM)
        Leave out stems thinner than this.
    dbh_unit : str (cm|mm|in|m)
        The unit of the diameters. Default: what the file states, else cm.
    height_unit : str (m|ft)
        The unit of the heights. Default: what the file states, else m.
    xy_unit : str (m|ft)
        The unit of local coordinates and distances. Default: what the file states, else m.
    unit : Mapping[str, Any] | str | Iterable[str] (ROLE=UNIT)
        A role's unit, as expansion=per_acre, plot_area=ha or baf=ft2_ac.
    join : Any (FILE)
        A second table, such as plots or species, whose columns are added to each stem.
    join_on : str | int (COLUMN)
        The key of join, as plot or site+plot; sp=code where the names differ. Default: the one shared column.
    species_table : Any (FILE)
        What the codes mean: columns code, scientific_name and optionally equation_species.
    species : str | int
        The species of every stem, for a file of one species.
    allow_unknown : bool
        Continue even if over 5% of the basal area has a species that cannot be resolved.
    species_codes : str | int (LIST)
        The list of species codes that the file uses: fia, plants, nfi, fvs, quebec, ontario, bc or alberta; or one
        variant of FVS, as fvs_ne. Default: the list that clearly fits.
    equations : Any (SET,...)
        Biomass equations, in order: auto for those of each plot's place, ung2008, lambert2005, jenkins2003,
        chojnacky2014, xing2019, jones2016, nsvb, chave2014, forrester2017, repola2009, marklund1988, ruizpeinado2012,
        ishihara2015, paul2016, komiyama2005, goodman2013, schnitzer2006, tiepolo2002, or your file. Default: ung2008 in
        Canada and the United States, else auto.
    location : Iterable[float] | float | str (LON,LAT)
        Where the trees stand, in degrees, if they have no coordinates on a map.
    heights : str (measured|fill)
        Use the equations with height for trees that have a height; fill first predicts the missing heights.
    roots : Any (METHOD,...)
        Root biomass: jenkins2003, chojnacky2014, xing2019, li2003, li2003-stand, ipcc, ipcc-table, reich2014,
        forrester2017, repola2009, marklund1988, ruizpeinado2012, ishihara2015, paul2016, komiyama2005, ipcc2019, or
        your file. Default: jenkins2003, or the place's with auto.
    mat : Any (RASTER|VALUE)
        Mean annual temperature in degrees C, for roots="reich2014".
    planted : bool
        The stand was planted. This affects reich2014, ipcc2019 and nsvb's southern pines.
    fractions : Any (SET,...)
        Carbon fractions to take before the built-in species values: jones2016-living, jones2016-oven-dry,
        glowcad-tissues, nsvb, or your file.
    biome : str | int
        One of temperate, boreal, subtropical, tropical. Default: the place's with auto, tropical with chave2014, else
        temperate.
    set_fraction : Mapping[str, Any] | str | Iterable[str] (LEVEL=VALUE)
        Replace a level's fraction, as ipcc=0.467.
    heartwood_share : float | str (SHARE)
        Heartwood's share of the wood, for trees without their own. Default: 0.5.
    bole_slope : float | str (FACTOR)
        Multiply bole models by your correction from weighed discs. Default: 1.
    ecodivision : str | int (CODE)
        For nsvb: the ecodivision, province or subsection, as 220 or M242. Default: national.
    stress : Any (E|RASTER)
        The stress index: it predicts missing heights for chave2014, and is E in an expression.
    extent : Iterable[float] | float | str (XMIN,YMIN,XMAX,YMAX)
        The plot's rectangle, in the stems' own coordinates.
    boundary : Any (FILE|hull)
        The plot's outline: polygons (by plot, with a plot column), or the stems' hull.
    plot_area : float | str (M2)
        The area of each plot, in square metres.
    plot_radius : Any (M[@MIN_DBH],...)
        The radius of circular plots; 13,20@20 means 13 m, but 20 m for stems of 20 cm and over.
    baf : float | str (M2_HA)
        The basal area factor of a prism cruise, in m2/ha.
    plots : Any (FILE)
        A list of all plots, including treeless ones: plot, centre, stratum and stratum area.
    stands : Any (FILE)
        Polygons to sum a cruise to. Each stand has its own area, and the mean of the plots in it.
    subplot_size : float | str (M)
        The side of a subplot, in metres. Default: 20.
    subplots : Any (FILE)
        Your own polygons, in place of the subplot grid.
    grid_origin : Iterable[float] | float | str (X,Y)
        A corner of the grid, in the stems' own coordinates.
    crs : Any (CRS)
        The CRS of x and y; with origin or corners, the CRS of those.
    origin : Iterable[float] | float | str (X,Y)
        Where the local point 0,0 lies in crs: easting or longitude first.
    azimuth : float | str (DEG)
        The direction of the local y axis, clockwise from the north of crs.
    corners : Any (FILE)
        Surveyed points that place the plot: x, y with easting, northing or lon, lat.
    threads : int | str (N)
        Use at most this many threads.
    memory : str | int (SIZE)
        Memory for the database, as 2GB. Beyond that, it uses the disk.
    dbh_class : float | str (CM)
        The width of the stand table's diameter classes. Default: 10.
    sections : Iterable[float] | float | str (M,M,...)
        Cut each bole into logs at these heights; needs a bole model, such as jones2016.
    uncertainty : bool
        Add standard errors and intervals to each tree and cell.
    dead : bool
        Count standing dead trees, as a pool of their own.
    confidence : float | str (PERCENT)
        The confidence level of every interval. Default: 95.
    precision : float | str (PERCENT)
        Calculate how many plots give an interval of plus or minus this percentage of the mean.
    scheduler : Any (ADDRESS)
        Share the work among the workers of this Dask scheduler.

    Returns
    -------
    Result
        Among its layers are `trees`, `subplots`, `plots`, `species` and `excluded`. Its `summary` has the totals.

    Examples
    --------
    >>> import gistools, pandas as pd
    >>> stems = pd.DataFrame({"species": ["sugar maple"], "dbh_cm": [30], "x": [5], "y": [5]})
    >>> result = gistools.stem_carbon(stems, equations="lambert2005", extent=(0, 0, 40, 20))
    >>> result.subplots.woody_kg.round(1).tolist()
    [492.9, 0.0]
    """

def upscale_carbon(
    result: Any,
    *,
    report: Any = None,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    predictor: Any = None,
    raster_crs: Any = None,
    value: str | int | None = 'c_species_t_ha',
    fit_on: str | None = None,
    plot_radius: float | str | None = None,
    boundary: Any = None,
    zones: Any = None,
    confidence: float | str | None = 95.0,
    cell_size: float | str | None = None,
    raster: str | PathLike[str] | None = None,
) -> Result:
    """A carbon map and totals of the whole forest, from plots and rasters such as a lidar canopy model.

    The standard errors include sampling and model error, but not the error of the biomass equations.

    Parameters
    ----------
    result : Result or path
        What `stem_carbon` returned for plots that have a place on the map, or a file that holds it.
    report : Any (FILE)
        Also write the report to this .html file.
    overwrite : bool
        Replace the files that this call writes.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    predictor : Any (RASTER)
        A raster that predicts carbon, such as canopy height. RASTER#2 picks a band.
    raster_crs : Any (CRS)
        The CRS of predictors that state none.
    value : str | int (COLUMN)
        The plots' column to map, in t/ha. Default: c_species_t_ha.
    fit_on : str (plots|subplots)
        By default a cruise's plots, or a stem map's subplots.
    plot_radius : float | str (M)
        Read the rasters within this radius of each plot's centre. Prism plots need it.
    boundary : Any (FILE)
        The forest's outline. By default, wherever the rasters have data.
    zones : Any (FILE)
        Polygons, such as stands, that each get a total.
    confidence : float | str (PERCENT)
        The confidence level of every interval. Default: 95.
    cell_size : float | str (M)
        The side of the map's cells, in metres. By default they have the plots' area.
    raster : str | PathLike[str] (MAP.tif)
        Write the map to this GeoTIFF, with a style for QGIS.

    Returns
    -------
    Result
        Its layers are `overview`, `zones`, `plots` and `model`. Its `summary` has the total and the cross-validation.

    Examples
    --------
    >>> import gistools
    >>> from gistools import sample_path
    >>> cruise = gistools.stem_carbon(
    ...     sample_path("simulated_cruise.csv"), plots=sample_path("simulated_cruise_plots.csv"), plot_radius=11.28
    ... )
    >>> forest = gistools.upscale_carbon(cruise, predictor=sample_path("simulated_canopy.tif"))
    >>> forest.summary["mean_se_t_ha"] < forest.summary["plain_mean_se_t_ha"]
    True
    """

def write_report(
    result: Result | str | PathLike[str],
    output: str | PathLike[str],
    *,
    overwrite: bool = False,
    title: str | int | None = None,
    units: str | None = None,
    area: float | str | None = None,
    tables: str | PathLike[str] | None = None,
    figures: str | PathLike[str] | None = None,
) -> Result:
    """Write the statistics, figures and maps of any result as one HTML page that works offline.

    Parameters
    ----------
    result : Result, str or path
        A result, or the path of a stored one.
    output : str or path
        The .html file to write.
    overwrite : bool
        Replace an existing page, and its tables and figures.
    title : str | int (TEXT)
        The report's heading, such as the stand's name.
    units : str (metric|us)
        With us, show acres, inches and square feet, and add such columns to the layers. Masses stay metric.
    area : float | str (HA)
        Extrapolate a stem map's differences to this area, roughly.
    tables : str | PathLike[str] (DIR)
        Also write every table as CSV to this folder.
    figures : str | PathLike[str] (DIR)
        Also write every figure as PNG and SVG to this folder.

    Returns
    -------
    Result
        Its layers are the page's tables, as `distributions`. Its summary has the opening sentences.

    Examples
    --------
    >>> import tempfile, gistools
    >>> result = gistools.stem_carbon(gistools.sample_path("lakeside_hectare_2024.csv"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gistools.write_report(result, f"{folder}/hectare.html").summary["command"]
    'stems'
    """

def zip_plugin(
    path: str | PathLike[str],
    *,
    wheel: str | PathLike[str] | None = None,
    overwrite: bool = False,
) -> Path:
    """Write the package for QGIS's Install from ZIP, with the engine inside.

    Parameters
    ----------
    path : str or path
        A .zip file, or a folder for gistools.zip.
    wheel : str or path
        The engine, as a .whl file. Default: this gistools, repacked.
    overwrite : bool
        Replace an existing package.

    Returns
    -------
    Path
        The package.

    Examples
    --------
    >>> import tempfile, gistools
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     gistools.zip_plugin(folder).name
    'gistools.zip'
    """
