"""Equations written as expressions: what they mean, what is refused, and that every door agrees."""

import csv
import io
import math
import random
import re

import duckdb
import pandas as pd
import pytest
from pytest import approx

import gistools
from gistools.allometry.equation_file import read_equation_file
from gistools.core.equations.expression import ExpressionError, parse
from gistools.core.equations.expression_sql import as_power_law, as_shape
from gistools.core.equations.macros import equation_kg_sql
from gistools.core.equations.models import shapes_of, term_of
from gistools.core.equations.rows import EquationRow
from gistools.core.equations.store import records_query

STEMS = pd.DataFrame(
    {
        "species": ["Acer rubrum", "Tsuga canadensis", "Fagus sylvatica", "Fagus sylvatica", "Betula", "Quercus alba"],
        "dbh_cm": [20.0, 30.0, 20.0, 40.0, 10.0, 25.0],
        "height_m": [18.0, None, 15.0, 25.0, None, 20.0],
        "wood_density": [None, 0.4, None, None, None, None],
    }
)
OWN = """species,component,subcomponent,expression,a,b,c
Acer|Betula,woody,,exp(a + b*D/(D+c)),-2,11,8
Tsuga,aboveground,,WD * exp(-1.2 + 2.3*ln(D) - E),,,
Fagus sylvatica,stem,,0.07*D^2 + 0.02*D^2*H,,,
Fagus sylvatica,branch,thick,"if(D > 22.5, 0.8*pow(D - 22.5, 2), 0)",,,
Fagus sylvatica,branch,thin,3*D - 5*H,,,
Fagus sylvatica,branch,twigs,0.1*D^2,,,
all,woody,,,0.1,2.4,
all,root,,"SHOOT * max(0.2, 0.5 - D/100)",,,
"""


def equation_file(write, *expressions):
    text = io.StringIO()
    rows = [["all", "woody", f"part {n}", expression] for n, expression in enumerate(expressions)]
    csv.writer(text).writerows([["species", "component", "subcomponent", "expression"], *rows])
    return write("local.csv", text.getvalue())


def test_every_door_gives_the_masses_worked_out_by_hand(write, cli, tmp_path):
    hemlock = 0.4 * math.exp(-1.2 + 2.3 * math.log(30) - 0.25) * (1 - math.exp(-2.9584 + 4.4766 / 30))
    # The thin branches of both beeches are below zero, and count as none.
    beeches = [28 + 120 + 0 + 40, 112 + 800 + 0.8 * 17.5**2 + 160]
    woody = [math.exp(-2 + 11 * 20 / 28), hemlock, *beeches, math.exp(-2 + 110 / 18), 0.1 * 25**2.4]
    own = write("own.csv", OWN)

    trees = gistools.attach_carbon(STEMS, equations=own, roots=own, stress=0.25)
    assert trees.woody_kg.tolist() == approx(woody)
    assert (trees.root_kg / (trees.woody_kg + trees.foliage_kg)).tolist() == approx([0.3, 0.2, 0.3, 0.2, 0.4, 0.25])
    assert trees.density_match.notna().tolist() == [False, True, False, False, False, False]

    STEMS.to_csv(tmp_path / "stems.csv", index=False)
    options = ["--equations", own, "--stress", 0.25, "-o", tmp_path / "out.gpkg", "--json"]
    assert cli("stems", tmp_path / "stems.csv", *options).json["woody_t"] == approx(sum(woody) / 1000)

    gistools.init_database(tmp_path / "plots.duckdb", equations=own)
    gistools.init_database(tmp_path / "plots.duckdb")
    with duckdb.connect(tmp_path / "plots.duckdb") as bare:
        bare.register("stems", STEMS.reset_index())
        given = "equations := 'own', height_m := height_m, wood_density := wood_density, stress := 0.25"
        scalars = bare.sql(
            f"SELECT woody_biomass(species, dbh_cm, {given}), tree_carbon(species, dbh_cm, {given}), "
            f"root_biomass(species, dbh_cm, method := 'own', {given}) FROM stems ORDER BY index"
        )
        attached = bare.sql(
            "SELECT woody_kg, c_species_kg, root_kg "
            "FROM attach_carbon('stems', equations := 'own', roots := 'own', stress := 0.25)"
        )
        for found in (scalars, attached):
            assert found.df().to_numpy() == approx(trees[["woody_kg", "c_species_kg", "root_kg"]].to_numpy())
        assert bare.sql("SELECT woody_biomass('Tsuga', 30, equations := 'own')").fetchone() == (None,)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        ("(SELECT max(dbh_cm) FROM stems)", "unknown name 'SELECT'"),
        ("0.1 * DBH^2", "unknown name 'DBH'"),
        ("D'); DROP TABLE stems; --", 'sign "\'"'),
        ("e^(2*ln(D))", r"unknown name 'e'. Write exp\(x\)"),
        ("2*log(D)", "Write ln for the natural"),
        ("0,05*D^2", "use a point for decimals"),
        ("0.05 D^2", r"Write each \* out"),
        ("pow(D,2,4)", "gives pow 3 values"),
        ("if(10 < D < 20, D, 0)", "Write one comparison"),
        ("if(D > 500, D/(1 - 1), D)", "divides by zero"),
        ("exp(-1/(D - D))", "divides by zero for a tree of 20"),
        ("min(5, D/(D - 30))", "divides by zero for a tree of 30"),
        ("ln(D - 25)", "logarithm of zero or less"),
        ("min(5, (D - 25)^0.5)", "a power that has no value"),
        ("exp(D^3)", "gives no finite mass"),
        ("0.2 * SHOOT", "only for roots"),
    ],
)
def test_a_bad_expression_is_refused_by_its_row(write, expression, message):
    with pytest.raises(gistools.GistoolsError, match=rf"Row 2 of local.csv has an expression that .*{message}"):
        gistools.attach_carbon(STEMS, equations=equation_file(write, "D^2", expression))


