"""One table as CSV: UTF-8, commas, and a point for decimals."""

import re
from collections.abc import Sequence
from pathlib import Path

from gistools.core.layer import Layer
from gistools.core.many_columns import with_formulas
from gistools.core.quoting import identifier, literal
from gistools.core.workspace import Workspace
from gistools.writers.flat import flat_fields

# Text that a spreadsheet would evaluate gets an apostrophe in front. A signed number or a lone sign is harmless.
_FORMULA = r"^\s*[=+\-@]"
_HARMLESS = r"\s*[+\-]([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+\-]?[0-9]+)?\s*|[+\-]"


def write(workspace: Workspace, layers: Sequence[Layer], path: Path) -> None:
    attributes, place = flat_fields(workspace, layers[0])
    fields = {f"_c{number}": field for number, field in enumerate(attributes + place)}
    rows = f"(SELECT {', '.join(f'{field.sql} AS {key}' for key, field in fields.items())} FROM {layers[0].relation})"
    formulas = {key: _inert_sql("_value") if field.kind == "text" else None for key, field in fields.items()}
    rows = f"({with_formulas(rows, formulas)})"
    named = ", ".join(f"{key} AS {identifier(_inert(field.name))}" for key, field in fields.items())
    workspace.db.execute(f"COPY (SELECT {named} FROM {rows}) TO {literal(path)} (FORMAT csv, HEADER)")


def _inert(text: str) -> str:
    return f"'{text}" if re.match(_FORMULA, text) and not re.fullmatch(_HARMLESS, text) else text


def _inert_sql(text: str) -> str:
    is_formula = f"regexp_matches({text}, {literal(_FORMULA)}) AND NOT regexp_full_match({text}, {literal(_HARMLESS)})"
    return f"if({is_formula}, '''' || {text}, {text})"
