"""Figures 4 and 5 of Xing et al.: the felled trees' heights and roots, beside what general methods expect."""

from collections.abc import Callable, Iterator

import numpy as np

from gistools.core.equations.catalog import parameter_rows
from gistools.report.charts import Series, colours_of, points, points_by, scatter
from gistools.report.content import Block, Figure, Row, Unavailable, analysis
from gistools.report.drawing import INK
from gistools.report.source import MOST_POINTS, Source

_DIAMETER = "Diameter at breast height (cm)"
_FEWEST_FOR_A_LINE = 5
_FEWEST_FOR_A_CURVE = 10


def _trees(source: Source) -> list[Row]:
    return source.sample(
        f"""SELECT input_row, coalesce(any_value(species), 'Unidentified') AS species, any_value(dbh_cm) AS dbh_cm,
            any_value(height_m) AS height_m
        FROM {source.layer("felled_trees")} GROUP BY 1""",
        "input_row",
    )


def _trend(data: Series, style: str = "-", label: str = "", *, is_power_law: bool = True) -> list[Series]:
    """A least-squares line, if there are points enough. One that is no power law bends where the points allow."""
    degree = 2 if not is_power_law and len(data.x) >= _FEWEST_FOR_A_CURVE else 1
    if len(data.x) < _FEWEST_FOR_A_LINE or len(set(data.x)) <= degree:
        return []
    forth: Callable[[np.ndarray], np.ndarray] = np.log if is_power_law else np.asarray
    back: Callable[[np.ndarray], np.ndarray] = np.exp if is_power_law else np.asarray
    x = np.linspace(data.x.min(), data.x.max(), 40)
    line = np.polynomial.Polynomial.fit(forth(data.x), forth(data.y), degree)
    return [Series(label, x, back(line(forth(x))), data.colour, style)]


def national_lines(felled: Series) -> Iterator[Series]:
    """For the species that labels the points, over the diameters that they and the national trees both have."""
    for row in parameter_rows("national_heights"):
        if row["species"] == felled.label and len(felled.x):
            low, high = max(float(row["min_dbh_cm"]), felled.x.min()), min(float(row["max_dbh_cm"]), felled.x.max())
            if low < high:
                x = np.linspace(low, high, 40)
                yield Series("", x, float(row["a"]) * x ** float(row["b"]), felled.colour, "--")


@analysis("height against diameter")
def heights(source: Source) -> Iterator[Block]:
    trees = _trees(source)
    others, *named = points_by(trees, "dbh_cm", "height_m", "species", colours_of(row["species"] for row in trees))
    national = [line for each in named for line in national_lines(each)]
    series = [others, *named, *(line for each in named for line in _trend(each)), *national]
    panels = scatter({"Height against diameter": series}, _DIAMETER, "Height (m)", units=source.units)
    if not panels:
        raise Unavailable("the felled trees have no heights")
    caption = "The solid lines are power laws, fitted by species."
    caption += (
        " The dashed lines show the same species in the data of Canada's national equations (ENFOR; Ung et al. "
        "2017). If your felled trees are taller, the national equations without height tend to give too little."
    ) * bool(national)
    sampled = f" The points are a sample of {MOST_POINTS:,}." * (len(trees) == MOST_POINTS)
    yield Figure("height_against_diameter", caption + sampled, panels)


@analysis("root:shoot against size")
def root_shoot(source: Source) -> Iterator[Block]:
    weighed = (f"any_value(observed_kg) FILTER (component = '{part}') AS {part}" for part in ("aboveground", "root"))
    predicted = "any_value(predicted_kg) FILTER (model = 'dbh' AND component = '{}' AND equations = '{}')".format
    # The root methods were judged on the shoots of ung2008.
    general = (f"{predicted('root', by)} / {predicted('aboveground', 'ung2008')} AS {by}" for by in ("ipcc", "li2003"))
    rows = source.sample(
        f"""SELECT *, root / aboveground AS ratio FROM (
            SELECT input_row, species, dbh_cm, height_m, {", ".join([*weighed, *general])}
            FROM {source.layer("predictions")} GROUP BY 1, 2, 3, 4
        ) WHERE ratio IS NOT NULL""",
        "input_row",
    )
    if not rows:
        raise Unavailable("no tree has both its roots and its whole shoot weighed")
    colours = colours_of(row["species"] for row in _trees(source))
    panels = []
    for size, title, label in (("dbh_cm", "By diameter", _DIAMETER), ("height_m", "By height", "Height (m)")):
        series = points_by(rows, size, "ratio", "species", colours)
        series += [line for each in series[1:] for line in _trend(each, is_power_law=False)]
        by_li = points_by(rows, size, "li2003", "species", colours)[1:]
        series += [line for each in by_li for line in _trend(each, "--")]
        series += _trend(points(rows, size, "ipcc", colour=INK), ":", "IPCC 2006")
        panels += scatter({title: series}, label, "Root : shoot (kg/kg)", units=source.units)
    caption = (
        "Weighed roots divided by weighed shoot, with foliage. The solid lines are each species' trend, which is "
        f"quadratic with {_FEWEST_FOR_A_CURVE} trees or more. The dashed lines are the ratios of Li et al. 2003 for "
        "the same trees, and the dotted one is the IPCC's."
    )
    yield Figure("root_shoot", caption, panels)
