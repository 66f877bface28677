"""The statistics of Martin et al.: distributions, paired tests and models, for trees, subplots and hectares."""

from collections.abc import Callable, Iterator
from functools import partial

from gistools.core.levels import LEVELS
from gistools.report.charts import intervals
from gistools.report.content import Block, Column, Figure, LeftOut, Row, Table, Unavailable, analysis
from gistools.report.neighbours import effective_sample
from gistools.report.pages.assumptions import in_a_sentence, level_names
from gistools.report.pages.curves import against_predictors
from gistools.report.pages.general import cell_layers
from gistools.report.pages.scales import COUNTED, OTHERS, Scale, read_scale
from gistools.report.source import Source
from gistools.report.statistics import INTERCEPT, LeastSquares, distribution, p_at_effective_size, paired_log_test
from gistools.report.wording import amount, joined, p_value, sentence_case

_TREE_TERMS = {
    "gymnosperm": "gymnosperm",
    "dbh": "dbh",
    "dbh^2": "dbh * dbh",
    "gymnosperm:dbh": "gymnosperm * dbh",
    "gymnosperm:dbh^2": "gymnosperm * dbh * dbh",
}
_CELL_TERMS = {
    "large": "large",
    "large^2": "large * large",
    "small": "small",
    "small^2": "small * small",
    "gymnosperm_share": "gymnosperm_share",
}
_TERM_NAMES = {
    INTERCEPT: "Intercept",
    "gymnosperm": "Gymnosperm",
    "dbh": "Diameter",
    "dbh^2": "Diameter²",
    "gymnosperm:dbh": "Gymnosperm \N{MULTIPLICATION SIGN} diameter",
    "gymnosperm:dbh^2": "Gymnosperm \N{MULTIPLICATION SIGN} diameter²",
    "large": "Large-tree biomass",
    "large^2": "Large-tree biomass²",
    "small": "Small-tree biomass",
    "small^2": "Small-tree biomass²",
    "gymnosperm_share": "Gymnosperm share",
}
_MOMENTS = {"mean": "Mean", "median": "Median", "sd": "SD", "min": "Min.", "max": "Max."}
_MOMENTS |= {"q05": "5%", "q10": "10%", "q90": "90%", "q95": "95%", "iqr": "IQR"}


