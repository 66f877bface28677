"""The macros that are written from the table of forms and from the models that a database holds.

Every door gets them from here. They leave out what no model uses, so a run with one set gets short ones.
"""

from collections.abc import Collection, Iterable, Mapping

import duckdb

from gistools.core.equations.catalog import Form, built_in_sets, tree_columns
from gistools.core.equations.held import HeldModels
from gistools.core.equations.packing import SLOTS, packing_macros
from gistools.core.quoting import literal


def topics_needed(held: HeldModels) -> list[str]:
    """The SQL files that `model_macros` calls on."""
    densities = ["equations/wood_density"] if held.density_sets else []
    densities += ["equations/wood_density_v2"] if _on_second_densities(held.density_sets) else []
    return ["equations/biomass", "equations/choice", *densities, *(form.topic for form in held.forms if form.topic)]


def model_macros(held: HeldModels) -> str:
    has_further_inputs = bool(held.density_sets or held.shapes)
    # A user's set may have the name of a built-in one that has come since.
    tropical = [
        name for name, listed in built_in_sets().items() if listed.biome == "tropical" and name not in held.users_sets
    ]
    term_kg = equation_kg_sql(held.shapes, has_density=held.has_density_power, has_shoot=held.has_shoot_power)
    macros = {
        "density_sets()": f"{literal(held.density_sets)}::VARCHAR[]",
        "default_biome(_sets)": f"if(list_contains({literal(tropical)}, _sets[1]), 'tropical', 'temperate')",
        "equation_kg(_term, _tree, _shoot_kg)": term_kg,
        "main_kg(_model, _tree, _shoot_kg)": "_gistools.equation_kg(_model.main, _tree, _shoot_kg)"
        + (" * _gistools.one_if_measured(_model, _tree)" if has_further_inputs else ""),
        "equation_terms(_model, _tree)": _equation_terms(),
        "model_workings(_model, _tree, _given)": _model_workings(held.forms),
        "model_terms(_model, _workings, _given)": _model_terms(held.forms),
        "tree_model(_for_taxon, _its_equation, _sets, _place, _was_planted)": _tree_model(
            held.forms, held.density_sets
        ),
    }
    return _script(macros)


def read_fields(held: HeldModels, model: str, *, is_of_roots: bool = False) -> str:
    """SQL for `model` with only the fields that `model_macros` read. Every field costs time, also a NULL one."""
    optional = {
        "density_power": held.has_density_power,
        "shoot_power": held.has_shoot_power,
        "expressions": held.shapes,
    }
    of_term = ["scale", "dbh_power", "height_power", *(name for name, is_read in optional.items() if is_read)]
    plain = ["form", "needs_density", "needs_stress"]
    if not is_of_roots:
        plain += ["is_softwood", "density", *(form.name for form in held.forms if form.has_parameters)]
    terms = {
        slot: f"if({model}.{slot} IS NULL, NULL, {struct_of(f'{model}.{slot}', of_term)})"
        for slot in (["main"] if is_of_roots else SLOTS)
    }
    return struct_of(model, plain, **terms)


def struct_of(struct: str, kept: Iterable[str], **added: str) -> str:
    """SQL for a struct with the `kept` fields of another."""
    fields = {name: f"{struct}.{name}" for name in kept} | added
    return "{" + ", ".join(f"'{name}': {sql}" for name, sql in fields.items()) + "}"


def write_all_macros(db: duckdb.DuckDBPyConnection, held: HeldModels) -> None:
    """For a database that has every built-in set, and serves the scalar functions too."""
    db.execute(model_macros(held))
    macros = packing_macros(db, held.forms, has_shapes=bool(held.shapes))
    stand_methods = db.execute("SELECT _set FROM _gistools.models WHERE _model.form = 'stand'").fetchall()
    db.execute(_script(macros | {"stand_methods()": literal([name for (name,) in stand_methods])}))


def _script(macros: Mapping[str, str]) -> str:
    return "\n".join(f"CREATE OR REPLACE MACRO _gistools.{head} AS {body};" for head, body in macros.items())


