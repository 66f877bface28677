"""The text of docs/reference/columns.md: every pinned column, with the words of its label."""

import re
from pathlib import Path

from gistools.writers.styles.aliases import alias_of
from gistools.writers.styles.column_words import QUALIFIERS, UNITS

# A test holds this list to the layers that the jobs really make.
_PINNED = Path(__file__).resolve().parents[1] / "tests" / "public_names.txt"
_HEAD = """# Columns from A to Z

This page is made from the code. [Layers and columns](../layers.md) explains the columns by layer.

A row has the columns of one quantity, and the layers that have at least one of them. A name ends in its unit, such as
`_t_ha` for tonnes per hectare. Before the unit, `_se` is the standard error, and `_low` and `_high` are the limits of
the interval.

| Columns | Meaning | Command: layers |
|---|---|---|
"""
# Where the label, which must fit a table's heading, is only the name again.
_MEANINGS = {
    "a": "The factor a in kg = a D^b H^c",
    "b": "The power of the diameter in kg = a D^b H^c",
    "c": "The power of the height in kg = a D^b H^c",
    "ln_a": "The logarithm of a, before any correction",
    "n": "The number of trees, cells or samples",
    "t": "The statistic of the paired t-test",
    "p": "The p-value of the paired t-test",
    "x": "The stem's x, as in the input",
    "y": "The stem's y, as in the input",
    "alternatives": "What else the name could mean",
    "baseline": "The root carbon before the adjustment: Jenkins's or FIADB's",
    "disc_slope": "Weighed over predicted mass of the discs",
    "doubts": "Why a survivor's growth is doubtful",
    "fate": "Survivor, recruit or loss",
    "flags": "What is unusual about the stem's change",
    "is_partial": "Whether the run has only a part of the area",
    "key": "What the row of the run's record is about",
    "land": "Forest, timberland, or mixed",
    "section": "The log's number, from the bottom",
    "selection": "The row's group and year",
}
# A share is a quantity of its own.
_UNIT = "|".join(re.escape(unit) for ending, unit in UNITS.items() if ending != "share")
_ENDING = re.compile(rf"(, ({'|'.join(QUALIFIERS.values())}))? \(({_UNIT})\)$")


def column_reference() -> str:
    columns_of: dict[str, set[str]] = {}
    layers_of: dict[str, dict[str, dict[str, None]]] = {}
    pinned = re.findall(r"^layer (\S+)\.(\S+):((?:.|\n )*)", _PINNED.read_text("utf-8"), re.MULTILINE)
    for command, layer, columns in pinned:
        for column in columns.split():
            quantity = _MEANINGS.get(column) or _ENDING.sub("", alias_of(column)) or column
            columns_of.setdefault(quantity, set()).add(column)
            layers_of.setdefault(quantity, {}).setdefault(command, {})[layer] = None
    rows = (
        f"| `{'` `'.join(sorted(columns))}` | {quantity} | {_by_command(layers_of[quantity])} |\n"
        for quantity, columns in sorted(columns_of.items(), key=lambda row: min(row[1]))
    )
    return _HEAD + "".join(rows)


def _by_command(layers: dict[str, dict[str, None]]) -> str:
    """Commands with the same layers share one list."""
    commands_of: dict[str, list[str]] = {}
    for command, names in layers.items():
        commands_of.setdefault(", ".join(names), []).append(f"`{command}`")
    return "; ".join(f"{', '.join(commands)}: {names}" for names, commands in commands_of.items())