def test_notes_in_a_column_named_expression_give_the_masses_of_the_first_release(write):
    notes = ["power law (Table 2)", "B = a*D^b", "a*DBH^b", "a D^b H^c", "0.1*D^2", "2", "exp(ln(a) + b*ln(D))", ""]
    genera = ["Acer", "Tsuga", "Fagus", "Betula", "Quercus", "Pinus", "Picea", "Abies"]
    rows = "".join(f"{genus},woody,0.11,2.4,{note}\n" for genus, note in zip(genera, notes, strict=True))
    own = write("old.csv", f"species,component,a,b,expression\n{rows}")
    with pytest.warns(gistools.DataWarning, match=r"such as 'power law \(Table 2\)', is read as notes"):
        trees = gistools.attach_carbon(pd.DataFrame({"species": genera, "dbh_cm": 20}), equations=own)
    assert trees.woody_kg.tolist() == approx([0.11 * 20**2.4] * len(genera))


@pytest.mark.parametrize(
    "rows",
    [
        "all,woody,0.04,0.9,a*(D^2*H^b",
        "all,woody,0.04,2.4,exp(a + b*lg(D))",
        "all,woody,-2,2.4,B = exp(a + b*ln(D))",
        "all,woody,0.1,2.4,0.1*DBH^2.4\nAcer,woody,,,0.1*D^2.4",
        "all,woody,0.1,2.4,a*DBH^b\nAcer,woody,0.04,0.9,a*(D^2*H)^b",
    ],
)
def test_a_mistyped_expression_beside_coefficients_is_no_note(write, workspace, rows):
    with pytest.raises(gistools.InputError, match=r"Row 1 of new\.csv has an expression that"):
        read_equation_file(workspace, write("new.csv", f"species,component,a,b,expression\n{rows}\n"), "equations")


def test_a_bare_client_names_the_row_that_divides_by_zero(write, tmp_path):
    gistools.init_database(tmp_path / "plots.duckdb", equations=equation_file(write, "D^2", "1/(D - 30)"))
    with duckdb.connect(tmp_path / "plots.duckdb") as bare:
        assert bare.sql("SELECT woody_biomass('red maple', 32, 'local')").fetchone() == approx((1024.5,))
        with pytest.raises(duckdb.Error, match="Row 2 of local.csv has an expression that divides by zero"):
            bare.execute("SELECT woody_biomass('red maple', 30, 'local')")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("all,woody,,D^2\nall,woody,,D^2 + 1\n", "Row 2 .* second woody equation.*subcomponent"),
        ("all,woody,,D^2\nall,woody,top,D\n", "Row 2 .* only one of them names a subcomponent"),
        ("all,woody,,\n", "Row 1 .* has no equation"),
        ("all,woody,,D^2 * exp(E)\n", "has E, the stress index"),
        ("all,woody,bole,D^2*H\nall,woody,top,D\n", "needs heights, which these trees lack"),
    ],
)
def test_rows_add_up_only_where_the_file_says_so_and_none_is_left_out(write, rows, message):
    local = write("local.csv", "species,component,subcomponent,expression\n" + rows)
    with pytest.raises(gistools.GistoolsError, match=message):
        gistools.attach_carbon(STEMS, equations=local)


def test_a_tree_whose_equation_falls_below_zero_is_reported(write):
    with pytest.warns(gistools.AssumptionWarning, match="For 1 trees, the equation .* gives zero or less"):
        trees = gistools.attach_carbon(STEMS, equations=equation_file(write, "20*D - 250"))
    assert trees.woody_kg.tolist() == [150, 350, 150, 550, 0, 250]


