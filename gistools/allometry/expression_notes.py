"""Version 0.1.0 ignored a column named `expression`, so a stored file may use it for notes on its coefficients."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from gistools.allometry.parameter_files import FileRow
from gistools.core.equations.rows import EquationRow
from gistools.core.errors import InputError

# a D^b H^c as people write it: "a*DBH^b", "aD^b H^c".
_POWER_LAW = re.compile(r"\ba\W*[a-z_]+\W*\^\W*b\)*(\W*[a-z_]+\W*\^\W*c\)*)?", re.IGNORECASE)
_COEFFICIENT_IN_A_FORMULA = re.compile(r"[-+*/^(]\s*[ab]\b|\b[ab]\s*[-+*/^)]", re.IGNORECASE)
# "B = ..." or "ln(B) = ...": an expression has no left side.
_LEFT_SIDE = re.compile(r"(?!.*\bif\s*\()[^=]*=", re.IGNORECASE)


def are_notes(rows: Sequence[FileRow]) -> bool:
    """Whether a and b give every row its equation, and no expression makes another formula of them."""
    is_complete = all((row.values["a"] or 0) > 0 and row.values["b"] is not None for row in rows)
    return is_complete and all(restates_coefficients(row) or _is_note(row.texts["expression"] or "") for row in rows)


def restates_coefficients(row: FileRow) -> bool:
    """Whether the expression is blank, or gives the same masses as a D^b H^c."""
    plain = EquationRow(row.where, row.taxon, row.part, None, None, row.values["a"], row.values["b"], row.values["c"])
    try:
        written, law = replace(plain, expression=row.texts["expression"]).power_law, plain.power_law
    except InputError:
        return False
    if written is None or law is None:
        return row.texts["expression"] is None
    return written.powers == law.powers and math.isclose(written.scale, law.scale)


def _is_note(text: str) -> bool:
    """
    >>> [_is_note(text) for text in ("power law (Table 2)", "ln B = ln a + b ln D", "a * DBH^b (kg/tree)")]
    [True, True, True]
    >>> [_is_note(text) for text in ("a * (D^2 * H^b", "exp(a + b * lg(D))", "a * D^b + cc")]
    [False, False, False]
    """
    if _LEFT_SIDE.match(text) or not _COEFFICIENT_IN_A_FORMULA.search(text):
        return True
    law = _POWER_LAW.search(text.replace("**", "^"))
    if law is None:
        return False
    before, after = law.string[: law.start()].rstrip(" ("), law.string[law.end() :].lstrip()
    return not re.search(r"([-+*/^]|exp|ln|log\d*|sqrt)$", before) and not re.match(r"[-+*/^]", after)
