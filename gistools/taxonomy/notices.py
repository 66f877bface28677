"""What the user is told about their names: one message for each kind of doubt, largest basal area first."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from gistools.core.errors import AssumptionWarning, InputError, OptionError, listing
from gistools.taxonomy.code_lists import title
from gistools.taxonomy.match import NEAR_MISS, UNLISTED, UNLISTED_GENUS, UNRESOLVED, Match, Resolution
from gistools.taxonomy.options import SpeciesOptions

if TYPE_CHECKING:
    from gistools.core.workspace import Workspace

_MOST_UNRESOLVED_SHARE = 0.05
_MOST_NAMES = 80
_MOST_ALTERNATIVES = 3
_CURE = "Name them in a --species-table, which `gistools species` drafts"


def stop_if_much_is_unresolved(resolutions: Sequence[Resolution], options: SpeciesOptions) -> None:
    unresolved = [found for found in resolutions if found.match.how == UNRESOLVED]
    share = sum(found.basal_area_share for found in unresolved)
    if round(share, 12) <= _MOST_UNRESOLVED_SHARE:
        return
    if options.species:
        raise OptionError(
            f"--species {options.species} cannot be resolved{_perhaps(unresolved[0].match)}. "
            "Give its scientific name, or add --allow-unknown to use the all-species equation."
        )
    mend = _CURE if any(found.name for found in unresolved) else "Fill in the species, or give --species NAME"
    finding = (
        f"{share:.1%} of the basal area has a species that cannot be resolved: {_with_shares(unresolved)}. "
        f"{mend}, or add --allow-unknown to count them as unidentified trees."
    )
    # No list is offered as a cure that `check` would follow, since the codes are as likely to be another's.
    raise InputError(finding + _lists_that_fit(unresolved))


def warn_of_unresolved(workspace: "Workspace", resolutions: Sequence[Resolution]) -> None:
    if unresolved := [found for found in resolutions if found.match.how == UNRESOLVED]:
        share = sum(found.basal_area_share for found in unresolved)
        workspace.warn(
            f"Species that cannot be resolved hold {_percent(share)} of the basal area, and count as unidentified "
            f"trees: {_with_shares(unresolved)}."
            + f" {_CURE}." * any(found.name for found in unresolved)
            + _lists_that_fit(unresolved),
            AssumptionWarning,
        )


def _lists_that_fit(unresolved: Sequence[Resolution]) -> str:
    lists = dict.fromkeys(name for found in unresolved for name in found.match.lists)
    doubt = " Nothing says that these numbers are FIA's." * ("fia" in lists)
    return doubt + "".join(f" If they are {_whose(name)}, give --species-codes {name}." for name in lists)


def _whose(name: str) -> str:
    agency, _, variant = name.partition("_")
    return f"{title(agency)}'s" + f" in the variant {variant.upper()}" * bool(variant)


def warn_of_gaps(workspace: "Workspace", resolutions: Sequence[Resolution], table_label: str) -> None:
    if absent := [found.name for found in resolutions if found.name and not (found.table_name or found.equation)]:
        workspace.warn(
            f"No species is given in {table_label} for {listing(absent, _MOST_NAMES)}, so the ordinary rules apply."
        )


def warn_of_guesses(workspace: "Workspace", resolutions: Sequence[Resolution]) -> None:
    matches = list(_matches(resolutions))
    choices = [
        f"{text} as {match.scientific_name}{_rather_than(match)}"
        for text, match in matches
        if match.is_guess and match.how != NEAR_MISS
    ]
    near = [f"{text} (did you mean {' or '.join(m.alternatives)}?)" for text, m in matches if m.how == NEAR_MISS]
    unlisted = dict.fromkeys(match.lookup for _, match in matches if match.how == UNLISTED)
    genera = dict.fromkeys(match.scientific_name for _, match in matches if match.how == UNLISTED_GENUS)
    for kind in dict.fromkeys(match.how for _, match in matches if match.is_assumed):
        taken = [f"{text} as {match.scientific_name}" for text, match in matches if match.how == kind]
        workspace.warn(
            f"The species were read as {kind}s, since they fit that list: {listing(taken, _MOST_NAMES)}. "
            "Confirm it with --species-codes, or give a --species-table if the codes are your own.",
            AssumptionWarning,
        )
    if genera:
        workspace.warn(
            f"The genera of these names are in no list, so they count as unidentified trees: {listing(genera)}. "
            "A --species-table can give each an equation_species.",
            AssumptionWarning,
        )
    if choices:
        workspace.warn(
            f"Check how these species were read: {listing(choices, _MOST_NAMES)}. To correct them, give a "
            "--species-table; `gistools species` drafts one with all the alternatives.",
            AssumptionWarning,
        )
    if near:
        workspace.warn(
            f"These names look misspelled, and count only as their genus: {listing(near, _MOST_NAMES)}.",
            AssumptionWarning,
        )
    if unlisted:
        workspace.warn(
            f"These species are in no list, and count as their genus unless your files name them: {listing(unlisted)}.",
            AssumptionWarning,
        )
    _warn_of_local_numbers(workspace, resolutions)


def _warn_of_local_numbers(workspace: "Workspace", resolutions: Sequence[Resolution]) -> None:
    """A local list numbered from 1 runs into FIA's codes at 10."""
    numbers = [found for found in resolutions if found.name and found.name.isdecimal() and not found.table_name]
    taken = [f"{found.name} as {found.match.scientific_name}" for found in numbers if found.match.how != UNRESOLVED]
    others = [found.name for found in numbers if found.match.how == UNRESOLVED]
    if taken and others:
        workspace.warn(
            f"Numbers were read as FIA species codes ({listing(taken, 5)}), but FIA has no {listing(others, 5)}. "
            "If the numbers are your own, give a --species-table.",
            AssumptionWarning,
        )


def _matches(resolutions: Sequence[Resolution]) -> Iterator[tuple[str, Match]]:
    """Each distinct text that went through the ordinary rules."""
    seen: dict[str | None, Match | None] = {}
    for found in resolutions:
        seen.setdefault(found.table_name or found.name, found.match)
        seen.setdefault(found.table_equation_species, found.equation)
    return ((text, match) for text, match in seen.items() if text and match)


def _with_shares(unresolved: Sequence[Resolution]) -> str:
    def describe(found: Resolution) -> str:
        name = found.name or f"{found.n_stems:,} with a blank species"
        given = f" = {found.table_name}" if found.table_name not in (None, name) else ""
        return f"{name}{given} ({_percent(found.basal_area_share)}{_perhaps(found.match)})"

    return listing(map(describe, unresolved), 30)


def _rather_than(match: Match) -> str:
    return f" (or {listing(match.alternatives, _MOST_ALTERNATIVES)})" if match.alternatives else ""


def _perhaps(match: Match) -> str:
    return f"; perhaps {listing(match.alternatives, _MOST_ALTERNATIVES)}" if match.alternatives else ""


def _percent(share: float) -> str:
    return f"{share:.1%}" if share >= 0.0005 else "under 0.1%"
