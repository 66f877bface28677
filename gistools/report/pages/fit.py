"""The page of local equations: the figures of Xing et al. for the user's felled trees."""

from collections.abc import Iterator

from gistools.fitting.options import COMPONENTS
from gistools.fitting.verdict import defeats
from gistools.report.charts import COLOURS, PALE, bars, points, scatter
from gistools.report.content import Block, Column, Figure, Opening, Page, Row, Section, Table, Unavailable, analysis
from gistools.report.pages import proportions
from gistools.report.pages.general import excluded_rows, opening_of
from gistools.report.source import MOST_POINTS, Source
from gistools.report.wording import amount, counted, pct, sentence_case

_MODELS = {"dbh": "Diameter", "dbh_height": "Diameter and height"}
_PARTS = {"woody": "woody biomass", "aboveground": "biomass above ground", "root": "root biomass"}
_AXES = ("observed_kg", "predicted_kg")
_RESIDUAL = ("predicted_kg", "studentised_residual")


def page(source: Source) -> Page:
    sections = [
        Section("Observed against predicted", _predictions(source)),
        Section("The local equations beside the built-in ones", _judgement(source)),
        Section("Residuals", _residuals(source)),
        Section("Height and roots", [*proportions.heights(source), *proportions.root_shoot(source)]),
        Section("The equations", [*_equations(source), *excluded_rows(source)]),
    ]
    return Page("Local biomass equations", opening_of(source, _answer), sections, _methods(source))


def _answer(source: Source) -> Opening:
    summary = source.summary
    sentences = [
        f"The fit gave {counted(summary['n_equations'], 'equation')} from {counted(summary['n_trees'], 'felled tree')} "
        f"of {counted(summary['n_species'], 'species', 'species')}."
    ]
    numbers = {"Felled trees": (f"{summary['n_trees']:,}", ""), "Equations": (f"{summary['n_equations']:,}", "")}
    for part, words in _PARTS.items():
        if summary.get(f"{part}_loo_bias_pct") is None:
            continue
        bias, rmse = pct(summary[f"{part}_loo_bias_pct"], "+"), pct(summary[f"{part}_loo_rmse_pct"])
        sentences.append(f"On trees left out of the fit, their {words} has a bias of {bias} and an RMSE of {rmse}.")
        numbers[f"Bias, {words}"] = (bias, "")
        rivals = [row for row in _overall(source) if (row["component"], row["model"]) == (part, "dbh")]
        if biases := [row["bias_pct"] for row in rivals if row["equations"] != "local"]:
            span = " to ".join(dict.fromkeys(pct(bias, "+") for bias in (min(biases), max(biases))))
            sentences.append(f"From diameter alone, the built-in methods have a bias of {span}.")
    return Opening([*sentences, *list(defeats(_overall(source)))[:1]], numbers)


def _overall(source: Source) -> list[Row]:
    return source.rows_of("judgement", "WHERE species = 'all species' AND n > 0") if source.has("judgement") else []


def _judged_parts(parts: list[str]) -> list[str]:
    """One part above ground, and the roots."""
    shoots = [part for part in ("woody", "aboveground", "stem", "wood", "bark", "branch", "foliage") if part in parts]
    return shoots[:1] + ["root"] * ("root" in parts)


def _set_name(name: str) -> str:
    return "Local, leave-one-out" if name == "local" else name


