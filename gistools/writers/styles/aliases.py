"""Readable names, with units, for computed columns. A column that is not listed is named by its words and unit."""

import re
from collections.abc import Sequence

from gistools.writers.styles.column_words import COMPARED, QUALIFIERS, QUANTITIES, UNITS, WHOLE_NAMES, WORDS

# The layers that carry the user's columns, and the column at which ours begin again.
_FIRST_COMPUTED = {
    "trees": ("scientific_name",),
    "polygons": ("area_m2",),
    "points": ("mat_c",),
    "zones": ("n_plots",),
    "result": ("scientific_name", "area_m2"),
}
_ALWAYS_OURS = ("input_row", "before_row", "after_row", "tree_id", "subplot_id", "hectare_id", "zone_id")
_OF_AN_ALTERNATIVE = re.compile(rf"(?P<change>change_)?(?P<quantity>{'|'.join(COMPARED)})(_(?P<name>\w+))?")


def computed_columns(layer: str, names: Sequence[str]) -> list[str]:
    if layer == "excluded":
        return [name for name in names if name in (*_ALWAYS_OURS, "reason")]
    # The trees of two censuses have no input columns.
    markers = () if "before_row" in names else _FIRST_COMPUTED.get(layer, ())
    start = next((names.index(name) for name in markers if name in names), 0)
    return [
        name
        for position, name in enumerate(names)
        if name in _ALWAYS_OURS or (position >= start and not name.startswith("input_"))
    ]


def aliases_of(layer: str, names: Sequence[str]) -> dict[str, str]:
    """Each column's alias; empty for the input's columns, which keep their names."""
    computed = set(computed_columns(layer, names))
    return {name: alias_of(name) if name in computed else "" for name in names}


def alias_of(name: str) -> str:
    """Empty for a name that is not spelled as ours are.

    >>> alias_of("c_species_se_t_ha")
    'Woody carbon, species fraction, standard error (t/ha)'
    """
    if name in WHOLE_NAMES:
        return WHOLE_NAMES[name]
    if not re.fullmatch(r"[a-z][a-z0-9]+(_[a-z0-9]+)*|[cn](_[a-z0-9]+)+", name):
        return ""
    ending = next((ending for ending in UNITS if name.endswith(f"_{ending}")), None)
    if ending is None:
        return _in_words(name)
    return f"{_quantity(name.removesuffix(f'_{ending}'))} ({UNITS[ending]})"


def _quantity(stem: str) -> str:
    rest, _, last = stem.rpartition("_")
    if rest and last in QUALIFIERS:
        return f"{_quantity(rest)}, {QUALIFIERS[last]}"
    if stem.endswith("_per_ha"):
        return f"{_quantity(stem.removesuffix('_per_ha'))} per hectare"
    if stem in QUANTITIES:
        return QUANTITIES[stem]
    estimator, _, quantity = stem.partition("_")
    if estimator in ("mean", "stratified") and quantity in QUANTITIES:
        return f"{QUANTITIES[quantity]}, {estimator}"
    compared = _OF_AN_ALTERNATIVE.fullmatch(stem)
    if not compared or stem == "total":
        return _in_words(stem)
    words = "change in " * bool(compared["change"]) + COMPARED[compared["quantity"]]
    return words.capitalize() + (f" under {compared['name'].replace('_', ' ')}" if compared["name"] else "")


def _in_words(stem: str) -> str:
    text = " ".join(WORDS.get(word, word) for word in stem.split("_"))
    return text[0].upper() + text[1:]
