"""The layers with a row for each stem, name or diameter class."""

from collections.abc import Iterable, Mapping

from gistools.allometry.biomass import Biomass
from gistools.core.layer import Layer
from gistools.core.quoting import literal
from gistools.plots.census import Census
from gistools.plots.sums import COUNTED_TREES, kept_attributes
from gistools.readers.table import Table

# The sources of an area that make the plots a sample, not a map.
CRUISE_DESIGNS = ("plot-area", "plot-radius", "baf", "expansion", "plot_area", "plots")


def input_columns(table: Table, computed: Iterable[str]) -> list[str]:
    """SQL for the user's columns under their own names. One that meets a computed name becomes input_NAME."""
    return kept_attributes(list(table.columns), [*computed, "geom", "geometry"])


def stem_layer(
    census: Census, name: str, rows: str, after: Mapping[str, str], before: Mapping[str, str] | None = None
) -> Layer:
    """The input's columns between computed ones (name to SQL), and the stem's point. A small input keeps its order."""
    layout, before = census.layout, before or {}

    def relation() -> str:
        columns = [f"{sql} AS {column}" for column, sql in before.items()]
        columns += input_columns(census.stems.table, [*before, *after])
        columns += [f"{sql} AS {column}" for column, sql in after.items()]
        columns += ["_point AS geom"] if layout and layout.has_geometry else []
        # To sort a large input would take more time and memory than all the rest.
        order = " ORDER BY _row" if census.is_small else ""
        return census.workspace.view(name, f"SELECT {', '.join(columns)} FROM (FROM {census.widened(rows)}{order})")

    return Layer(name, relation, layout.crs if layout else None)


def tree_layer(census: Census, name: str, rows: str, columns: Iterable[str]) -> Layer:
    """With the cells of each stem, and the number of its row, which ties it to other layers."""
    place = {"subplot_id": "_subplot_id", "hectare_id": "_hectare_id", "input_row": "_row::BIGINT"}
    place = {COUNTED_TREES: "_count"} | place if census.stems.has_counts else place
    return stem_layer(census, name, rows, {column: column for column in columns} | _cruise_columns(census) | place)


def _cruise_columns(census: Census) -> dict[str, str]:
    """What carbon_by_plot and aggregate need. The input's own column `plot` serves, if it is what names the plots."""
    layout, role = census.layout, census.stems.roles.get("plot")
    if not layout or layout.design.source not in CRUISE_DESIGNS:
        return {}
    needs_name = layout.listed.plots[0].name is not None and not (role and role.name == "plot")
    return ({"plot": layout.listed.name_sql} if needs_name else {}) | {"trees_ha": "_trees_ha::DOUBLE"}


def excluded_layer(census: Census) -> Layer:
    rows = f"{census.rows} WHERE _reason IS NOT NULL"
    return stem_layer(census, "excluded", rows, {}, {"input_row": "_row::BIGINT", "reason": "_reason"})


def species_layer(census: Census, biomass: Biomass) -> Layer:
    """One row a name as typed. Where its trees take several equations, all are listed."""

    def joined(column: str) -> str:
        return f"string_agg(DISTINCT {column}, '; ' ORDER BY {column}) AS {column}"

    listed = ["equation", "equation_match", "fraction_match", "fraction_set"]
    sums = f"""
        SELECT _choice, sum(_count) AS n, sum(_count * _gistools.basal_area_m2(dbh_cm)) AS basal_area,
            sum(_count * woody_kg) AS woody, sum(_count * c_species_kg) AS carbon, max(dbh_cm) AS largest
        FROM {biomass.trees} GROUP BY ALL
    """
    query = f"""
        SELECT _name AS name, scientific_name, _name_match AS name_match, _alternatives AS alternatives, division,
            {", ".join(map(joined, listed))}, sum(carbon) / nullif(sum(woody), 0) AS carbon_fraction,
            sum(n)::BIGINT AS n_trees, max(largest) AS max_dbh_cm, sum(basal_area) AS basal_area_m2,
            sum(woody) AS woody_kg, sum(carbon) AS c_species_kg,
            sum(carbon) / sum(sum(carbon)) OVER () AS carbon_share
        FROM sums JOIN {biomass.equation_choices} USING (_choice)
        GROUP BY 1, 2, 3, 4, 5 ORDER BY c_species_kg DESC, 1
    """
    return _summed_layer(census, "species", sums, query)


def stand_table_layer(census: Census, biomass: Biomass, class_cm: float) -> Layer:
    """A class includes its lower edge. Per hectare, plots count by their area, or alike if some have none."""
    assert census.layout
    width, trees, per_ha = literal(class_cm), biomass.trees, "_trees_ha"
    if census.layout.has_several_plots:
        per_ha += " * _plot_share"
        trees += f""" JOIN (
            SELECT _plot_name, if(
                count(_plot_m2) OVER () = count(*) OVER (), _plot_m2 / sum(_plot_m2) OVER (), 1 / count(*) OVER ()
            ) AS _plot_share FROM {census.layout.plot_table}
        ) ON _plot = _plot_name"""
    sums = f"""
        SELECT scientific_name, _class,
            sum(_count) AS n_trees, sum(_count * _area) AS basal_area_m2, sum(_count * woody_kg) AS woody_kg,
            sum(_count * c_species_kg) AS c_species_kg, sum(_per_ha) AS trees_ha,
            sum(_per_ha * _area) AS basal_area_m2_ha,
            sum(_per_ha * c_species_kg) / 1000 AS c_species_t_ha
        FROM (
            SELECT *, floor(round(dbh_cm / {width}, 9)) AS _class, _gistools.basal_area_m2(dbh_cm) AS _area,
                ({per_ha})::DOUBLE AS _per_ha
            FROM {trees}
        )
        GROUP BY scientific_name, _class
    """
    query = f"""
        SELECT scientific_name, round(_class * {width}, 6) AS from_dbh_cm,
            round((_class + 1) * {width}, 6) AS to_dbh_cm,
            sum(n_trees)::BIGINT AS n_trees, sum(COLUMNS(* EXCLUDE (scientific_name, _class, n_trees)))
        FROM sums GROUP BY scientific_name, _class ORDER BY scientific_name, _class
    """
    return _summed_layer(census, "stand_table", sums, query)


def _summed_layer(census: Census, name: str, sums: str, query: str) -> Layer:
    """`sums` is a pass over the trees, and `query` combines its rows, which it knows by that name."""
    workspace = census.workspace
    return Layer(name, lambda: workspace.table(name, f"WITH sums AS (FROM {workspace.stacked(sums)}) {query}"))
