"""A user's stems, read, named and placed: all that comes before any equation."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from gistools.core.errors import InputError
from gistools.core.workspace import MOST_TINY_ROWS, Workspace
from gistools.plots import lay_out
from gistools.plots.layout import Layout
from gistools.plots.options import PlotOptions
from gistools.plots.sums import PER_HA
from gistools.stemtable.code_lists import implied_code_lists
from gistools.stemtable.options import TableOptions
from gistools.stemtable.stems import StemTable, read_stems
from gistools.taxonomy import resolve_names
from gistools.taxonomy.options import SpeciesOptions

# Up to here a copy is cheaper than computing a view again for each layer. Beyond it, rows stream.
_MOST_ROWS_TO_KEEP = 300_000
_MOST_UNUSED_COLUMNS_CARRIED = 30


@dataclass(frozen=True)
class Census:
    workspace: Workspace
    stems: StemTable
    names: str  # one row a name as typed
    rows: str  # every row of the input, with `_reason` set where it does not count
    layout: Layout | None = None
    set_aside: tuple[str, ...] = ()  # the input's columns that `rows` lacks

    @property
    def is_small(self) -> bool:
        return self.stems.table.n_rows <= _MOST_ROWS_TO_KEEP

    @property
    def is_tiny(self) -> bool:
        """Whether to plan a query takes longer than to run it, on rows that are all in this process."""
        return self.stems.table.n_rows <= MOST_TINY_ROWS and not self._is_on_workers

    @property
    def _is_on_workers(self) -> bool:
        return bool(self.workspace.runner and self.workspace.runner.has_stems)

    def keep(self, stem: str, query: str) -> str:
        """A table if the input is small, else a view; rows that a runner holds stay with it."""
        is_copied = self.is_small and not self._is_on_workers
        return (self.workspace.table if is_copied else self.workspace.view)(stem, query)

    def narrowed(self) -> "Census":
        """Without a wide table's unused columns. DuckDB would go through them at each step of every later query."""
        unused = tuple(column.sql for column in self.stems.unused.columns)
        if len(unused) <= _MOST_UNUSED_COLUMNS_CARRIED or not self.is_small:
            return self
        kept = [name for name in self.workspace.columns(self.rows) if name not in unused]
        rows = self.keep("narrow", f"SELECT {', '.join(kept)} FROM {self.rows}")
        return replace(self, rows=rows, set_aside=unused)

    def widened(self, rows: str) -> str:
        """For a FROM clause: these rows of stems, with every column of the input."""
        if not self.set_aside:
            return rows
        aside = f"SELECT _row, {', '.join(self.set_aside)} FROM {self.stems.table.relation}"
        return f"(FROM {rows}) JOIN ({aside}) USING (_row)"

    def stack_sums(self, sums: str, stems: str, extra: Mapping[str, str]) -> str:
        """`sums`, with rows for other stems with masses that add to `extra` alone and count as no trees."""
        assert self.layout
        other = self.layout.sum_trees(stems, extra)
        kept = [name for name in self.workspace.columns(other) if name.removeprefix(PER_HA) in extra]
        keys = "_plot, _subplot_id, _hectare_id, _is_mapped"
        return self.workspace.table(
            "sums", f"SELECT * FROM {sums} UNION ALL BY NAME SELECT {keys}, {', '.join(kept)} FROM {other}"
        )


def read_census(
    workspace: Workspace,
    source: Any,
    keywords: Mapping[str, Any],
    *,
    wanted: Collection[str] = (),
    keep_dead: bool = False,
    purpose: str = "stems",
    is_summed: bool = True,
) -> Census:
    """The stems and their taxa, not yet placed. `keywords` are the options of a public function."""
    table_options, species_options = TableOptions.pick(keywords), SpeciesOptions.pick(keywords)
    workspace.record_options(table_options, species_options)
    stems = read_stems(
        workspace,
        source,
        table_options,
        species=species_options.species,
        wanted=tuple(wanted),
        keep_dead=keep_dead,
        purpose=purpose,
        is_summed=is_summed,
        has_species_table=species_options.species_table is not None,
    )
    if workspace.runner:
        workspace.runner.warn_if_unsplit(stems.table.label)
    names = resolve_names(workspace, stems.names, species_options, implied_code_lists(stems))
    return Census(workspace, stems, names, stems.relation)


def place_census(census: Census, keywords: Mapping[str, Any]) -> Census:
    """The same census, with each stem in its plot and cells."""
    options = PlotOptions.pick(keywords)
    census.workspace.record_options(options)
    if not census.stems.names:
        raise no_trees(census.stems.table.label, census.stems.reasons)
    layout = lay_out(census.workspace, census.stems, options)
    rows = census.keep("located", f"SELECT * FROM {layout.locate(census.rows)}")
    return replace(census, rows=rows, layout=layout)


def describe_reasons(reasons: Mapping[str, int]) -> str:
    return "; ".join(f"{reason}: {n:,}" for reason, n in sorted(reasons.items(), key=lambda item: (-item[1], item[0])))


def no_trees(label: str, reasons: Mapping[str, int]) -> InputError:
    return InputError(
        f"No row of {label} counts as a tree ({describe_reasons(reasons)}). "
        "Check --column, --alive and --min-dbh, and that the plot's extent or boundary lies on the stems."
    )