def test_an_expression_supplements_a_bole_model_in_sql_as_in_python(write, tmp_path):
    bark = write("bark.csv", "species,component,expression\nPseudotsuga,bark,2 * D + H\n")
    stems = pd.DataFrame({"species": ["Douglas-fir"], "dbh_cm": 50, "height_m": 30})
    trees = gistools.attach_carbon(stems, equations=[bark, "jones2016"])
    assert trees.bark_kg[0] == 130
    query = (
        "SELECT woody_kg, woody_biomass(species, dbh_cm, 'bark,jones2016', height_m) "
        "FROM attach_carbon('stems', equations := 'bark,jones2016')"
    )
    in_sql = gistools.run_sql(query, table={"stems": stems}, equations=bark).result
    assert in_sql.iloc[0].tolist() == approx([trees.woody_kg[0]] * 2)


MEASURES = {"D": 23.0, "H": 17.0, "WD": 0.6, "E": -0.2}
OPERATORS = {"+": float.__add__, "-": float.__sub__, "*": float.__mul__, "/": float.__truediv__, "^": math.pow}
FUNCTIONS = {"exp": math.exp, "ln": math.log, "log10": math.log10, "sqrt": math.sqrt}


def random_expression(chance, depth):
    """Its text, and its value for MEASURES. Raises where it has none."""
    kind = chance.choice(["leaf", "operator", "operator", "function", "pair", "if"]) if depth else "leaf"
    if kind == "leaf":
        number = round(chance.uniform(-1, 3), 2)
        return chance.choice([*MEASURES.items(), *[(f"({number})", number)] * 3])
    (a, x), (b, y) = random_expression(chance, depth - 1), random_expression(chance, depth - 1)
    if kind == "operator":
        sign = chance.choice(list(OPERATORS))
        return f"({a} {sign} {b})", OPERATORS[sign](x, y)
    if kind == "function":
        name = chance.choice(list(FUNCTIONS))
        return f"{name}({a})", FUNCTIONS[name](x)
    if kind == "pair":
        name, function = chance.choice([("min", min), ("max", max), ("pow", math.pow)])
        return f"{name}({a}, {b})", function(x, y)
    limit = chance.choice([20, 30])
    return f"if(D >= {limit}, {a}, {b})", x if limit <= MEASURES["D"] else y


def test_fuzzed_expressions_have_the_value_that_python_gives(db):
    chance, cases = random.Random(1), []
    while len(cases) < 400:
        try:
            text, value = random_expression(chance, chance.randint(1, 4))
        except (ArithmeticError, ValueError):
            continue
        if abs(value) < 1e12:
            cases.append((EquationRow(text, "all", "woody", expression=text), max(value, 0)))
    rows = [row for row, _ in cases]
    assert 20 < sum(row.power_law is not None for row in rows) < 200
    types = {"n": "INTEGER", "_term": db.sql("SELECT typeof(_gistools.no_term())").fetchone()[0]}
    terms = records_query([{"n": n, "_term": term_of([row])} for n, row in enumerate(rows)], types)
    found = db.sql(
        f"SELECT {equation_kg_sql(shapes_of(rows))} FROM "
        f"(SELECT *, _gistools.tree(23e0, 17e0, 0.6, -0.2) AS _tree, 1e0 AS _shoot_kg FROM ({terms})) ORDER BY n"
    )
    assert [kg for (kg,) in found.fetchall()] == approx([kg for _, kg in cases], rel=1e-9, abs=1e-9)


def test_fuzzed_text_is_refused_or_becomes_only_our_own_sql():
    pieces = [
        *("D", "H", "WD", "E", "2", "0.5", "1e400", "0", "+", "-", "*", "/", "^", "(", ")", ",") * 3,
        *(
            "exp(",
            "ln(",
            "if(",
            "min(",
            ">",
            "=",
            "<>",
            "**",
            " ",
            "\n",
            ".",
            "'",
            '"',
            ";",
            "--",
            "/*",
            "\0",
            "[",
            "#",
        ),
        *(
            "select",
            "__import__",
            "lambda",
            "_row",
            "_if",
            "1j",
            "0x1f",
            "1_0",
            "not",
            "\N{SUPERSCRIPT TWO}",
            "٣",
            "Ｄ",
        ),
    ]
    our_words = re.compile(
        r"CASE|WHEN|THEN|ELSE|END|IS|NOT|NULL|_tree(\.\w+)?|_row\.origin|_row\.constants\[\d+\]|exp|ln|pow|least|isfinite"
        r"|_gistools\.expression_error|'(divides|takes) [a-z ]+'|[-+*/(),<>=!0 ]"
    )
    chance, n_read = random.Random(2), 0
    texts = ["".join(chance.choices(pieces, k=chance.randint(0, 7))) for _ in range(20_000)]
    for text in [*texts, "(" * 400 + "D" + ")" * 400, "-" * 900 + "D", "D+" * 450 + "D", "1/(D-" * 19 + "1" + ")" * 19]:
        try:
            formula = parse(text)
            as_power_law(formula)
            sql = as_shape(formula).sql
        except ExpressionError:
            continue
        n_read += 1
        assert our_words.sub("", sql) == "", text
    assert n_read > 300
