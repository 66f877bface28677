"""The figures of Martin et al.: each difference against tree size or a cell's biomass, with its fitted curve."""

from functools import partial

import numpy as np

from gistools.report.charts import COLOURS, PALE, Series, points, scatter
from gistools.report.content import Block, Figure, LeftOut, Panel, Row
from gistools.report.drawing import INK
from gistools.report.pages.assumptions import in_a_sentence, level_names
from gistools.report.pages.scales import OTHERS, Scale
from gistools.report.source import MOST_POINTS, Source
from gistools.report.statistics import LeastSquares

_DIFFERENCES = [f"diff_{level}" for level in OTHERS]
_MOST_DRAWN = {"tree": MOST_POINTS, "subplot": 700, "hectare": 100}
# Each division's name, and the colours of its points and of its curve.
_DIVISIONS = (("Angiosperms", COLOURS[1], "#8a5a00"), ("Gymnosperms", COLOURS[4], "#004a75"))
# Shares of gymnosperms, from and under.
_COVERS = (
    ("Under 30% gymnosperms", 0, 0.3, COLOURS[1]),
    ("30 to 70%", 0.3, 0.7, PALE),
    ("Over 70%", 0.7, 2, COLOURS[0]),
)
_BANDS = " The curves are quadratic fits, with 95% confidence bands that assume independent {}s."


class _Quadratics:
    """Each difference on `x` and its square, over all of `rows`."""

    def __init__(self, source: Source, rows: str, x: str) -> None:
        self._squares = LeastSquares(source, rows, {"x": x, "x^2": f"{x} * {x}"}, _DIFFERENCES, "row")
        [(low, high)] = source.workspace.rows(f"SELECT min({x}), max({x}) FROM {rows}")
        self._x = np.linspace(low or 0, high or 0, 60)

    def line(self, difference: str, colour: str) -> list[Series]:
        """Empty where the rows are too few."""
        found = self._squares.curve(difference, {"x": self._x, "x^2": self._x**2})
        return [Series("", self._x, y, colour, "-", (y - half, y + half)) for y, half in ([found] if found else [])]


def against_predictors(source: Source, scale: Scale) -> list[Block]:
    if scale.n < 3 or scale.name == "plot":
        return []
    is_tree, names = scale.name == "tree", level_names(source)
    titles = {f"diff_{level}": f"Species minus {in_a_sentence(names[level])}" for level in OTHERS}
    rows = source.sample(f"FROM {scale.rows}", "id", "dbh * dbh" if is_tree else "1")[: _MOST_DRAWN[scale.name]]
    sampled = f" The figure shows {len(rows):,} of the {scale.n:,}{', mostly large ones' * is_tree}. The fits use all."
    return (_of_trees if is_tree else _of_cells)(source, scale, rows, titles, sampled * (len(rows) < scale.n))


def _of_trees(source: Source, scale: Scale, rows: list[Row], titles: dict[str, str], sampled: str) -> list[Block]:
    panels: dict[str, list[Series]] = {title: [] for title in titles.values()}
    for flag, (label, colour, line_colour) in enumerate(_DIVISIONS):
        fits = _Quadratics(source, f"(FROM {scale.rows} WHERE gymnosperm = {flag})", "dbh")
        own = [row for row in rows if row["gymnosperm"] == flag]
        for column, title in titles.items():
            panels[title] += [points(own, "dbh", column, label, colour), *fits.line(column, line_colour)]
    labels = "Diameter at breast height (cm)", f"Difference ({scale.carbon_unit} per tree)"
    caption = f"The difference in each tree against its diameter, by division.{_BANDS.format('tree')}{sampled}"
    return [Figure("tree_differences", caption, scatter(panels, *labels, levels=[0], units=source.units))]


def _of_cells(source: Source, scale: Scale, rows: list[Row], titles: dict[str, str], sampled: str) -> list[Block]:
    plot = partial(scatter, y_label=f"Difference ({scale.carbon_unit} per {scale.name})", levels=[0])
    blocks: list[Block] = []
    together: dict[str, Panel] = {}
    bands = ""
    for key, words, label in [
        ("large", "the biomass of its trees of 10 cm and over", f"Large-tree biomass ({scale.unit})"),
        ("gymnosperm_share", "its share of gymnosperms", "Gymnosperm share (0 to 1, of biomass)"),
    ]:
        if len({round(row[key], 9) for row in rows if row[key] is not None}) < 2:
            blocks.append(LeftOut(f"each {scale.name}'s difference against {words}", "that is the same in all"))
            continue
        fits = _Quadratics(source, scale.rows, key) if key == "large" else None
        note = _BANDS.format(scale.name) if fits and fits.line(_DIFFERENCES[0], INK) else ""
        if scale.name == "hectare":
            series = []
            for column, colour in zip(titles, COLOURS, strict=False):
                series += [
                    points(rows, key, column, titles[column], colour),
                    *(fits.line(column, colour) if fits else ()),
                ]
            [together[words]] = plot({f"Hectares, by {label.partition(' (')[0].lower()}": series}, label)
            bands += note
        else:
            panels = {
                title: [*_by_cover(rows, key, column), *fits.line(column, INK)] if fits else [points(rows, key, column)]
                for column, title in titles.items()
            }
            caption = f"The difference in each subplot against {words}.{note}{sampled}"
            blocks.append(Figure(f"subplot_differences_by_{key}", caption, plot(panels, label)))
    if together:
        caption = f"The difference in each complete hectare against {', and against '.join(together)}.{bands}{sampled}"
        blocks.insert(0, Figure("hectare_differences", caption, list(together.values())))
    return blocks


def _by_cover(rows: list[Row], x: str, y: str) -> list[Series]:
    return [
        points([row for row in rows if low <= (row["gymnosperm_share"] or 0) < high], x, y, label, colour)
        for label, low, high, colour in _COVERS
    ]
