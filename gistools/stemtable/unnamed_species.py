"""A column of scientific names that is not the species by its name."""

from gistools.core.quoting import literal
from gistools.core.resources import shipped_folder
from gistools.stemtable.doubts import assumed, cure
from gistools.stemtable.roles import Match
from gistools.stemtable.unused import Unused, is_text

_LEAST_SHARE = 0.8


def find_unnamed_species(unused: Unused) -> Match | None:
    """The one column whose values nearly all begin with a known genus."""
    columns = [column for column in unused.columns if is_text(column)]
    if not columns:
        return None
    listed = literal(shipped_folder("sql") / "parameters" / "taxa_genera.csv")
    genera = unused.workspace.table("genera", f"SELECT genus FROM read_csv({listed}, header = true)")
    share = f"avg((nullif(split_part(trim(_value), ' ', 1), '') IN (FROM {genera}))::INTEGER)"
    shares = unused.measure_each(columns, share, unused.sample({column.sql: column.sql for column in columns}))
    named = [column for column in columns if (shares.get(column) or 0) >= _LEAST_SHARE]
    if len(named) != 1:
        return None
    finding = f"Column {named[0].name} holds scientific names, so it was taken for the species."
    unused.doubt(assumed(finding, cure("If it is not", ignore=(named[0].name,))))
    return Match(named[0], "species")
