"""Field pickers: each gives `--column` the field of one role."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import QgsProcessingParameterDefinition, QgsProcessingParameterField

from .call import Call
from .likely_layers import likely_stems
from .parameters import Choice, Parameter

_FOUND_BY_NAME = "If this is empty, the field is found by its name."


class Role(Parameter):
    """The dialog opens with a field called one of `usual`. In scripts and models, the picker has no default."""

    def __init__(self, id: str, label: str, help: str = "", *, usual: str = "", of: str = "INPUT") -> None:
        flag = "--after-column" if id.startswith("AFTER_") else "--column"
        super().__init__(id, label, f"{help} {_FOUND_BY_NAME}".strip(), flag=flag)
        self.role = id.lower().removeprefix("after_").removesuffix("_field")
        self.usual, self.of = usual.split(), of

    def define(self) -> QgsProcessingParameterDefinition:
        definition = QgsProcessingParameterField(self.id, self.label, parentLayerParameterName=self.of, optional=True)
        if self.usual and (name := _likely_field(self.usual)):
            definition.setGuiDefaultValueOverride(name)
        return definition

    def add_to(self, call: Call, value: Any) -> None:
        call.repeat(self.flag, f"{self.role}={value}")


def roles_of(parameters: Sequence[Parameter]) -> dict[str, Role]:
    return {picker.role: picker for picker in parameters if isinstance(picker, Role) and picker.flag == "--column"}


class UnusedRoles(Choice):
    """What `--column ROLE=none` is on the command line."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        roles = " ".join(roles_of(parameters))
        help = "An empty picker finds its field by name. Tick a role here to use no field for it."
        super().__init__("UNUSED_ROLES", "Roles without a field", roles, help, several=True, flag="--column")
        self.is_advanced = True

    def add_to(self, call: Call, value: Any) -> None:
        for role in self.chosen(value):
            call.repeat(self.flag, f"{role}=none")


def _likely_field(usual: Sequence[str]) -> str | None:
    """Where several fit, the engine decides, or asks."""
    layer = likely_stems()
    names = [] if layer is None else layer.fields().names()
    fitting = [name for name in names if name.lower() in usual]
    rivals = [name for name in names if fitting and name.lower().startswith(fitting[0].lower()[:3])]
    return fitting[0] if len(fitting) == len(rivals) == 1 else None
