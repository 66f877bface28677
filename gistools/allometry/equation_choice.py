"""What each name takes: its equation, root method and carbon fractions. One small table, joined to the stems."""

from collections.abc import Iterator
from functools import partial

from gistools.allometry.methods import Methods
from gistools.core.equations.catalog import AUTO, built_in_sets
from gistools.core.equations.held import HeldModels
from gistools.core.equations.macros import read_fields, struct_of
from gistools.core.equations.rows import needs_height
from gistools.core.errors import InputError, listing
from gistools.core.lookups import with_answers
from gistools.core.quoting import literal
from gistools.plots.census import Census

_LISTS = {
    "_list_zone": "INTEGER",
    "_list_form": "VARCHAR",
    "_zone_equations": "VARCHAR",
    "_zone_roots": "VARCHAR",
    "_zone_biome": "VARCHAR",
    "_zone_min_fitted_cm": "DOUBLE",
    "_is_auto": "BOOLEAN",
    "_lacks_own_set": "BOOLEAN",
}
# With the run's options, these decide what a name takes.
_ASKED = ("_lookup", "_equation_lookup", "_has_height", *(name for name in _LISTS if name != "_list_zone"))
# Nothing reads these once the choice is made, and every column costs time in each later step.
_SPENT = (
    *("_is_substitute", "_prefers_height", "_ecodivision_code", "_is_plantation"),
    *("_equation_sets", "_root_methods", "_fraction_sets", "_root_equation", "_fraction"),
)
_OF_EQUATION = ("set", "name", "needs_height", "is_woodland")
_OF_TAXON = ("_species", "_genus", "_is_tropical")


def with_own_forms(census: Census, methods: Methods, rows: str) -> str:
    """`rows` with `_zone`, `growth_form`, and `_own_form` for a stem that takes the equation of its growth form."""
    workspace, zones = census.workspace, methods.zones
    rows = methods.growth_forms.joined(workspace, zones.joined(workspace, rows))
    own_form = "NULL::VARCHAR"
    if methods.form_sets:
        is_auto = zones.by_zone([zone.is_auto for zone in zones.listed], "BOOLEAN")
        on_diameter = [form for form, name in methods.form_sets.items() if not needs_height(name)]
        has_measures = f"(_height_m IS NOT NULL OR list_contains({literal(on_diameter)}::VARCHAR[], growth_form))"
        own_form = (
            f"if({is_auto} AND growth_form IN {literal(list(methods.form_sets))} AND {has_measures}, growth_form, NULL)"
        )
    return workspace.view("own_forms", f"SELECT *, {own_form} AS _own_form FROM {rows}")


def choose_equations(census: Census, methods: Methods, rows: str) -> str:
    """One row a name, numbered as `_choice`; more where heights, zones or growth forms part its stems."""
    workspace = census.workspace
    kinds = f"SELECT _name AS _species, 0 AS _zone, NULL::VARCHAR AS _own_form FROM {census.names}"
    if _is_parted(methods):
        kinds = "SELECT DISTINCT * FROM " + workspace.stacked(f"SELECT DISTINCT _species, _zone, _own_form FROM {rows}")
    lists = workspace.table_of("lists", _LISTS, _lists(methods))
    if methods.zones.is_auto and (methods.uses_density or any(zone.lacks_own_set for zone in methods.zones.listed)):
        workspace.load("equations/wood_density_v2")
    names = f"""
        SELECT name.* RENAME (_scientific_name AS scientific_name), {lists}.*, _has_height,
            row_number() OVER (ORDER BY _name, _list_zone, _list_form, _has_height) AS _choice
        FROM {census.names} AS name
        JOIN ({kinds}) ON _species IS NOT DISTINCT FROM _name
        JOIN {lists} ON _zone = _list_zone AND _own_form IS NOT DISTINCT FROM _list_form
        CROSS JOIN unnest({literal(_height_cases(census, methods, rows))}) AS heights (_has_height)
    """
    answered = with_answers(workspace, names, _ASKED, partial(_choices_query, methods, workspace.held_models))
    spent = [name for name in _ASKED if name not in ("_has_height", "_list_form")]
    return workspace.table("choices", f"SELECT * EXCLUDE (_question, {', '.join(spent)}) FROM {answered}")


