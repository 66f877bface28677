"""The kinds of parameter. Each makes its field of the dialog, and adds its value to the command.

An id is the flag in capitals. A parameter that is not set adds nothing, so it means what it does on the command line.
"""

from __future__ import annotations

from collections.abc import Iterable
from copy import copy
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterExtent,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

from .call import Call, is_unset
from .sets import SET_LABELS

ARGUMENT = ""  # in place of a flag


class Parameter:
    # The engine judges text that the dialog could not have given, as in scripts: EQUATIONS=local.csv,ung2008.
    takes_any_text = False

    def __init__(self, id: str, label: str, help: str = "", *, flag: str | None = None, required: bool = False) -> None:
        self.id, self.label, self.help, self.required = id, label, help, required
        self.own_flag = "--" + id.lower().replace("_", "-")
        self.flag = self.own_flag if flag is None else flag
        self.is_advanced = False

    def definition(self, label: str) -> QgsProcessingParameterDefinition:
        definition = self.define()
        definition.setDescription(label)
        definition.setHelp(self.help)
        if self.is_advanced:
            definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        return definition

    def define(self) -> QgsProcessingParameterDefinition:
        raise NotImplementedError

    def add_to(self, call: Call, value: Any) -> None:
        """Called only for a value that is set."""
        raise NotImplementedError

    def add_unset(self, call: Call) -> None:
        """Called in place of `add_to` for a value that is not set."""

    def refusal(self, problem: str) -> QgsProcessingException:
        return QgsProcessingException(f"“{self.label}” {problem}")


def advanced(*parameters: Parameter) -> list[Parameter]:
    copies = [copy(parameter) for parameter in parameters]
    for parameter in copies:
        parameter.is_advanced = True
    return copies


def with_main(ids: str, parameters: Iterable[Parameter]) -> list[Parameter]:
    """With these on the main form too."""
    copies = [copy(parameter) for parameter in parameters]
    for parameter in copies:
        parameter.is_advanced &= parameter.id not in ids.split()
    return copies


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def joined(numbers: Iterable[float]) -> str:
    return ",".join(repr(number).removesuffix(".0") for number in numbers)


class Text(Parameter):
    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.id, self.label, optional=not self.required)

    def add_to(self, call: Call, value: Any) -> None:
        call.add(self, ",".join(map(str, as_list(value))).strip())


class Lines(Parameter):
    """A flag that is given once for each line."""

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.id, self.label, multiLine=True, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        for line in "\n".join(map(str, as_list(value))).splitlines():
            if line.strip():
                call.repeat(self.flag, line.strip())


class Query(Parameter):
    """It goes in a file, because Windows limits the length of a command."""

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterString(self.id, self.label, multiLine=True)

    def add_to(self, call: Call, value: Any) -> None:
        text = str(value).strip()
        if text.lower().endswith(".sql") and "\n" not in text:
            call.add(self, text)
            return
        path = call.new_file("query.sql")

        def write(_feedback: Any) -> None:
            path.parent.mkdir(parents=True)
            path.write_bytes(text.encode("utf-8"))

        call.preparations.append(write)
        call.shown_as[str(path)] = "the query"
        call.add(self, str(path))


class Number(Parameter):
    def __init__(
        self, *texts: str, default: float | None = None, whole: bool = False, signed: bool = False, **more: Any
    ) -> None:
        super().__init__(*texts, **more)
        self.default, self.whole, self.signed = default, whole, signed

    def define(self) -> QgsProcessingParameterDefinition:
        kinds = QgsProcessingParameterNumber.Type
        definition = QgsProcessingParameterNumber(
            self.id, self.label, kinds.Integer if self.whole else kinds.Double, self.default, optional=True
        )
        if not self.signed:
            definition.setMinimum(0)
        return definition

    def add_to(self, call: Call, value: Any) -> None:
        if value != self.default:
            call.add(self, str(value).removesuffix(".0"))


