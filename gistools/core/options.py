"""Options, declared once as dataclass fields. They become a command's flags and its function's keywords.

A value may be the command line's text ("0,0,400,640") or what is natural in Python ((0, 0, 400, 640)).
This module and every module that declares options stay free of heavy imports: `--help` loads them all.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import Field, dataclass, field, fields
from os import PathLike, fspath
from typing import Any, ClassVar, Self

from gistools.core.errors import OptionError

# A parser raises ValueError with what it expected: "a positive number".
Parser = Callable[[Any], Any]


def option(default: Any, metavar: str, help: str, parse: Parser | None = None, *, repeat: bool = False) -> Any:
    """A field of an `Options` class. A default of False makes a switch; `repeat` lets the flag be given again."""
    return field(default=default, metadata={"metavar": metavar, "help": help, "parse": parse, "repeat": repeat})


def shown_default(spec: Field[Any]) -> str:
    """What help adds about an option's default: " Default: 20.", or nothing."""

    def shown(default: Any) -> str:
        if isinstance(default, tuple):
            return ",".join(map(shown, default))
        return f"{default:g}" if isinstance(default, float) else str(default)

    return "" if spec.default is False or spec.default in (None, ()) else f" Default: {shown(spec.default)}."


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


@dataclass(frozen=True, kw_only=True)
class Options:
    """A group of options. Parsers accept their own output, so `dataclasses.replace` works."""

    title: ClassVar[str] = "Options"

    def __post_init__(self) -> None:
        for spec in fields(self):
            value, parse = getattr(self, spec.name), spec.metadata["parse"]
            value = spec.default if value is None else value
            try:
                object.__setattr__(self, spec.name, parse(value) if parse and value is not None else value)
            except OptionError:
                raise
            except (ValueError, TypeError) as error:
                from gistools.core.secrets import without_password

                shown = without_password(repr(value))
                raise OptionError(f"{flag(spec.name)} cannot be {shown}. Give {error}.") from None

    @classmethod
    def pick(cls, keywords: Mapping[str, Any]) -> Self:
        """This group's share of a function's keywords."""
        return cls(**{spec.name: keywords[spec.name] for spec in fields(cls) if spec.name in keywords})


def specs(groups: Iterable[type[Options]]) -> list[Field[Any]]:
    return [spec for group in groups for spec in fields(group)]


def number(value: Any) -> float:
    try:
        parsed = float(value)
    except (ValueError, TypeError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise ValueError("a number, with a point for decimals")
    return parsed


def positive(value: Any) -> float:
    if number(value) <= 0:
        raise ValueError("a number above zero")
    return number(value)


def not_negative(value: Any) -> float:
    if number(value) < 0:
        raise ValueError("zero or more")
    return number(value)


def whole_number(value: Any) -> int:
    if not positive(value).is_integer():
        raise ValueError("a whole number")
    return int(number(value))


def items(value: Any) -> tuple[Any, ...]:
    """Text split at its commas, a list, or one thing alone (a path or a data frame)."""
    if isinstance(value, str):
        return tuple(part.strip() for part in value.split(",") if part.strip())
    is_list = isinstance(value, list | tuple | set | frozenset) or getattr(value, "ndim", None) == 1
    return tuple(value) if is_list else (value,)


def words(value: Any) -> tuple[str, ...]:
    return tuple(fspath(item) if isinstance(item, PathLike) else str(item) for item in items(value))


def numbers(count: int | None = None) -> Parser:
    def parse(value: Any) -> tuple[float, ...]:
        try:
            parsed = tuple(map(number, items(value)))
        except ValueError:
            parsed = ()
        if not parsed or count not in (None, len(parsed)):
            raise ValueError(f"{count or 'some'} numbers with commas between them")
        return parsed

    return parse


def choice(*choices: str) -> Parser:
    def parse(value: Any) -> str:
        if str(value).strip().lower() not in choices:
            raise ValueError(f"one of {', '.join(choices)}")
        return str(value).strip().lower()

    return parse


def pairs(value: Any) -> dict[str, Any]:
    """A mapping, or one or more texts KEY=VALUE."""
    if isinstance(value, Mapping):
        return {str(key).strip().lower(): item for key, item in value.items()}
    parsed: dict[str, str] = {}
    for text in [value] if isinstance(value, str) else value:
        key, equals, item = str(text).partition("=")
        key = key.strip().lower()
        if not (key and equals and item):
            raise ValueError("it as NAME=VALUE")
        if parsed.setdefault(key, item) != item:
            raise ValueError(f"{key} once")
    return parsed


def memory_size(value: Any) -> str:
    if not re.fullmatch(r"\d+(\.\d+)? ?[KMGT]i?B", str(value).strip(), re.IGNORECASE):
        raise ValueError("a size such as 2GB or 500MB")
    return str(value).strip()


@dataclass(frozen=True, kw_only=True)
class MachineOptions(Options):
    title = "Machine"

    threads: int | None = option(None, "N", "Use at most this many threads.", whole_number)
    memory: str | None = option(
        None, "SIZE", "Memory for the database, as 2GB. Beyond that, it uses the disk.", memory_size
    )
