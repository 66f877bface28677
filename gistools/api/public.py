"""The decorator of every public function.

To add a function, write it in a module of this package, export it in `gistools/__init__.py`, and run
`python scripts/regenerate.py`. Its docstring has the sections Parameters, Returns and Examples. It explains only
its own parameters: the options are added from their declarations.
"""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import wraps
from typing import Any

from gistools.api.descriptions import accepted_type, paragraph
from gistools.api.keywords import METAVARS, KeywordSpelling, naming_keywords
from gistools.core.errors import OptionError
from gistools.core.full_disk import full_temporary_folder_errors
from gistools.core.options import Options, option, specs
from gistools.report.options import PresentationOptions

_RETURNS = "\n\nReturns\n"


@dataclass(frozen=True, kw_only=True)
class _PageOptions(Options):
    report: Any = option(None, "FILE", "Also write the report to this .html file.")
    overwrite: bool = option(False, "", "Replace the files that this call writes.")


def public[Function: Callable[..., Any]](
    *groups: type[Options], has_report: bool = False
) -> Callable[[Function], Function]:
    """Give a function that takes `**options` the groups' fields as keywords, in its signature and its docstring.

    Other keywords are refused, and errors and warnings name keywords.
    `has_report` adds `report`, `overwrite`, `title` and `units`.
    """
    groups = (PresentationOptions, *groups) if has_report else groups
    options = specs([_PageOptions, *groups] if has_report else groups)

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        added = [
            inspect.Parameter(s.name, inspect.Parameter.KEYWORD_ONLY, default=s.default, annotation=accepted_type(s))
            for s in options
        ]
        known = [parameter.name for parameter in own + added]
        for parameter in own:
            if parameter.default is not parameter.empty:
                METAVARS.setdefault(parameter.name, "" if parameter.default is False else "VALUE")
        for spec in options:
            # Where two functions have an option of one name, the one that lists its values tells more.
            if "|" not in METAVARS.get(spec.name, ""):
                METAVARS[spec.name] = spec.metadata["metavar"]

        @wraps(function)
        def checked(*arguments: Any, **keywords: Any) -> Any:
            _refuse_unknown(function.__name__, keywords, known)
            with naming_keywords(KeywordSpelling(arguments, keywords)), full_temporary_folder_errors():
                return (
                    _with_report(function, *arguments, **keywords) if has_report else function(*arguments, **keywords)
                )

        head, returns, rest = inspect.cleandoc(function.__doc__ or "").partition(_RETURNS)
        checked.__doc__ = "\n".join([head, *map(paragraph, options)]) + returns + rest
        vars(checked).update(__signature__=signature.replace(parameters=own + added), option_groups=groups)
        return checked  # type: ignore[return-value]

    return decorate


def option_groups(function: Callable[..., Any]) -> tuple[type[Options], ...]:
    """The groups that `public` was given."""
    return vars(function)["option_groups"]


def _refuse_unknown(function: str, keywords: dict[str, Any], known: list[str]) -> None:
    for name in keywords:
        if name not in known:
            near = get_close_matches(name, known, n=1)
            cure = f"Did you mean {near[0]}?" if near else f"Its options are {', '.join(known)}."
            raise OptionError(f"{function} has no option {name}. {cure}")


def _with_report(
    function: Callable[..., Any], /, *arguments: Any, report: Any = None, overwrite: bool = False, **options: Any
) -> Any:
    from gistools.report import check_report

    presentation = PresentationOptions.pick(options)
    if report is not None:
        check_report(report, overwrite=overwrite, inputs=[*arguments, *(options | {"title": None}).values()])
    # A job that writes a file of its own, as `upscale` does, needs `overwrite` too.
    result = function(*arguments, overwrite=overwrite, **options)
    result._workspace.record_options(presentation)
    if presentation.units == "us":
        from gistools.writers.us_columns import add_us_columns

        add_us_columns(result)
    if report is not None:
        from gistools.report.job import write_report

        write_report(result, report, overwrite=overwrite)
    return result
