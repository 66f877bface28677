"""QGIS styles, chosen from a layer's name and columns. `themes.py` says which maps there are."""

from collections.abc import Sequence
from dataclasses import dataclass

from gistools.core.coverage import is_no_sliver
from gistools.core.workspace import Workspace
from gistools.writers.columns import Field
from gistools.writers.styles import qml
from gistools.writers.styles.aliases import aliases_of, computed_columns
from gistools.writers.styles.legends import Legend, legend_of
from gistools.writers.styles.selections import one_selection_each
from gistools.writers.styles.table_view import map_tip
from gistools.writers.styles.themes import themes_for

# A map of a difference is the default only if its rarer sign has this share of the features, or no map does better.
_VISIBLE_SHARE = 0.1
# Neighbours of one class must be told apart here. In a grid, such borders would hide the colours.
_OUTLINED_LAYERS = {"strata", "zones", "overview", "counties", "states", "regions"}


@dataclass(frozen=True)
class Style:
    name: str
    description: str
    qml: str


def styles_of(
    workspace: Workspace, layer: str, relation: str, fields: Sequence[Field], geometry_type: str | None
) -> list[Style]:
    """The layer's styles, with the default first. A table's one style holds only headings and rounding."""
    names = [field.name for field in fields if field.kind != "geometry"]
    aliases = aliases_of(layer, names)
    symbol = qml.SYMBOL_OF.get((geometry_type or "").removeprefix("MULTI"))
    computed = computed_columns(layer, names)
    usable = {field.name: field for field in fields if field.name in computed}
    kinds = {name: field.kind for name, field in usable.items()}
    reals = {name for name, kind in kinds.items() if kind == "real"}
    themes = themes_for(layer, kinds) if symbol else []
    if "coverage" in usable:
        relation = f"(FROM {relation} WHERE {is_no_sliver(relation, usable['coverage'].sql)})"
    legends = [legend_of(workspace, theme, relation, usable[theme.column].sql) for theme in themes]
    if not (symbol and legends):
        return (
            [Style("Field names", "Readable names for the fields", qml.document(aliases, reals))]
            if any(aliases.values())
            else []
        )
    legends = one_selection_each(workspace, relation, usable, legends)
    flagged = "has_few_plots" in usable
    sized = symbol == "marker" and "dbh_cm" in usable
    outlined = symbol == "fill" and layer in _OUTLINED_LAYERS
    default = _default(legends)
    return [
        Style(
            legend.theme.name,
            legend.title,
            qml.document(
                aliases,
                reals,
                qml.renderer(legend, symbol, sized=sized, flagged=flagged, outlined=outlined),
                map_tip(legend.theme.column, kinds),
            ),
        )
        for legend in sorted(legends, key=lambda legend: legend is not default)
    ]


def _default(legends: Sequence[Legend]) -> Legend:
    """The first; but among maps that are alternatives to it, one that shows both signs."""
    group = legends[0].theme.group
    rivals = [legend for legend in legends if group and legend.theme.group == group] or legends[:1]
    return max(rivals, key=lambda legend: min(legend.rarer_sign_share, _VISIBLE_SHARE))
