"""What the models in a database use. The macros are written for that, and for no more."""

from collections.abc import Collection
from dataclasses import dataclass, field

import duckdb

from gistools.core.equations.catalog import Form, built_in_sets, forms
from gistools.core.equations.packing import SLOTS
from gistools.core.quoting import literal


@dataclass(frozen=True)
class HeldModels:
    forms: list[Form] = field(default_factory=list)
    shapes: dict[int, str] = field(default_factory=dict)  # the SQL of each expression that is no power law
    density_sets: list[str] = field(default_factory=list)  # the sets that need a wood density
    users_sets: set[str] = field(default_factory=set)
    has_density_power: bool = False
    has_shoot_power: bool = False


def survey_models(db: duckdb.DuckDBPyConnection, built_in: Collection[str] | None = None) -> HeldModels:
    """Of the user's sets and the `built_in` ones; by default, of every set in the database."""
    users = {name for (name,) in db.execute("SELECT DISTINCT _set FROM _gistools.user_equations").fetchall()}
    others = [] if built_in is None else [name for name in built_in_sets() if name not in {*built_in, *users}]
    terms = ", ".join(f"_model.{slot}" for slot in SLOTS)
    [(form_names, shapes, density_sets, has_density_power, has_shoot_power)] = db.execute(
        f"""
        SELECT list(DISTINCT _form), flatten(list(list_transform(_term.expressions, lambda _row: _row.shape))),
            list(DISTINCT _set) FILTER (_needs_density), count(_term.density_power) > 0, count(_term.shoot_power) > 0
        FROM (
            SELECT _set, _model.form AS _form, _model.needs_density AS _needs_density, unnest([{terms}]) AS _term
            FROM _gistools.models WHERE NOT list_contains({literal(others)}::VARCHAR[], _set)
        )
        """
    ).fetchall()
    sql_of = dict(db.execute("SELECT _shape, _sql FROM _gistools.expression_shapes").fetchall())
    return HeldModels(
        [form for name, form in forms().items() if name in (form_names or [])],
        {shape: sql_of[shape] for shape in sorted(set(shapes or []))},
        sorted(density_sets or []),
        users,
        has_density_power,
        has_shoot_power,
    )