def _choices_query(methods: Methods, held: HeldModels, names: str) -> str:
    """The rows of `names`, which has the columns `_ASKED`, with what they take."""
    options = methods.options
    replaced = ",".join(f"{level}={value!r}" for level, value in options.set_fraction.items()) or None
    model = "_model"
    if methods.zones.is_auto and methods.uses_density:
        model = "struct_update(_model, density := _gistools.density_v2_by_name(_its._equation_taxon))"
    return f"""
        WITH _asked AS MATERIALIZED (FROM {names}),
        _taxa AS MATERIALIZED (
            SELECT _text, _gistools.taxon(_text) AS _taxon
            FROM (SELECT DISTINCT unnest([_lookup, _equation_lookup]) AS _text FROM _asked)
        ),
        _named AS MATERIALIZED (
            SELECT _asked.*, own._taxon, {_equation_taxon(methods)} AS _equation_taxon,
                own._taxon IS DISTINCT FROM lent._taxon AS _is_substitute,
                _is_auto OR {literal(options.heights is not None)} AS _prefers_height,
                {literal(options.ecodivision)}::VARCHAR AS _ecodivision_code,
                {literal(options.planted)} AS _is_plantation
            FROM _asked JOIN _taxa AS own ON _lookup = own._text JOIN _taxa AS lent ON _equation_lookup = lent._text
        ),
        _answers AS (
            SELECT * REPLACE ({model} AS _model), _equation_sets[1] AS _first_set
            FROM _gistools.equation_choices(
                '_named', _zone_equations, _zone_roots, {literal(methods.sets.fractions)}, _zone_biome,
                {literal(replaced)}, _least_cm := _zone_min_fitted_cm
            ) AS _its
        )
        SELECT * EXCLUDE ({", ".join(_SPENT)}) REPLACE (
            CASE WHEN list_contains({literal(list(methods.form_sets.values()))}::VARCHAR[], _equation.set) THEN 'pooled'
                WHEN _is_substitute AND equation_match != 'pooled' THEN 'substitute' ELSE equation_match
            END AS equation_match,
            {struct_of("_equation", _OF_EQUATION)} AS _equation,
            {struct_of("_taxon", _OF_TAXON)} AS _taxon,
            {struct_of("_equation_taxon", _OF_TAXON)} AS _equation_taxon,
            {read_fields(held, "_model")} AS _model,
            {read_fields(held, "_root_model", is_of_roots=True)} AS _root_model
        )
        FROM _answers
    """


def _height_cases(census: Census, methods: Methods, rows: str) -> list[bool]:
    """The values of `_has_height`. Equations that no stem takes would still slow a large run, so it looks first."""
    if not methods.uses_height:
        return [False]
    return [False, True] if census.is_small or census.workspace.has_rows(f"{rows} WHERE _height_m IS NULL") else [True]


def _is_parted(methods: Methods) -> bool:
    return len(methods.zones.listed) > 1 or bool(methods.form_sets)


def _lists(methods: Methods) -> Iterator[tuple[object, ...]]:
    """The sets of each zone, for its trees and for each growth form that has its own. A user's files stay first."""
    for number, zone in enumerate(methods.zones.listed):
        shared = (zone.biome, zone.min_fitted_cm, zone.is_auto, zone.lacks_own_set)
        yield number, None, ",".join(zone.equations), ",".join(zone.roots), *shared
        for form, own in methods.form_sets.items():
            equations = [own if name == AUTO else name for name in methods.request.sets.equations or [AUTO]]
            roots = list(zone.roots)
            if "root" in built_in_sets()[own].gives:
                roots = [own if name == AUTO else name for name in methods.request.sets.roots or [AUTO]]
            yield number, form, ",".join(equations), ",".join(roots), *shared