class Switch(Parameter):
    """With `gives`, it stands for one value of a flag."""

    def __init__(self, *texts: str, gives: str | None = None, **more: Any) -> None:
        super().__init__(*texts, **more)
        self.gives = gives

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterBoolean(self.id, self.label, False, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        if call.algorithm.parameterAsBoolean(call.values, self.id, call.context):
            call.add(self, self.gives)


class Choice(Parameter):
    """Given by name or by position. The dialog opens with `default`; a script that omits it gets the engine's.

    Add new choices at the end: for `several`, saved models hold positions, as QGIS 3.22 cannot tick names.
    """

    takes_any_text = True

    def __init__(
        self, id: str, label: str, choices: str, *help: str, default: str = "", several: bool = False, **more: Any
    ) -> None:
        super().__init__(id, label, *help, **more)
        self.choices, self.default, self.several = choices.split(), default, several
        self.is_of_sets = set(self.choices) <= set(SET_LABELS)

    def define(self) -> QgsProcessingParameterDefinition:
        # Ticked choices go by position, so they can show any text. pickers.py labels the others.
        shown = [SET_LABELS[name] for name in self.choices] if self.several and self.is_of_sets else self.choices
        definition = QgsProcessingParameterEnum(
            self.id, self.label, shown, self.several, optional=True, usesStaticStrings=not self.several
        )
        if self.default:
            definition.setGuiDefaultValueOverride(self.default)
        return definition

    def chosen(self, value: Any) -> list[str]:
        by_position = {str(position): name for position, name in enumerate(self.choices)}
        items = [str(item) for item in as_list(value)]
        if self.several:
            # qgis_process hands over 5,11 as one text.
            items = [part.strip() for item in items for part in item.split(",")]
        return [by_position.get(item, item) for item in items]

    def add_to(self, call: Call, value: Any) -> None:
        call.add(self, ",".join(self.chosen(value)))


class Crs(Parameter):
    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterCrs(self.id, self.label, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        crs = call.algorithm.parameterAsCrs(call.values, self.id, call.context)
        if crs.isValid():
            has_code = crs.authid() and not crs.authid().startswith("USER:")
            call.add(self, crs.authid() if has_code else crs.toWkt(crs.WktVariant.WKT_PREFERRED))
        elif isinstance(value, str):
            call.add(self, value)


def _stems_crs(call: Call) -> QgsCoordinateReferenceSystem:
    """Invalid for local coordinates."""
    stems = call.algorithm.parameterAsSource(call.values, call.algorithm.tool.parameters[0].id, call.context)
    if stems is not None and stems.sourceCrs().isValid():
        return stems.sourceCrs()
    if is_unset(call.values.get("ORIGIN")) and is_unset(call.values.get("CORNERS")):
        return call.algorithm.parameterAsCrs(call.values, "CRS", call.context)
    return QgsCoordinateReferenceSystem()


class Point(Parameter):
    """In the stems' own coordinates, or in the CRS of the parameter `crs`."""

    def __init__(self, *texts: str, crs: str | None = None, **more: Any) -> None:
        super().__init__(*texts, **more)
        self.crs = crs

    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterPoint(self.id, self.label, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        crs = call.algorithm.parameterAsCrs(call.values, self.crs, call.context) if self.crs else _stems_crs(call)
        point = call.algorithm.parameterAsPoint(call.values, self.id, call.context, crs)
        call.add(self, joined([point.x(), point.y()]))


class Extent(Parameter):
    def define(self) -> QgsProcessingParameterDefinition:
        return QgsProcessingParameterExtent(self.id, self.label, optional=True)

    def add_to(self, call: Call, value: Any) -> None:
        algorithm, crs = call.algorithm, _stems_crs(call)
        box = algorithm.parameterAsExtent(call.values, self.id, call.context, crs)
        if box.isEmpty():
            raise self.refusal("has no area. In QGIS its order is xmin, xmax, ymin, ymax.")
        given_in = algorithm.parameterAsExtentCrs(call.values, self.id, call.context)
        if box != algorithm.parameterAsExtent(call.values, self.id, call.context):
            call.warn(
                f"“{self.label}” is in {given_in.authid() or 'another CRS'}. The rectangle around it in the stems' CRS "
                "is taken, which may be larger. A boundary layer keeps the exact area."
            )
        call.add(self, joined([box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]))
