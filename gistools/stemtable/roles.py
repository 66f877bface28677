"""Which column plays which role, judged by its name."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cache, lru_cache

from gistools.core.errors import InputError, OptionError, listing
from gistools.readers.table import Column, Table
from gistools.stemtable.doubts import Cure, DoubtError, cure, stop
from gistools.stemtable.role_names import COORDINATE_PAIRS, STEM_ROLES, Role
from gistools.stemtable.units import read_unit, words_of
from gistools.stemtable.words import key_of

_SHAPEFILE_NAME_LENGTH = 10
# Survey forms number their questions: 3_Tree_No.
_QUESTION_NUMBER = re.compile(r"^[1-9]\d?[_.] ?(?=[^\W\d])")
_OF_SEVERAL_COLUMNS = ("id", "plot", "census", "stratum", "dbh", "more_stems")
# In "DBH at 1.3 m" the metres are not the diameter's.
_BREAST_HEIGHT = re.compile(r"(\b(at|à) )?(?<!\d)(1[.,](3[07]?|40?)( ?m(?![a-z]))?|13[07] ?cm|4\.5 ?ft)(?!\d)", re.I)


@dataclass(frozen=True)
class Match:
    """A column whose name fits a role: `DBH_18 (mm)` is the base dbh, of census 18, in mm."""

    column: Column
    base: str
    tier: int = 0
    unit: str | None = None
    census: str | None = None
    others: tuple[Column, ...] = ()  # where several columns play the role together, as in plot=site+plot

    @property
    def columns(self) -> list[Column]:
        return [self.column, *self.others]

    @property
    def name(self) -> str:
        """As --column would give it."""
        return "+".join(column.name for column in self.columns)

    @property
    def rank(self) -> tuple[int, bool]:
        return self.tier, self.census is not None


def columns_named(table: Table, names: str) -> list[Column]:
    """The columns with any of these names, which are spelled as in `role_names`."""
    return [column for column in table.columns if key_of(column.name) in names.split()]


def matches(table: Table, role: Role) -> list[Match]:
    """Every column that could play the role, the best first."""
    found = (match for column in table.columns if (match := _match(column, role)))
    return sorted(found, key=lambda match: match.rank)


def has_role(column_names: Iterable[str], name: str, given: str | None = None) -> bool:
    """Whether a sheet or layer with these columns has a stem's role, or else the column `given` for it."""
    header = Table("", "", tuple(Column(column_name, "", "") for column_name in column_names), 0)
    return bool(header.find(given, given.partition("+")[0]) if given else matches(header, STEM_ROLES[name]))


def best(candidates: Sequence[Match]) -> list[Match]:
    """The first of `matches`, and those that are as good."""
    return [match for match in candidates if match.rank == candidates[0].rank]


def coordinate_pairs(xs: Sequence[Match], ys: Sequence[Match]) -> list[tuple[Match, Match]]:
    """The best of the pairs whose names belong together."""
    tiers = ([(x, y) for x in xs for y in ys if f"{x.base},{y.base}" in tier.split()] for tier in COORDINATE_PAIRS)
    return next(filter(None, tiers), [])


def chosen(table: Table, name: str, role: Role, column_name: str) -> Match | None:
    """The column that `--column` names, with what its name says of unit and census. None for `none`."""
    column = table.find(column_name)
    if column is None and column_name.lower() == "none":
        return None
    parts = column_name.split("+") if column is None and name in _OF_SEVERAL_COLUMNS else [column_name]
    first, *others = (column_named(table, part, f"--column {name}={column_name}") for part in parts)
    return replace(as_role(first, role), others=tuple(others))


def column_named(table: Table, name: str, option: str) -> Column:
    """The column that an option names."""
    if column := table.find(name):
        return column
    names = {column.name.casefold(): column.name for column in table.columns}
    near = get_close_matches(name.casefold(), names, n=1)
    hint = f"Did you mean {names[near[0]]}?" if near else f"Its columns are {listing(names.values(), 30)}."
    raise OptionError(f"{option}: {table.label} has no such column. {hint}")


def as_role(column: Column, role: Role) -> Match:
    """A column of any name in a role."""
    if match := _match(column, role):
        return match
    words = _words(column)
    for start in range(1, len(words)):
        if ending := _read_ending(words[start:], role):
            return Match(column, "".join(words[:start]), 0, *ending)
    return Match(column, "".join(words))


def check_role_names(overrides: Iterable[str], roles: Iterable[str]) -> None:
    for name in overrides:
        if name not in roles:
            raise OptionError(f"--column has no role {name}. The roles are {', '.join(roles)}.")


