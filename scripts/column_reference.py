"""The text of docs/reference/columns.md: every pinned column, with the label that QGIS shows for it."""

import re
from pathlib import Path

from gistools.writers.styles.aliases import alias_of

# A test holds this list to the layers that the jobs really make.
_PINNED = Path(__file__).resolve().parents[1] / "tests" / "public_names.txt"
_HEAD = """# Columns from A to Z

This page is made from the code. It lists each column, its label in QGIS, and the layers that have it, by command.
[Layers and columns](../layers.md) explains them by layer.

| Column | Label | Layers |
|---|---|---|
"""


def column_reference() -> str:
    layers_of: dict[str, dict[str, list[str]]] = {}
    pinned = re.findall(r"^layer (\S+)\.(\S+):((?:.|\n )*)", _PINNED.read_text("utf-8"), re.MULTILINE)
    for command, layer, columns in pinned:
        for column in columns.split():
            layers_of.setdefault(column, {}).setdefault(command, []).append(layer)
    rows = (
        f"| `{column}` | {alias_of(column)} | {_by_command(layers)} |\n" for column, layers in sorted(layers_of.items())
    )
    return _HEAD + "".join(rows)


def _by_command(layers: dict[str, list[str]]) -> str:
    """Commands with the same layers share one list."""
    commands_of: dict[str, list[str]] = {}
    for command, names in layers.items():
        commands_of.setdefault(", ".join(names), []).append(f"`{command}`")
    return "; ".join(f"{', '.join(commands)}: {names}" for names, commands in commands_of.items())
