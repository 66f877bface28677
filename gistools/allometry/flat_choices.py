"""The names' choices in the form that is cheapest to join to millions of stems."""

from typing import Any

from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace

_READ_FOR_EACH_STEM = ("_model", "_root_model", "_tissues", "_general")
# A list is the dearest thing to join, and live trees do not read this one.
_OF_DEAD_TREES = '_model."nsvb"."_terms"."of_decay_class"'


def flattened(workspace: Workspace, equation_choices: str, *, are_dead: bool) -> tuple[str, list[str]]:
    """A table of the choices with their structs taken apart, and the columns that put them together after a join.

    A join copies plain columns much faster than a struct's fields. What all names share is not joined at all.
    """
    structs = workspace.db.sql(f"SELECT {', '.join(_READ_FOR_EACH_STEM)} FROM {equation_choices}")
    joined: list[str] = []

    def rebuilt(path: str, kind: Any, values: list[Any]) -> str:
        if all(value is None for value in values) or (path == _OF_DEAD_TREES and not are_dead):
            return f"NULL::{kind}"
        if kind.id == "struct" and None not in values:
            fields = (
                f"{literal(name)}: {rebuilt(f'{path}.{identifier(name)}', inner, [value[name] for value in values])}"
                for name, inner in kind.children
            )
            return "{" + ", ".join(fields) + "}"
        if kind.id != "struct" and all(value == values[0] for value in values):
            return f"{literal(values[0])}::{kind}"
        joined.append(f"{path} AS _field_{len(joined)}")
        return f"_field_{len(joined) - 1}"

    rows = structs.fetchall()
    columns = [
        f"{rebuilt(name, kind, [row[n] for row in rows])} AS {name}"
        for n, (name, kind) in enumerate(zip(structs.columns, structs.types, strict=True))
    ]
    return workspace.table("flat_choices", f"SELECT {', '.join(['*', *joined])} FROM {equation_choices}"), columns


def other_tissues(workspace: Workspace, equation_choices: str) -> str:
    """SQL for that argument of `carbon_of_trees`."""
    others = "coalesce(_tissues.bark, _tissues.branch, _tissues.foliage, _tissues.root)"
    return (
        "_tissues"
        if workspace.value(f"SELECT count({others}) FROM {equation_choices}")
        else "_gistools.one_fraction(NULL::DOUBLE)"
    )
