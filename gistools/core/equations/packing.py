"""A model as one list of numbers, for the scalar SQL functions. The positions exist only in what this file writes.

Those functions work inside lambdas, where DuckDB makes a vector for every field of a struct at each mention of it, anew
for every 2,048 rows. With the model as a struct of a hundred fields, they are three to fifteen times as slow.
"""

from collections.abc import Collection
from typing import Any

import duckdb

from gistools.core.equations.catalog import Form

SLOTS = ("main", "bark", "branch", "foliage")
_FACTS = "STRUCT(is_softwood BOOLEAN, needs_density BOOLEAN, needs_stress BOOLEAN, density STRUCT(g_cm3 DOUBLE))"
_TISSUES = "STRUCT(heartwood DOUBLE, sapwood DOUBLE, bark DOUBLE, branch DOUBLE)"


def packing_macros(db: duckdb.DuckDBPyConnection, held: Collection[Form], *, has_shapes: bool) -> dict[str, str]:
    """The head and body of each macro. `packed` makes the list, and the others read named fields from it."""
    names = [form.name for form in held]
    numbers = [f"list_position({names}, _model['form'])::DOUBLE"]
    form = f"{names}[_packed.numbers[1]::INTEGER]"
    facts = _laid_out("_model", duckdb.sqltype(_FACTS), numbers)
    tissues = _laid_out("_tissues", duckdb.sqltype(_TISSUES), numbers)
    [term_type] = db.sql("SELECT _gistools.no_term()").types
    terms = [_laid_out(f"_model['{slot}']", term_type, numbers) for slot in SLOTS]
    expressions = ""
    if has_shapes:
        expressions = ", 'expressions': [" + ", ".join(f"_model['{slot}']['expressions']" for slot in SLOTS) + "]"
        terms = [f"struct_update({term}, expressions := _packed.expressions[{n}])" for n, term in enumerate(terms, 1)]

    # A form's own parameters follow the common ones, and only in a model of that form.
    own_numbers, own_terms = "", ""
    for name in (each.name for each in held if each.topic and not each.has_parameters):
        own_terms += f" WHEN '{name}' THEN _gistools.{name}_terms(NULL, _given)"
    for name in (each.name for each in held if each.has_parameters):
        no_equation = "NULL::STRUCT(set VARCHAR, name VARCHAR)"
        [kind] = db.sql(f"SELECT _gistools.{name}_parameters(_gistools.taxon(NULL), {no_equation}, NULL, NULL)").types
        with_own = list(numbers)
        model = f"struct_insert({facts}, {name} := {_laid_out(f'_model[{name!r}]', kind, with_own)})"
        own_numbers += f" WHEN '{name}' THEN [{', '.join(with_own[len(numbers) :])}]"
        workings = f"list_transform([{model}], lambda _own: _gistools.{name}_workings(_own, _tree, _given))"
        own_terms += f" WHEN '{name}' THEN list_transform({workings}, "
        own_terms += f"lambda _workings: _gistools.{name}_terms(_workings, _given))[1]"

    all_numbers = f"[{', '.join(numbers)}] || CASE _model['form']{own_numbers} ELSE [] END"
    masses = f"list_transform([{', '.join(terms)}], lambda _term: _gistools.equation_kg(_term, _tree, NULL::DOUBLE))"
    given = ", ".join(f"'{slot}': _kg[{n}]" for n, slot in enumerate(SLOTS, 1))
    return {
        "packed(_model, _tissues)": f"{{'numbers': {all_numbers}{expressions}}}",
        "no_tissues()": f"NULL::{_TISSUES}",
        "packed_facts(_packed)": f"struct_insert({facts}, form := {form})",
        "packed_tissues(_packed)": tissues,
        "packed_terms(_packed, _tree)": (
            f"list_transform(list_transform([{masses}], lambda _kg: {{{given}, 'has_branch_model': NULL::BOOLEAN}}), "
            f"lambda _given: CASE {form}{own_terms} ELSE _given END)[1]"
        ),
    }


def _laid_out(path: str, kind: Any, numbers: list[str]) -> str:
    """Add each number under `path` to `numbers`, and give the SQL that rebuilds the value. Texts and lists are NULL."""
    if kind.id == "struct":
        fields = (f"'{name}': {_laid_out(f'{path}[{name!r}]', inner, numbers)}" for name, inner in kind.children)
        return "{" + ", ".join(fields) + "}"
    if kind.id not in ("double", "boolean"):
        return f"NULL::{kind}"
    numbers.append(f"{path}::DOUBLE")
    return f"_packed.numbers[{len(numbers)}]::{kind}"
