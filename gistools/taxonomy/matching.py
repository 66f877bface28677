"""The ordinary rules: what SQL makes of a name, then the guesses."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from gistools.core.lookups import remembered_each
from gistools.taxonomy.code_lists import guess_codes, lists_called, match_codes
from gistools.taxonomy.company import judge_numbers
from gistools.taxonomy.field_codes import FieldCodes, could_be_field_code
from gistools.taxonomy.match import FIA_CODE, NEAR_MISS, UNIDENTIFIED, UNLISTED, UNLISTED_GENUS, UNRESOLVED, Match
from gistools.taxonomy.spelling import Speller

if TYPE_CHECKING:
    from gistools.core.workspace import Workspace

# A column of tags taken for species would have a suggestion sought for every row.
_MOST_NAMES_TO_SPELL = 200
# A genus and an epithet by their Latin endings, so that Pino silvestre and Rote Buche are not taken for one.
_LATIN_NAME = re.compile(
    r"([A-Z][a-z]{2,}(?:a|e|us|um|is|es|as|os|ys|ps|on|en|er|x))[\s_]+"
    r"(spp?|[a-z][a-z-]+(?:a|us|um|is|i|ae|ns|es|os|on|er|or|x|ense|ale|are|ile|stre|forme))(?![\w-])"
)


def match_names(workspace: "Workspace", names: Iterable[str], lists: Collection[str] = ()) -> dict[str, Match]:
    """Give the most important names first. `lists` are the values of --species-codes that are known to apply."""
    matches = _look_up(workspace, names)
    matches |= _by_code_lists(workspace, matches, lists)
    codes = [name for name, match in matches.items() if could_be_field_code(name) and not _is_plain_word(name, match)]
    if codes and not {"plants", "nfi"} & set(lists):
        matches |= FieldCodes(workspace).reconsider(codes, matches, has_symbols=bool(lists))
    unlisted = [name for name, match in matches.items() if match.how == UNLISTED]
    unknown = [name for name, match in matches.items() if match.how == UNRESOLVED and not match.alternatives]
    if unlisted or unknown:
        speller = Speller(workspace)
        for name in unlisted:
            if near := speller.near_species(matches[name].lookup):
                genus = matches[name].lookup.split()[0]
                matches[name] = replace(matches[name], scientific_name=genus, how=NEAR_MISS, alternatives=near)
        for name in unknown[:_MOST_NAMES_TO_SPELL]:
            matches[name] = replace(matches[name], alternatives=speller.near_names(name))
        for name in unknown:
            if not matches[name].alternatives and (latin := _LATIN_NAME.match(name)):
                matches[name] = _of_unlisted_genus(speller, *latin.groups())
    return matches


def _of_unlisted_genus(speller: Speller, genus: str, epithet: str) -> Match:
    shown = genus if epithet in ("sp", "spp") else f"{genus} {epithet}"
    near = speller.near_genera(genus) if shown == genus else speller.near_names(shown)
    return Match(shown, UNIDENTIFIED, UNRESOLVED if near else UNLISTED_GENUS, near)


def _by_code_lists(workspace: "Workspace", matches: dict[str, Match], lists: Collection[str]) -> dict[str, Match]:
    """The short codes and the numbers, which mean nothing without their list."""
    short = [name for name in matches if len(name) <= 3 and name.isalpha()]
    found = {}
    if lists and short:
        found = match_codes(short, lists_called(lists))
    elif unknown := [name for name in short if matches[name].how == UNRESOLVED]:
        found = guess_codes(unknown)
    if taxa := {match.lookup for match in found.values() if match.how != UNRESOLVED}:
        known = _look_up(workspace, taxa)
        found = {n: replace(m, wood_class=known.get(m.lookup, m).wood_class) for n, m in found.items()}
    numbers_are_fia = any(name.startswith(("fia", "fvs")) for name in lists)
    if not numbers_are_fia and any(match.how == FIA_CODE for match in matches.values()):
        found |= judge_numbers(matches)
    return found


def _is_plain_word(name: str, match: Match) -> bool:
    """Acer, Pine, ACER SP and UNKN are what they say. ACCA and cola name a genus too, but may well be codes."""
    looks_like_words = name.istitle() or not name.isalpha()
    return match.how == "unidentified" or (looks_like_words and match.how in ("genus", "common name"))


def _look_up(workspace: "Workspace", names: Iterable[str]) -> dict[str, Match]:
    workspace.load("taxonomy/taxa")
    return remembered_each(workspace, "names", names, partial(_matches_in_sql, workspace))


def _matches_in_sql(workspace: "Workspace", names: list[str]) -> dict[str, Match]:
    given = workspace.table_of("given_names", {"_order": "INTEGER", "_given": "VARCHAR"}, enumerate(names))
    rows = workspace.rows(f"""
        SELECT _taxon, _best._unlisted_epithet, _best._kind, _best._alternatives, _wood_class
        FROM (
            SELECT _order, (SELECT arg_min(_found, _found._rank) FROM _gistools.name_matches(_given) AS _found) AS _best
            FROM {given}
        ) LEFT JOIN _gistools.taxa ON _best._taxon = taxa._taxon
        ORDER BY _order
    """)
    return {name: _as_match(name, *row) for name, row in zip(names, rows, strict=True)}


def _as_match(
    name: str, taxon: str | None, epithet: str | None, kind: str, fits: str | None, wood_class: str | None
) -> Match:
    alternatives = tuple(fits.split("; ")) if fits else ()
    if taxon is None:
        binomial = None if fits else re.match(r"([A-Z][a-z]{2,})[\s_]+([a-z][a-z-]{2,})(?![\w.])", name)
        return Match(" ".join(binomial.groups()) if binomial else UNIDENTIFIED, UNIDENTIFIED, UNRESOLVED, alternatives)
    if epithet:
        return Match(f"{taxon} {epithet}", f"{taxon} {epithet}", UNLISTED, wood_class=wood_class)
    return Match(taxon, taxon, kind, alternatives, wood_class)