class Study:
    """Each scale that the result has, its tests and its models."""

    def __init__(self, source: Source) -> None:
        self._source, self._names = source, level_names(source)
        self._scales: dict[str, Scale] = {}
        self._absent: list[LeftOut] = []
        for name in ("tree", "plot") if cell_layers(source) == ["plots"] else ("tree", "subplot", "hectare"):
            try:
                self._scales[name] = read_scale(source, name)
            except Unavailable as why:
                self._absent.append(LeftOut(f"the statistics of {name}s", str(why)))
        self._models: list[Row] = []
        self._terms: list[Row] = []
        self._unfitted: list[Block] = []
        for scale in self._scales.values():
            if scale.name != "plot":
                self._fit(scale)

    def _keys(self, scale: Scale, level: str) -> Row:
        return {"scale": scale.name, "level": level, "unit": scale.unit}

    def _heading(self, row: Row) -> str:
        return self._scales[row["scale"]].heading

    def _each_level(self, what: str, scale: Scale, compute: Callable[[str], None]) -> list[LeftOut]:
        """One notice for all the levels that fail for the same reason."""
        failed: dict[str, list[str]] = {}
        for level in OTHERS:
            try:
                compute(level)
            except Unavailable as why:
                failed.setdefault(str(why), []).append(in_a_sentence(self._names[level]))
        return [
            LeftOut(f"the {what} of {scale.name}s" + f" for {joined(names)}" * (len(names) < len(OTHERS)), why)
            for why, names in failed.items()
        ]

    def _fit(self, scale: Scale) -> None:
        terms = _TREE_TERMS if scale.name == "tree" else _CELL_TERMS
        squares = LeastSquares(self._source, scale.rows, terms, [f"diff_{level}" for level in OTHERS], scale.name)

        def fit(level: str) -> None:
            found = squares.fit(f"diff_{level}")
            self._models.append(self._keys(scale, level) | found.model)
            self._terms += [self._keys(scale, level) | term for term in found.terms]

        self._unfitted += self._each_level("models", scale, fit)
        if squares.dropped and any(model["scale"] == scale.name for model in self._models):
            share = "gymnosperm" if scale.name == "tree" else "gymnosperm_share"
            [(least, most)] = self._source.workspace.rows(f"SELECT min({share}), max({share}) FROM {scale.rows}")
            why = "they do not vary, or the other terms determine them"
            if least == most and most in (0, 1):
                why = f"there are no {'angiosperms' if most else 'gymnosperms'}"
                why += ", and the rest do not vary" * any("gymnosperm" not in name for name in squares.dropped)
            dropped = joined(_TERM_NAMES[name].lower() for name in squares.dropped)
            self._unfitted.append(LeftOut(f"{dropped} in the models of {scale.name}s", why))

    def explanations(self) -> list[Block]:
        blocks = [block for scale in self._scales.values() for block in against_predictors(self._source, scale)]
        if self._models:
            partial_r2 = {(t["scale"], t["level"], t["term"]): t["partial_r2"] for t in self._terms}
            rows = []
            for model in self._models:
                own = {key[2]: r2 for key, r2 in partial_r2.items() if key[:2] == (model["scale"], model["level"])}
                del own[INTERCEPT]
                best = max(own, key=own.__getitem__)
                rows.append(model | {"strongest_term": best, "strongest_partial_r2": own[best]})
            columns = [
                Column("level", "Species minus", self._names.__getitem__),
                Column("n", "n"),
                Column("r2", "r²", ".3f"),
                Column("p", "p", p_value),
                Column("strongest_term", "Strongest term", _TERM_NAMES.__getitem__),
                Column("strongest_partial_r2", "Its partial r²", ".3f"),
            ]
            caption = (
                "How well tree size and the share of gymnosperms explain each difference. The appendix has every term."
            )
            blocks.append(Table("models", caption, rows, columns, lambda row: sentence_case(f"{row['scale']}s")))
        absent = [LeftOut(each.what.replace("statistics", "figures and models"), each.why) for each in self._absent]
        return [*blocks, *self._unfitted, *absent]

    def distributions(self) -> list[Block]:
        return [*self._distributions(), *self._tests(), *self._absent]

    @analysis("the distributions")
    def _distributions(self) -> Iterator[Block]:
        def described(quantity: str, prefix: str, levels: tuple[str, ...]) -> list[Row]:
            return [
                self._keys(scale, level)
                | {"quantity": quantity}
                | distribution(self._source, scale.rows, prefix + level)
                for scale in self._scales.values()
                for level in levels
            ]

        stocks, differences = described("carbon", "c_", LEVELS), described("difference", "diff_", OTHERS)
        for rows, heading, caption, digits in [
            (stocks, "Fraction", "Woody carbon at each scale.", 4),
            (differences, "Species minus", "The differences at each scale.", 3),
        ]:
            columns = [Column("level", heading, self._names.__getitem__)]
            columns += [Column(key, words, partial(amount, digits=digits)) for key, words in _MOMENTS.items()]
            notes = " Percentages are quantiles, SD the standard deviation and IQR the interquartile range."
            yield Table("distributions", caption + notes * (rows is stocks), rows, columns, self._heading)
        panels = [
            intervals(
                sentence_case(f"{name}s"),
                {self._names[r["level"]]: (r["mean"], r["q05"], r["q95"]) for r in differences if r["scale"] == name},
                f"Species minus this ({scale.carbon_unit})",
                0,
            )
            for name, scale in self._scales.items()
            if scale.n > 1
        ]
        yield Figure("difference_ranges", "The mean difference, and the range that holds 90% of the values.", panels)

    def _tests(self) -> list[Block]:
        rows: list[Row] = []

        def test(scale: Scale, level: str) -> None:
            found = paired_log_test(self._source, scale.rows, "c_species", f"c_{level}", scale.name)
            [means] = self._source.records(
                f"SELECT avg(diff_{level}) AS mean_difference, 100 * sum(diff_{level}) / sum(c_species) AS diff_pct "
                f"FROM {scale.rows}"
            )
            if scale.name in ("subplot", "hectare"):
                where = f"{COUNTED[scale.name][0]} AND c_species_kg > 0"
                found |= effective_sample(self._source, f"{scale.name}s", f"ln(c_species_kg / c_{level}_kg)", where)
            if "n_effective" in found:
                found["p_effective"] = p_at_effective_size(found, found["n_effective"])
            rows.append(self._keys(scale, level) | means | found)

        absent = [n for s in self._scales.values() for n in self._each_level("paired tests", s, partial(test, s))]
        if not rows:
            return [*absent]
        columns = [
            Column("level", "Species minus", self._names.__getitem__),
            Column("mean_ratio_pct", "Geometric mean difference (%)", "+.2f"),
            Column("n", "Pairs"),
            Column("t", "t", ",.2f"),
            Column("p", "p", p_value),
        ]
        advice = (
            "Both sides of a pair come from the same biomass, so these paired tests are nearly always significant, "
            "however small the difference. Judge by the size of the difference, not by p. The test uses the mean "
            "logarithm of the ratio, shown here in percent of the other estimate. That mean gives a sapling the same "
            "weight as a large tree, so its sign can differ from that of the mean difference above."
        )
        caption = "Paired t-tests of the species estimate against each other, on log₁₀ carbon."
        if any("n_effective" in row for row in rows):
            columns += [Column("morans_i", "Moran's I", ".2f"), Column("n_effective", "Effective pairs", ",.0f")]
            columns.append(Column("p_effective", "Effective p", p_value))
            caption += (
                " Neighbouring cells are alike (Moran's I above 0), so they count as fewer independent pairs: the "
                "effective pairs."
            )
        return [advice, Table("paired_tests", caption, rows, columns, self._heading), *absent]

    def terms(self) -> list[Block]:
        columns = [
            Column("term", "Term", _TERM_NAMES.__getitem__),
            Column("estimate", "Estimate", amount),
            Column("se", "Standard error", partial(amount, digits=3)),
            Column("t", "t", ",.2f"),
            Column("p", "p", p_value),
            Column("partial_r2", "Partial r²", ".3f"),
        ]

        def heading(row: Row) -> str:
            level = in_a_sentence(self._names[row["level"]])
            return f"{sentence_case(row['scale'])}s, {row['unit']}: species minus {level}"

        caption = "The coefficients. Diameter is in cm, and biomass in the unit of the difference."
        return [Table("model_terms", caption, self._terms, columns, heading, 100)] if self._terms else []

    def methods(self) -> list[str]:
        sentences = ["The statistics follow Martin et al. CO₂ equivalent is carbon times 44/12."]
        if "subplot" in self._scales:
            sentences.append(
                "Partial subplots are scaled to full area. Subplots that are less than half inside the plot are left "
                "out, and so are incomplete hectares. The effective number of cells comes from the correlations "
                "between them, up to the first distance at which the correlation is not positive."
            )
        if self._models:
            sentences.append(
                "The models are ordinary least squares, over the trees and over the cells that have trees. A term's "
                "partial r² is t² / (t² + residual degrees of freedom). The tests and models assume independent "
                "rows. Neighbours are not independent, so the p-values are too small."
            )
        return [" ".join(sentences)]