def equation_kg_sql(shapes: Mapping[int, str], *, has_density: bool = True, has_shoot: bool = True) -> str:
    """The kg of one `_term` for one `_tree`."""
    factors = ["_gistools.power_kg(_term, _tree)"]
    factors += ["_gistools.power_factor(_tree.wood_density, _term.density_power)"] if has_density else []
    factors += ["_gistools.power_factor(_shoot_kg, _term.shoot_power)"] if has_shoot else []
    if not shapes:
        return " * ".join(factors)
    cases = " ".join(f"WHEN {shape} THEN {sql}" for shape, sql in shapes.items())
    each_row = f"{{'kg': CASE _row.shape {cases} END, 'origin': _row.origin}}"
    rows = f"list_transform(_term.expressions, lambda _row: {each_row})"
    return f"coalesce({' * '.join(factors)}, _gistools.sum_of_rows({rows}, _tree))"


def attached_columns_macro() -> str:
    """The last step of `attach_carbon`. A user's column that has a computed one's name becomes input_NAME."""
    columns = tree_columns(["sql"])
    return f"""CREATE OR REPLACE MACRO _gistools.attached_columns(_trees) AS TABLE
        SELECT _record.* RENAME ({", ".join(f"{name} AS input_{name}" for name in columns)}), _carbon.*
        FROM (
            SELECT _order, _record, struct_pack({", ".join(columns)}) AS _carbon FROM query_table(_trees)
        ) AS _computed
        ORDER BY _computed._order"""


def _on_second_densities(density_sets: Collection[str]) -> list[str]:
    return [name for name, listed in built_in_sets().items() if listed.densities == 2 and name in density_sets]


def _density(density_sets: Collection[str]) -> str:
    """A named set keeps the version of the densities that it came with."""
    first, second = "_gistools.density_by_name(_for_taxon)", "_gistools.density_v2_by_name(_for_taxon)"
    on_second = _on_second_densities(density_sets)
    if not on_second:
        return first if density_sets else "_gistools.no_density()"
    if len(on_second) == len(density_sets):
        return second
    return f"if(list_contains({literal(on_second)}, _its_equation['set']), {second}, {first})"


def _equation_terms() -> str:
    parts = ", ".join(f"'{slot}': _gistools.equation_kg(_model.{slot}, _tree, NULL::DOUBLE)" for slot in SLOTS[1:])
    return (
        f"{{'main': _gistools.main_kg(_model, _tree, NULL::DOUBLE), {parts}, "
        "'has_branch_model': _model.branch IS NOT NULL}"
    )


def _model_workings(held: Collection[Form]) -> str:
    """What a form with a model of its own works out first, and then uses several times."""
    fields = [
        f"'{name}': CASE WHEN _model.form = '{name}' THEN _gistools.{name}_workings(_model, _tree, _given) END"
        for name in (form.name for form in held if form.has_parameters)
    ]
    return f"{{{', '.join(fields)}}}" if fields else "NULL"


def _model_terms(held: Collection[Form]) -> str:
    """`_given` is what `equation_terms` gave. A form with a file of its own goes on from there."""
    workings = {form.name: f"_workings.{form.name}" if form.has_parameters else "NULL" for form in held if form.topic}
    cases = [f"WHEN '{name}' THEN _gistools.{name}_terms({own}, _given)" for name, own in workings.items()]
    return f"CASE _model.form {' '.join(cases)} ELSE _given END" if cases else "_given"


def _tree_model(held: Collection[Form], density_sets: Collection[str]) -> str:
    """The chosen equation's model, with all else that a taxon's masses depend on."""
    model = "_its_equation['model']"
    if any(form.part == "supplement" for form in held):
        model = f"_gistools.supplemented({model}, _for_taxon, _sets)"
    fields = {
        "is_softwood": "coalesce(_for_taxon['_wood_class'] = 'softwood', false)",
        "density": _density(density_sets),
        **{
            form.name: f"_gistools.{form.name}_parameters(_for_taxon, _its_equation, _place, _was_planted)"
            for form in held
            if form.has_parameters
        },
    }
    # DuckDB cannot bind one expression that has both subqueries and the columns of a lateral join.
    looked_up = ", ".join(f"{sql} AS _{name}_found" for name, sql in fields.items())
    inserted = ", ".join(f"{name} := _{name}_found" for name in fields)
    return f"(SELECT struct_insert(_model_found, {inserted}) FROM (SELECT {model} AS _model_found, {looked_up}))"
