"""One table or map layer of a result."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property

_wanted: ContextVar[Collection[str] | None] = ContextVar("wanted_layers", default=None)


@dataclass
class Layer:
    """`source` is a table or view of the workspace, or a function that makes one when it is first needed.

    The geometry, if any, is a plain GEOMETRY column named `geom`, x before y. `crs` is text that pyproj
    accepts, or None for local coordinates in metres.
    """

    name: str
    source: str | Callable[[], str]
    crs: str | None = None

    @cached_property
    def relation(self) -> str:
        return self.source if isinstance(self.source, str) else self.source()

    @property
    def may_be_wanted(self) -> bool:
        return (names := _wanted.get()) is None or self.name in names


@contextmanager
def wanting(names: Collection[str] | None) -> Iterator[None]:
    """Tell a job which layers will be asked for, so that it computes no other in advance. None stands for all."""
    token = _wanted.set(names)
    try:
        yield
    finally:
        _wanted.reset(token)