def missing_role(table: Table, name: str, what: str | None = None, cure: str = "") -> InputError:
    names = listing((column.name for column in table.columns), 30)
    return InputError(
        f"{table.label} has no {what or name} column that is known by its name. "
        f"Name it with --column {name}=NAME{cure}. The columns are {names}."
    )


def ambiguous_role(table: Table, name: str, tied: Sequence[Match], *others: Cure) -> InputError:
    finding = f"In {table.label}, {name} could be any of {listing(match.column.name for match in tied)}."
    return DoubtError(stop(finding, cure("Choose one, as", column={name: tied[-1].column.name}), *others))


def find_roles(
    table: Table,
    roles: Mapping[str, Role | Iterable[str]] | Iterable[str],
    overrides: Mapping[str, str] | None,
    *,
    needed: Iterable[str] = (),
) -> dict[str, Column]:
    """The column of each role that the table has. Two equally good ones, or none for a needed role, are an error.

    `roles` lists the roles, or maps each to its aliases, the best first. A role that stems have too is also known
    by its usual names there.
    """
    aliases = roles if isinstance(roles, Mapping) else dict.fromkeys(roles, ())
    specs = {name: _with_aliases(name, given) for name, given in aliases.items()}
    overrides = overrides or {}
    check_role_names(overrides, specs)
    picked = {name: chosen(table, name, specs[name], column) for name, column in overrides.items()}
    found = {name: match.column for name, match in picked.items() if match}
    for name, role in specs.items():
        tied = [] if name in picked else best([m for m in matches(table, role) if m.column not in found.values()])
        if len(tied) > 1:
            raise ambiguous_role(table, name, tied)
        if tied:
            found[name] = tied[0].column
    for name in needed:
        if name not in found:
            raise missing_role(table, name)
    return found


def stated_unit(column: Column, units: Mapping[str, float]) -> str | None:
    """Which of `units` a column's row of units, or the end of its name, states."""
    words = _words(column)
    endings = [column.unit or "", *("".join(words[start:]) for start in range(1, len(words)))]
    return next((unit for ending in endings if (unit := read_unit(ending, units))), None)


def _with_aliases(name: str, aliases: Role | Iterable[str]) -> Role:
    if isinstance(aliases, Role):
        return aliases
    usual = STEM_ROLES.get(name, Role((), by_census=False))
    return Role((key_of(name), *map(key_of, aliases), *usual.tiers), usual.units, usual.by_census)


@cache
def _tier_of(tiers: tuple[str, ...]) -> dict[str, int]:
    return {name: tier for tier, names in reversed(list(enumerate(tiers))) for name in names.split()}


def _words(column: Column) -> list[str]:
    return words_of(_bare_name(column.name))


@lru_cache(maxsize=4096)
def _bare_name(name: str) -> str:
    return _BREAST_HEIGHT.sub(" ", _QUESTION_NUMBER.sub("", name))


def _match(column: Column, role: Role) -> Match | None:
    tier_of, words = _tier_of(role.tiers), _words(column)
    if role.by_census and len(words) > 1 and re.fullmatch(r"(19|20)\d\d", words[0]):
        words = [*words[1:], words[0]]
    key = "".join(words)
    for end in range(len(words), 0, -1):
        base = "".join(words[:end])
        if base in tier_of and (ending := _read_ending(words[end:], role)):
            unit, census = ending
            # D10 is a diameter at some other height.
            if census is None or (role.by_census and (len(base) > 1 or len(census) == 4)):
                return Match(column, base, tier_of[base], unit, census)
    for base in ("dbh", "dhp", "diameter", "height", "ht"):
        if base in tier_of and key.startswith(base) and (unit := read_unit(key.removeprefix(base), role.units)):
            return Match(column, base, tier_of[base], unit)
    if len(column.name) == _SHAPEFILE_NAME_LENGTH and key not in tier_of:
        cut_from = [name for name in tier_of if name.startswith(key) and len(key) >= _SHAPEFILE_NAME_LENGTH - 2]
        # A whole word, as in Individual, is a name of its own and no stump of one.
        if cut_from and (len(words) > 1 or key == "scientific"):
            return Match(column, cut_from[-1], tier_of[cut_from[-1]])
    return None


def _read_ending(words: list[str], role: Role) -> tuple[str | None, str | None] | None:
    """The unit and the census that follow a name; None if anything else does."""
    if not words:
        return None, None
    if unit := read_unit("".join(words), role.units):
        return unit, None
    if role.remark and (remarked := re.fullmatch(f"(?:{role.remark})(.*)", "".join(words))):
        unit = read_unit(remarked[1], role.units)
        return (unit, None) if unit or not remarked[1] else None
    for census, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        unit = read_unit("".join(rest), role.units)
        if census.isdigit() and (unit or rest in ([], ["t"], ["c"], ["yr"], ["year"], ["census"])):
            return unit, census
    return None
