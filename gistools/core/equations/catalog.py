"""The lists in `sql/parameters` from which help, dialogs, docs and macros are made. Light to import."""

import csv
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache

from gistools.core.resources import shipped_folder

AUTO = "auto"  # stands for the sets of each plot's place
TREE = "tree"  # the growth form that ordinary equations are for


@dataclass(frozen=True)
class BuiltInSet:
    """A line of `sets.csv`. Its equations are in `sets/NAME.csv`."""

    name: str
    gives: tuple[str, ...]  # of shoot, root, stand_root for a root method that works on whole stands, and by_place
    home: str
    extends: str  # the set that serves the taxa which this one lacks
    biome: str  # the default of --biome, if it is not temperate
    citation: str
    densities: int  # the version of the wood densities that it takes
    is_generic: bool  # one equation for many species is its design, and no fallback
    fitted_on: str


@dataclass(frozen=True)
class GrowthForm:
    """A line of `growth_forms.csv`. In a set, the form's name stands for its taxa."""

    plural: str
    equations: str  # the set that it takes under auto, if it has one
    words: frozenset[str]  # by which a column names it
    taxa: tuple[str, ...]


@dataclass(frozen=True)
class Form:
    """A line of `forms.csv`: one way in which components make a whole tree. The first that a taxon has is taken."""

    name: str
    part: str  # shoot, root or supplement
    components: tuple[str, ...]  # the first is the model's `main`
    optional_components: tuple[str, ...]
    is_plain_sum: bool  # the woody biomass is the sum of its components' equations
    topic: str  # for a form that is more than expressions: the file of `NAME_terms`, `_workings` and `_parameters`
    reads: tuple[str, ...]  # the roles of the further columns that such a form reads
    meaning: str

    @property
    def has_parameters(self) -> bool:
        """A form that reads further columns has a model of its own."""
        return bool(self.reads)


def parameter_rows(name: str) -> list[dict[str, str]]:
    with (shipped_folder("sql") / "parameters" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def built_in_sets() -> dict[str, BuiltInSet]:
    return {
        row["name"]: BuiltInSet(
            row["name"],
            tuple(row["gives"].split()),
            row["home"],
            row["extends"],
            row["biome"],
            row["citation"],
            int(row["densities"] or 1),
            row["is_generic"] == "true",
            row["fitted_on"] or "",
        )
        for row in parameter_rows("sets")
    }


@cache
def growth_forms() -> dict[str, GrowthForm]:
    return {
        row["growth_form"]: GrowthForm(
            row["plural"],
            row["equations"],
            frozenset(row["words"].split("|")),
            tuple(filter(None, row["taxa"].split("|"))),
        )
        for row in parameter_rows("growth_forms")
    }


def equation_set_names() -> list[str]:
    return [name for name, listed in built_in_sets().items() if "shoot" in listed.gives]


def root_method_names() -> list[str]:
    return [name for name, listed in built_in_sets().items() if {"root", "stand_root"} & set(listed.gives)]


def stand_method_names() -> list[str]:
    return [name for name, listed in built_in_sets().items() if "stand_root" in listed.gives]


@cache
def forms() -> dict[str, Form]:
    return {
        row["form"]: Form(
            row["form"],
            row["part"],
            tuple(row["components"].split()),
            tuple(row["optional_components"].split()),
            row["is_plain_sum"] == "true",
            row["topic"],
            tuple(row["reads"].split()),
            row["meaning"],
        )
        for row in parameter_rows("forms")
    }


def tree_columns(cases: Collection[str]) -> list[str]:
    """The computed columns of a tree, in order: those that it always has, and those of these cases."""
    return [row["column"] for row in parameter_rows("tree_columns") if row["only_with"] in ("", *cases)]
