"""The page behind a dialog's Help button. It is made from the declaration, so it needs no network."""

from __future__ import annotations

from contextlib import suppress
from html import escape
from pathlib import Path

from qgis.core import QgsProcessingUtils

from .form import laid_out
from .parameters import Choice, Parameter
from .sets import SET_LABELS
from .tool import Tool

_STYLE = (
    "body {font-family: sans-serif; max-width: 60em; margin: 2em auto; line-height: 1.4} "
    "td, th {text-align: left; vertical-align: top; padding: 0.3em 1em 0.3em 0; border-top: 1px solid #ddd}"
)


def help_url(tool: Tool) -> str:
    fields = laid_out(tool)
    parts = [f"<p>{paragraph}</p>" for paragraph in tool.help.splitlines()]
    for heading, is_advanced in (("Parameters", False), ("Advanced parameters", True)):
        if rows := "".join(_row(one, label) for one, label in fields if one.is_advanced == is_advanced):
            parts.append(f"<h2>{heading}</h2><table><tr><th>Field<th>Meaning<th>Id in scripts{rows}</table>")
    return page_url(tool.name, tool.title, "".join(parts))


def page_url(name: str, title: str, body_html: str) -> str:
    path = Path(QgsProcessingUtils.tempFolder()) / f"gistools-help-{name}.html"
    head = f'<!DOCTYPE html><meta charset="utf-8"><title>{escape(title)}</title><style>{_STYLE}</style>'
    # A full disk must not keep the dialog from opening.
    with suppress(OSError):
        path.write_text(f"{head}<h1>{escape(title)}</h1>{body_html}", encoding="utf-8")
    return path.as_uri()


def _row(parameter: Parameter, label: str) -> str:
    meaning = parameter.help
    if isinstance(parameter, Choice):
        choices = [SET_LABELS[name] for name in parameter.choices] if parameter.is_of_sets else parameter.choices
        meaning += f" Choices: {'; '.join(choices)}."
    return f"<tr><td>{escape(label)}<td>{escape(meaning)}<td><code>{parameter.id}</code>"
