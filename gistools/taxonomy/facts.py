"""What the list of taxa says of each resolved name."""

from functools import partial
from typing import NamedTuple

from gistools.core.lookups import remembered_each
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace


class Taxon(NamedTuple):
    """A species that no list has takes its genus's values. An unidentified tree has no genus."""

    lookup: str
    listed_as: str
    genus: str | None
    family: str | None
    is_species: bool
    is_in_fia: bool
    is_tropical: bool


def taxa_of(workspace: Workspace, names: str) -> dict[str | None, Taxon]:
    """For each name as typed, in a table from `resolve_names`."""
    lookups = dict(workspace.rows(f"SELECT _name, _lookup FROM {names}"))
    taxa = remembered_each(workspace, "taxa", lookups.values(), partial(_listed, workspace))
    return {name: taxa[lookup] for name, lookup in lookups.items()}


def _listed(workspace: Workspace, lookups: list[str]) -> dict[str, Taxon]:
    rows = workspace.rows(
        f"""SELECT _lookup, _taxon, _genus, _family, _species IS NOT NULL, _spcd IS NOT NULL, _is_tropical
        FROM unnest({literal(lookups)}) AS _given (_lookup) LEFT JOIN _gistools.taxa
            ON _taxon = if(_lookup IN (SELECT _taxon FROM _gistools.taxa), _lookup, split_part(_lookup, ' ', 1))"""
    )
    return {row[0]: Taxon(*row) for row in rows}