def _equation_taxon(methods: Methods) -> str:
    """SQL for the taxon by which a name's equations are looked up."""
    cases = []
    if methods.form_sets:
        # The sets of growth forms have a row under the form's name, for a stem whose taxon does not tell its form.
        cases.append("WHEN _list_form IS NOT NULL THEN struct_update(lent._taxon, _old_family := _list_form)")
    if any(zone.lacks_own_set for zone in methods.zones.listed):
        # Abroad, diameters are not taken at the root collar, and FIA's list lacks most species' gravity.
        gravity = "coalesce(lent._taxon._wood_sg, _gistools.density_v2_by_name(lent._taxon)['g_cm3'])"
        cases.append(
            f"WHEN _lacks_own_set THEN struct_update(lent._taxon, _is_woodland := false, _wood_sg := {gravity})"
        )
    return f"CASE {' '.join(cases)} ELSE lent._taxon END" if cases else "lent._taxon"


def join_choices(rows: str, equation_choices: str, methods: Methods) -> str:
    """The FROM clause that gives each stem its name's choices."""
    on = "_species IS NOT DISTINCT FROM _name"
    on += " AND (_height_m IS NOT NULL) = _has_height" if methods.uses_height else ""
    on += " AND _zone = _list_zone AND _own_form IS NOT DISTINCT FROM _list_form" if _is_parted(methods) else ""
    return f"{rows} JOIN {equation_choices} ON {on}"


def check_coverage(census: Census, rows: str, equation_choices: str, methods: Methods) -> None:
    """Stop if no listed set covers some tree."""
    workspace = census.workspace
    for column, kind, option, sets, cure in [
        ("_equation.set", "equation", "--equations", methods.options.equations, "ung2008"),
        ("root_method", "root equation", "--roots", methods.options.roots, "jenkins2003"),
    ]:
        if not workspace.value(f"SELECT count(*) FROM {equation_choices} WHERE {column} IS NULL"):
            continue
        counts = workspace.stacked(
            f"SELECT scientific_name, _name, count(*) AS _n FROM {join_choices(rows, equation_choices, methods)} "
            f"WHERE {column} IS NULL GROUP BY ALL"
        )
        lacking = workspace.rows(
            f"""
            SELECT scientific_name, sum(_n), bool_and(EXISTS (
                FROM {equation_choices} AS other
                WHERE other._name IS NOT DISTINCT FROM counts._name AND {column} IS NOT NULL
            ))
            FROM {counts} AS counts GROUP BY 1 ORDER BY 2 DESC, 1
            """
        )
        if not lacking:
            continue
        joiner = "+" if methods.is_alternative else ","
        if methods.is_alternative:
            option = {"--equations": "--against", "--roots": "--against-roots"}[option]
        names = (str(name) if isinstance(name, str) or hasattr(name, "name") else "TABLE" for name in sets or [AUTO])
        listed = joiner.join(names)
        no_height, no_row = (
            listing((f"{name} ({n:,})" for name, n, has_row in lacking if has_row == wanted), most=8)
            for wanted in (True, False)
        )
        fallback = f"a set to fall back on: {option} {listed}{joiner}{cure}."
        if not no_height:
            raise InputError(f"{option} {listed} has no {kind} for these trees: {no_row}. Add {fallback}")
        stress = ", give --stress" if "chave2014" in methods.sets.equations else ""
        raise InputError(
            f"{option} {listed} needs heights, which these trees lack: {no_height}. "
            + f"It has no {kind} for these: {no_row}. " * bool(no_row)
            + f"Name the column of heights with --column height=NAME, use --heights fill{stress}, or add {fallback}"
        )
