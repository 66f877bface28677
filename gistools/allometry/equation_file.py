"""A user's file of equations, read and checked row by row."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from gistools.allometry.expression_notes import are_notes, restates_coefficients
from gistools.allometry.parameter_files import FileRow, has_columns, read_rows
from gistools.core.equations.catalog import forms
from gistools.core.equations.models import form_of, without_repeats
from gistools.core.equations.rows import BOLE_QUANTITIES, EquationRow
from gistools.core.errors import DataWarning, InputError
from gistools.core.workspace import Workspace
from gistools.readers import read_table

_COMPONENTS = ("wood", "bark", "stem", "branch", "foliage", "woody", "aboveground", "root", *BOLE_QUANTITIES)
_NUMBERS = ("a", "b", "c", "min_dbh_cm", "max_dbh_cm", "tree_sd", "equation_sd")
# An SD of logs above this was probably typed as a percentage.
_MOST_SD = 5


def read_equation_file(workspace: Workspace, source: Any, purpose: str) -> tuple[str, list[EquationRow]]:
    """The file's label and its rows."""

    def is_equation_table(names: Sequence[str], _geometry: str | None) -> bool:
        return has_columns(names, "component", "a", "b") or has_columns(names, "component", "expression")

    table = read_table(workspace, source, purpose=purpose, prefer=is_equation_table)
    n_needed = 0 if table.find("expression") else 2
    needed, optional = _NUMBERS[:n_needed], _NUMBERS[n_needed:]
    rows = read_rows(workspace, table, "component", _COMPONENTS, needed, optional, ("expression", "subcomponent"))
    if are_notes(rows):
        if note := next((row.texts["expression"] for row in rows if not restates_coefficients(row)), None):
            workspace.warn(
                f"Every row of {table.label} has a and b, so its equations are kg = a D^b H^c. Its column expression, "
                f"with text such as {note[:60]!r}, is read as notes. To calculate with an expression, write it "
                "with a and b, or leave a and b blank.",
                DataWarning,
            )
        rows = [replace(row, texts={**row.texts, "expression": None}) for row in rows]
    return table.label, without_repeats(map(_equation, rows))


def _equation(row: FileRow) -> EquationRow:
    a, b, c, low_cm, high_cm, tree_sd, equation_sd = (row.values[name] for name in _NUMBERS)
    if any(sd is not None and not 0 <= sd < _MOST_SD for sd in (tree_sd, equation_sd)):
        raise InputError(
            f"{row.where} has a tree_sd or equation_sd that is not a plausible SD of log errors. Give about 0.2 for "
            "20%."
        )
    expression, is_bole = row.texts["expression"], row.part in BOLE_QUANTITIES
    if is_bole and (expression or row.texts["subcomponent"]):
        raise InputError(f"{row.where} is a bole model, which takes no expression. Give alpha as a and beta as b.")
    if expression is None:
        if a is None or b is None:
            raise InputError(f"{row.where} has no equation. Give an expression, or a and b for kg = a D^b.")
        if a <= 0 or (is_bole and b <= 0):
            raise InputError(
                f"{row.where} has a = {a:g} and b = {b:g}, which give no positive mass. "
                "Write the equation as kg = a D^b H^c; if a is the intercept of a log fit, give exp(a)."
            )
    equation = EquationRow(
        row.where, row.taxon, row.part, row.texts["subcomponent"], expression, a, b, c, low_cm, high_cm
    )
    equation = replace(equation, tree_sd=tree_sd, equation_sd=equation_sd)
    if "SHOOT" in equation.variables and row.part != "root":
        raise InputError(
            f"{row.where} has an expression that uses SHOOT, which is only for roots. Write it in D and H."
        )
    return equation


def check_whole_trees(label: str, rows: Sequence[EquationRow], *, has_bole_model: bool) -> None:
    """Refuse a species whose equations leave out part of the tree, which would count as nothing."""
    parts: dict[str, set[str]] = defaultdict(set)
    for row in rows:
        if row.component != "root" and not row.component.startswith("bole_"):
            parts[row.taxon].add(row.component)
    if not parts:
        raise InputError(f"{label} has no equation for the tree above ground. Give a file of roots to --roots.")
    for taxon, has in parts.items():
        form = form_of(has)
        if form is None or (form.part == "supplement" and not has_bole_model):
            wholes = [set(form.components) for form in forms().values() if set(form.components) <= set(_COMPONENTS)]
            missing = min((whole - has for whole in wholes if whole & has), key=len, default={"woody"})
            raise InputError(
                f"In {label}, {taxon} has {' and '.join(sorted(has))} but no {' or '.join(sorted(missing))} equation. "
                "Give it wood, bark and branch; or stem and branch; or woody; or aboveground. Or remove its rows."
            )
