"""Puts the engine's messages in the dialog's words: labels for flags, and layers' names for temporary files."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from .parameters import Parameter, Switch
from .roles import UnusedRoles, roles_of

_ROLE = re.compile(r"(?<![\w-])--column (\w+)=(NAME\b|none\b)?")
_FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*[a-z](?![\w-])(?: (?:FILE|RASTER|NAME|VALUES?|SET|N|CM|M|M2|YEARS)\b)?")
_COMMAND = re.compile(r"`?\bgistools ([a-z][a-z-]*)`?")


class Wording:
    def __init__(self, parameters: Sequence[Parameter], titles: Mapping[str, str], shown_as: Mapping[str, str]) -> None:
        """`titles` are the algorithms' names by command."""
        self._titles, self._shown_as = titles, shown_as
        self._roles = {role: _quoted(picker) for role, picker in roles_of(parameters).items()}
        self._unused = next((_quoted(p) for p in parameters if isinstance(p, UnusedRoles)), None)
        self._values = {f"{p.flag} {p.gives}": _quoted(p) for p in parameters if isinstance(p, Switch) and p.gives}
        # Of the parameters that share a flag, the one named after it speaks for it.
        ordered = sorted(parameters, key=lambda p: p.flag == p.own_flag)
        self._labels = {p.flag: _quoted(p) for p in ordered} | {"--column": "the field pickers", "--layer": "the layer"}

    def __call__(self, message: str) -> str:
        # Paths first and apart, since a file's name may look like a flag.
        paths = "|".join(map(re.escape, sorted(self._shown_as, key=len, reverse=True)))
        pieces = re.split(f"({paths})", message) if paths else [message]
        return "".join(self._shown_as[piece] if n % 2 else self._reworded(piece) for n, piece in enumerate(pieces))

    def _reworded(self, text: str) -> str:
        for phrase, label in self._values.items():
            text = text.replace(phrase, label)
        text = _ROLE.sub(self._role, text)
        text = _FLAG.sub(lambda found: self._labels.get(found[0].split()[0], found[0]), text)
        return _COMMAND.sub(lambda found: f"“{self._titles[found[1]]}”" if found[1] in self._titles else found[0], text)

    def _role(self, found: re.Match[str]) -> str:
        role, value = found.groups()
        if role not in self._roles:
            return found[0]
        if value == "none" and self._unused:
            return f"{role} under {self._unused}"
        return self._roles[role] + ("" if value else " = ")


def _quoted(parameter: Parameter) -> str:
    return f"“{parameter.label}”"
