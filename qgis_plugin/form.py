"""The order and labels of a dialog's fields. The command is built in the order of the declaration."""

from __future__ import annotations

from .parameters import Parameter
from .tool import Tool

# The topics of the advanced parameters, in their order, each with its flags. A flag that is not listed comes last.
_TOPICS = {
    "Rows": "alive min-dbh where census before-census after-census join join-on dead",
    "Fields": "column before-column after-column",
    "Units": "dbh-unit height-unit xy-unit unit units",
    "Species": "species species-table species-codes allow-unknown",
    "Biomass": "equations against location heights ecodivision stress bole-slope sections",
    "Roots": "roots against-roots planted baseline stem-biomass importance",
    "Climate": "mat warming future-mat past-mat",
    "Carbon": "fractions against-fractions living-fractions oven-dry-fractions biome set-fraction heartwood-share "
    "level",
    "Area": "boundary extent plot-area plot-radius baf plots stands subplots subplot-size grid-origin "
    "states boundaries",
    "Place": "crs origin azimuth corners",
    "Errors": "uncertainty confidence precision max-growth",
    "Output": "write title dbh-class list",
    "Computer": "threads memory",
    "Other": "",
}
_TOPIC_OF = {f"--{flag}": topic for topic, flags in _TOPICS.items() for flag in flags.split()}
# A list this short needs no topics.
_FEW = 8


def laid_out(tool: Tool) -> list[tuple[Parameter, str]]:
    """Each parameter with the label that it shows: the main ones, then the advanced ones by topic."""
    order = {id: position for position, id in enumerate(tool.form.split())}
    parameters = sorted(tool.parameters, key=lambda parameter: order.get(parameter.id, len(order)))
    main = [(parameter, parameter.label) for parameter in parameters if not parameter.is_advanced]
    rest = [parameter for parameter in parameters if parameter.is_advanced]
    if len(rest) <= _FEW:
        return main + [(parameter, parameter.label) for parameter in rest]
    return main + [
        (parameter, f"{topic}: {parameter.label}")
        for topic in _TOPICS
        for parameter in rest
        if _TOPIC_OF.get(parameter.flag, "Other") == topic
    ]
