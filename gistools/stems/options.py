"""The options of the jobs on stems."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from os.path import isfile
from typing import Any

from gistools.allometry.options import CarbonOptions, sets
from gistools.core.levels import LEVELS
from gistools.core.options import MachineOptions, Options, choice, numbers, option, pairs, positive
from gistools.plots.options import PlotOptions
from gistools.stemtable.options import TableOptions, census_name
from gistools.taxonomy.options import SpeciesOptions


def _cuts(value: Any) -> tuple[float, ...]:
    cuts_m = numbers()(value)
    if len(cuts_m) < 2 or cuts_m[0] < 0 or any(low >= high for low, high in pairwise(cuts_m)):
        raise ValueError("two or more heights in m, from the lowest up, as 0.3,5.3,10.3")
    return tuple(cuts_m)


@dataclass(frozen=True, kw_only=True)
class ExtraOptions(Options):
    title = "Further results"

    dbh_class: float = option(10.0, "CM", "The width of the stand table's diameter classes.", positive)
    sections: tuple[float, ...] | None = option(
        None, "M,M,...", "Cut each bole into logs at these heights; needs a bole model, such as jones2016.", _cuts
    )
    uncertainty: bool = option(False, "", "Add standard errors and intervals to each tree and cell.", bool)
    dead: bool = option(False, "", "Count standing dead trees, as a pool of their own.", bool)


def _alternatives(value: Any) -> tuple[tuple[Any, ...], ...]:
    """Commas separate the alternatives. Within one, + joins a list of sets; in Python, an inner list does."""

    def one(item: Any) -> tuple[Any, ...]:
        return sets(item.replace("+", ",") if isinstance(item, str) and not isfile(item) else item)  # noqa: PTH113

    return tuple(map(one, sets(value)))


@dataclass(frozen=True, kw_only=True)
class CompareOptions(Options):
    title = "Comparison"

    against: tuple[tuple[Any, ...], ...] | None = option(
        None, "SET,...", "Equation sets to compare with --equations; a+b is one list of sets.", _alternatives
    )
    against_roots: tuple[tuple[Any, ...], ...] | None = option(
        None, "METHOD,...", "Root methods to compare with --roots.", _alternatives
    )
    against_fractions: tuple[tuple[Any, ...], ...] | None = option(
        None, "SET,...", "Fraction sets to compare with --fractions; glowcad is the built-in one.", _alternatives
    )
    by: str | None = option(
        None, "COLUMN", "Group the cells by a column, or by cover: deciduous, mixed or coniferous.", str
    )


@dataclass(frozen=True, kw_only=True)
class ChangeOptions(Options):
    title = "Change"

    level: str = option("species", "LEVEL", f"The carbon fraction: {', '.join(LEVELS)}.", choice(*LEVELS))
    interval: float | None = option(
        None, "YEARS", "The years between the censuses, for yearly rates. Default: from date columns.", positive
    )
    max_growth: float = option(3.0, "CM", "Flag a stem whose diameter grew by more than this in a year.", positive)
    uncertainty: bool = option(
        False, "", "Add the error of the change that comes from equations and carbon fractions.", bool
    )
    dead: bool = option(False, "", "Add the change in standing dead trees, as a pool of their own.", bool)
    before_column: Mapping[str, str] = option((), "ROLE=NAME", "As --column, for BEFORE alone.", pairs, repeat=True)
    after_column: Mapping[str, str] = option((), "ROLE=NAME", "As --column, for AFTER alone.", pairs, repeat=True)
    before_census: str | None = option(None, "VALUE", "The earlier census, in a table that has several.", census_name)
    after_census: str | None = option(None, "VALUE|latest", "The later census, in a table of several.", census_name)


TREE_OPTIONS = (TableOptions, SpeciesOptions, CarbonOptions, MachineOptions)
STEM_MAP_OPTIONS = (TableOptions, SpeciesOptions, CarbonOptions, PlotOptions, MachineOptions)
