"""What a page is made of. The modules of `pages/` fill these in; nothing here is HTML or Matplotlib yet."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    """`form` is a format specification or a function. By default a column's numbers share their decimals.

    Rows are always metric. Under `--units us` the page converts a column whose key ends in a unit that its heading
    names too, as `c_species_t_ha` under "Carbon (t/ha)". For any other column, `unit` says what to convert from.
    """

    key: str
    heading: str
    form: str | Callable[[Any], str] | None = None
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """The CSV has every row and key; the page has `columns`. Tables of one name share a CSV."""

    name: str
    caption: str
    rows: Sequence[Row]
    columns: Sequence[Column]
    group: Callable[[Row], str] | None = None  # a heading above the rows that share it
    most_rows: int = 40  # on the page; with none, the table is only a CSV
    has_total: bool = False  # the last row sums the others


@dataclass(frozen=True)
class Panel:
    """Stands alone, with its own axes and legend, so that a narrow screen can stack the panels of a figure."""

    title: str
    description: str  # the text alternative
    draw: Callable[["Axes"], None]
    size_in: tuple[float, float] = (4.2, 3.2)


@dataclass(frozen=True)
class Figure:
    name: str
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class LeftOut:
    what: str
    why: str


Block = str | Table | Figure | LeftOut


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Opening:
    """The answer in sentences; its chief numbers, each a label with its value and unit; and a sheet of facts."""

    sentences: Sequence[str]
    numbers: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    facts: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Page:
    title: str
    opening: Opening
    sections: Sequence[Section]
    methods: Sequence[str] = ()
    appendices: Sequence[Section] = ()
    locator: Figure | None = None  # where on earth the stand is; the job adds it beside the facts

    @property
    def blocks(self) -> list[Block]:
        return [block for section in (*self.sections, *self.appendices) for block in section.blocks]


class Unavailable(Exception):
    """An analysis cannot be made. The message completes "It is left out, because ..."."""


def analysis[**Arguments](
    what: str,
) -> Callable[[Callable[Arguments, Iterable[Block]]], Callable[Arguments, list[Block]]]:
    """Collect what a generator yields. If it finds its analysis `Unavailable`, the page says so."""

    def decorate(generator: Callable[Arguments, Iterable[Block]]) -> Callable[Arguments, list[Block]]:
        @wraps(generator)
        def collected(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> list[Block]:
            try:
                blocks = list(generator(*arguments, **keywords))
            except Unavailable as why:
                return [LeftOut(what, str(why))]
            return [block for block in blocks if not _is_empty(block)]

        return collected

    return decorate


def _is_empty(block: Block) -> bool:
    return (isinstance(block, Table) and not block.rows) or (isinstance(block, Figure) and not block.panels)
