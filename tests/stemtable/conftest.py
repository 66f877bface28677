import itertools

import pytest

from gistools.core.workspace import Workspace
from gistools.stemtable.options import TableOptions
from gistools.stemtable.stems import read_stems

_NOT_OF_THE_TABLE = ("species", "wanted", "keep_dead", "has_species_table", "is_summed")


class Read:
    """A stem table, with its columns as lists and its warnings as one text."""

    def __init__(self, workspace, stems):
        self.workspace, self.stems, self.warned = workspace, stems, " ".join(workspace.warnings)
        self.roles = {role: column.name for role, column in stems.roles.items()}

    def __getitem__(self, column):
        return [row[0] for row in self.workspace.rows(f"SELECT {column} FROM {self.stems.relation} ORDER BY _row")]


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a frame or a path, or a CSV file given as its lines with ' / ' between them."""
    workspace, folder, serial = Workspace("test"), tmp_path_factory.mktemp("stems"), itertools.count()

    def read(source, **options):
        if isinstance(source, str):
            text, source = source.replace(" / ", "\n") + "\n", folder / f"{next(serial)}.csv"
            source.write_text(text, encoding="utf-8")
        workspace.warnings.clear()
        keywords = {name: options.pop(name) for name in _NOT_OF_THE_TABLE if name in options}
        result = Read(workspace, read_stems(workspace, source, TableOptions(**options), **keywords))
        # The survey and the view are computed apart, and must always agree.
        reasons = result["_reason"]
        assert result.stems.reasons == {reason: reasons.count(reason) for reason in reasons if reason}
        assert sum(use.n_stems for use in result.stems.names) == reasons.count(None)
        return result

    yield read
    workspace.close()