def _sampled(source: Source, layer: str, where: str) -> tuple[list[Row], str]:
    """All the rows of a sample of the trees, and a note if some are left out."""
    rows = f"{source.layer(layer)} WHERE {where}"
    trees = f"SELECT DISTINCT input_row FROM {rows}"
    chosen = f"{trees} ORDER BY hash(input_row) LIMIT {MOST_POINTS // 2}"
    n_trees = source.workspace.value(f"SELECT count(*) FROM ({trees})")
    note = f" Drawn are {MOST_POINTS // 2:,} of the {n_trees:,} trees." * (n_trees > MOST_POINTS // 2)
    return source.records(f"FROM {rows} AND input_row IN ({chosen}) ORDER BY input_row"), note


@analysis("observed against predicted")
def _predictions(source: Source) -> Iterator[Block]:
    parts = [part for (part,) in source.workspace.rows(f"SELECT DISTINCT component FROM {source.layer('predictions')}")]
    if not parts:
        raise Unavailable("the equations cover neither the woody biomass nor the roots of a whole tree")
    for part in _judged_parts(parts):
        rows, note = _sampled(source, "predictions", f"component = '{part}' AND predicted_kg > 0")
        sets = sorted({row["equations"] for row in rows}, key=lambda name: (name != "local", name))
        panels = {
            _set_name(name): [
                points([r for r in rows if (r["equations"], r["model"]) == (name, model)], *_AXES, label, colour)
                for (model, label), colour in zip(_MODELS.items(), COLOURS, strict=False)
            ]
            for name in sets
        }
        caption = f"Predicted against weighed {_PARTS[part]}. Points below the 1:1 line are underestimated.{note}"
        drawn = scatter(panels, "Observed (kg)", "Predicted (kg)", log="xy", is_one_to_one=True)
        yield Figure(f"{part}_observed_against_predicted", caption, drawn)


@analysis("the comparison with the built-in sets")
def _judgement(source: Source) -> Iterator[Block]:
    everything, overall = source.rows_of("judgement"), _overall(source)
    parts = _judged_parts([row["component"] for row in overall])
    shown = [row for part in parts for row in overall if row["component"] == part]
    panels = []
    for part in parts:
        biases = {(row["equations"], row["model"]): row["bias_pct"] for row in shown if row["component"] == part}
        sets = list(dict.fromkeys(name for name, _ in biases))
        models = [model for model in _MODELS if any(key[1] == model for key in biases)]
        series = {_MODELS[model]: [biases.get((name, model)) for name in sets] for model in models}
        panels.append(bars(sentence_case(_PARTS.get(part, part)), list(map(_set_name, sets)), series, "Bias (%)"))
    yield Figure("bias", "Bias on the felled trees. A set that needs heights has no bar for diameter alone.", panels)
    columns = [
        Column("equations", "Equations", _set_name),
        Column("n", "Trees"),
        Column("n_not_covered", "Not covered"),
        Column("bias_kg", "Bias (kg)", "+"),
        Column("bias_pct", "Bias (%)", "+.1f"),
        Column("rmse_kg", "RMSE (kg)"),
        Column("rmse_pct", "RMSE (%)", ".1f"),
        Column("local_rmse_pct", "Local RMSE, same trees (%)", ".1f"),
    ]

    def heading(row: Row) -> str:
        part: str = row["component"]
        return f"{sentence_case(_PARTS.get(part) or part)}, on {_MODELS[row['model']].lower()}"

    rows = [*shown, *(row for row in everything if row not in shown)]
    yield Table("judgement", "Bias and error over all species.", rows, columns, heading, len(shown))


@analysis("the residuals")
def _residuals(source: Source) -> Iterator[Block]:
    own = "model = 'dbh' AND fitted_as = coalesce(species, fitted_as)"
    has_own = source.workspace.value(f"SELECT count(*) FROM {source.layer('felled_trees')} WHERE {own}")
    rows, note = _sampled(source, "felled_trees", own if has_own else "model = 'dbh'")
    limit = float(source.option("outlier_limit") or 2)
    panels = {
        sentence_case(part): [
            points([r for r in rows if (r["component"], bool(r["is_outlier"])) == (part, flag)], *_RESIDUAL, *look)
            for flag, look in ((False, ("", PALE)), (True, (f"Beyond {limit:g}", COLOURS[5])))
        ]
        for part in sorted({row["component"] for row in rows}, key=COMPONENTS.index)
    }
    drawn = scatter(panels, "Predicted (kg)", "Studentised residual", log="x", levels=[-limit, 0, limit])
    caption = f"Residuals of the equations without height. About one in twenty exceeds 2 by chance.{note}"
    yield Figure("residuals", caption, drawn)
    outliers = source.records(
        "SELECT input_row, id, species, component, model, dbh_cm, observed_kg, predicted_kg, studentised_residual "
        f"FROM {source.layer('felled_trees')} WHERE is_outlier ORDER BY abs(studentised_residual) DESC, 1, 4, 5"
    )
    columns = [Column("input_row", "Row", str), *[Column("id", "Tree")] * any(row["id"] for row in outliers)]
    columns += [Column("species", "Species"), Column("component", "Part"), Column("model", "From", _MODELS.__getitem__)]
    columns += [Column("observed_kg", "Observed (kg)", amount), Column("predicted_kg", "Predicted (kg)", amount)]
    columns.append(Column("studentised_residual", "Residual", "+.1f"))
    yield Table("outliers", "The largest outliers. They were kept in the fit.", outliers, columns, most_rows=12)


@analysis("the equations")
def _equations(source: Source) -> Iterator[Block]:
    columns = [
        Column("component", "Part"),
        Column("a", "a", amount),
        *(Column(name, name, ".4f") for name in "bc"),
        Column("n", "n"),
        Column("see", "SEE", ".3f"),
        Column("adj_r2", "Adj. R²", ".3f"),
        Column("min_dbh_cm", "From (cm)", ".1f"),
        Column("max_dbh_cm", "To (cm)", ".1f"),
        Column("loo_bias_pct", "Bias (%)", "+.1f"),
        Column("loo_rmse_pct", "RMSE (%)", ".1f"),
    ]
    caption = "Mass in kg is a D^b H^c, with D in cm and H in m. Bias and RMSE are by leave-one-out."
    yield Table("equations", caption, source.rows_of("equations"), columns, lambda row: row["species"], 80)
    if source.has("not_fitted"):
        columns = [Column("species", "Species"), Column("component", "Part")]
        columns += [Column("model", "From", lambda model: _MODELS.get(model, model)), Column("reason", "Reason")]
        yield Table("not_fitted", "What could not be fitted.", source.rows_of("not_fitted"), columns, most_rows=20)


def _methods(source: Source) -> list[str]:
    fit = (
        "The components and their sum were fitted together, so that they add up."
        if source.option("additive")
        else "Each species and component was fitted separately, by least squares on logarithms."
    )
    corrected = "are" if source.option("bias_correction") else "are not"
    return [
        f"{fit} The coefficients {corrected} multiplied by exp(SEE²/2), where SEE is the standard error of the "
        "estimate on the log scale. Bias is the mean of predicted minus observed mass, and RMSE the root mean square "
        "error; percentages are of the mean observed mass. Each tree is predicted by local equations that were "
        "fitted without it (leave-one-out).",
        "An equation is valid for the site and the sizes that it was fitted on. These errors say how it does on "
        "another tree of that site, not on another site.",
    ]
