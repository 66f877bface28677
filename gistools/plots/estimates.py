"""Means across plots and stratified totals, with their intervals, from sql/spatial/estimates.sql."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gistools.core.coverage import HALF_COVERED
from gistools.core.errors import AssumptionWarning, listing
from gistools.core.layer import Layer
from gistools.core.quoting import literal
from gistools.core.workspace import Workspace
from gistools.plots.estimate_options import EstimateOptions

if TYPE_CHECKING:
    from gistools.plots.layout import Layout

Estimate = dict[str, Any]  # a row of `_gistools.plot_estimates`
_LIMITS = {"": "_mean", "_se": "_se", "_low": "_low", "_high": "_high"}


@dataclass(frozen=True)
class Estimator:
    """Which columns of the plots are estimated. The half-width and the plots needed are those of `main`."""

    options: EstimateOptions = field(default_factory=EstimateOptions)
    columns: tuple[str, ...] = ("woody_t_ha", "c_species_t_ha", "c_total_t_ha", "co2e_t_ha")
    main: str = "c_species_t_ha"

    def across_plots(self, layout: "Layout", plots: str) -> dict[str, Any]:
        """For the summary: the plain means, and the stratified totals if the strata have areas."""
        workspace = layout.workspace
        means = self._estimates(workspace, self._values(workspace, plots))
        summary = self._columns(means, "mean_")
        if not _has_areas(layout):
            return summary | self._planning(means[self.main])
        few = f"WHERE stratum IS NOT NULL GROUP BY 1 HAVING count({self.main}) < 2"
        if lone := workspace.rows(f"SELECT stratum FROM {plots} {few} ORDER BY 1"):
            workspace.warn(
                f"Stratum {listing(name for (name,) in lone)} has fewer than two plots, so the stratified total has "
                f"no interval. Merge it with another in {'--stands' if layout.listed.stands else '--plots'}."
            )
        means = self._estimates(workspace, self._values(workspace, plots, layout))
        main = means[self.main]
        summary |= {"n_strata": main["_n_strata"], "strata_area_ha": main["_area_ha"]}
        return summary | self._columns(means, "stratified_", has_totals=True) | self._planning(main)

    def across_subplots(self, workspace: Workspace, subplots: Layer | None) -> dict[str, Any]:
        """For the summary of one stem map: the plain means of its subplots, as if they were plots."""
        sampled = f"(FROM {subplots.relation} WHERE {HALF_COVERED})" if subplots else ""
        n_sampled = workspace.value(f"SELECT count(*) FROM {sampled}") if sampled else 0
        means: dict[str, Estimate] = defaultdict(lambda: defaultdict(lambda: None))
        if n_sampled > 1:
            workspace.warn(
                f"The sampling interval is taken across the {n_sampled:,} subplots of one stem map. They are "
                "neighbours, not a random sample, so it may be too narrow, and says nothing of the forest beyond.",
                AssumptionWarning,
            )
            means = self._estimates(workspace, self._values(workspace, sampled))
        elif self.options.precision:
            workspace.warn("--precision needs at least two plots or subplots of known area, so it has no effect here.")
        across = {"interval_across": "subplots" if n_sampled > 1 else None, "n_sampled": n_sampled}
        return across | self._columns(means, "mean_") | self._planning(means[self.main])

    def strata_layer(self, layout: "Layout", plots: str) -> str:
        workspace = layout.workspace
        values = self._values(workspace, plots, layout)
        apart = workspace.view("apart", f"SELECT * REPLACE ((_stratum, _key) AS _key) FROM {values}")
        means, shares = self._estimates(workspace, apart), self._shares(layout, values)
        stand = [name for name in ("trees_ha", "basal_area_m2_ha") if name in workspace.columns(plots)]
        averages = ", ".join(["stratum", *(f"avg({name}) AS {name}" for name in stand)])
        stands = {row["stratum"]: row for row in workspace.records(f"SELECT {averages} FROM {plots} GROUP BY stratum")}
        rows = []
        for stratum, area_ha in layout.listed.strata_ha.items():
            own = {column: means[stratum, column] for column in self.columns}
            row = {"stratum": stratum, "n_plots": own[self.main]["_n_plots"], "area_ha": area_ha} | stands[stratum]
            row |= self._columns(own, "", has_totals=True) | {"half_width_pct": own[self.main]["_half_width_pct"]}
            rows.append(row | ({"plots_needed": shares.get(stratum)} if self.options.precision else {}))
        kinds = {"stratum": "VARCHAR", "n_plots": "BIGINT", "plots_needed": "BIGINT"}
        types = {name: kinds.get(name, "DOUBLE") for name in rows[0]}
        strata = workspace.table_of("strata", types, (list(row.values()) for row in rows))
        if layout.listed.stands is None:
            return strata
        # A stand without plots stays on the map, with no values.
        return workspace.view(
            "strata",
            "SELECT _strata.* REPLACE (_stand AS stratum, coalesce(n_plots, 0) AS n_plots, _area_ha AS area_ha), "
            f"_shape AS geom FROM {layout.listed.stands} LEFT JOIN {strata} AS _strata ON stratum = _stand "
            "ORDER BY _number",
        )

    def _shares(self, layout: "Layout", values: str) -> dict[str, int]:
        """Each stratum's share of the plots needed."""
        if not (self.options.precision and _has_areas(layout)):
            return {}
        needed = self._estimates(layout.workspace, values)[self.main]["_plots_needed"]
        shares = f"_gistools.plots_by_stratum('{values}', {literal(needed)}::BIGINT)"
        return dict(layout.workspace.rows(f"SELECT _stratum, _plots_needed FROM {shares} WHERE _key = '{self.main}'"))

    def _values(self, workspace: Workspace, plots: str, stratified: "Layout | None" = None) -> str:
        workspace.load("spatial/estimates")
        strata, joined = "NULL AS _stratum, NULL::DOUBLE AS _stratum_ha", ""
        if stratified:
            types = {"_stratum": "VARCHAR", "_stratum_ha": "DOUBLE"}
            areas = workspace.table_of("strata_areas", types, stratified.listed.strata_ha.items())
            strata, joined = "_stratum, _stratum_ha", f"JOIN {areas} ON _stratum = stratum"
        return workspace.table(
            "plot_values",
            f"SELECT unnest({literal(list(self.columns))}) AS _key, unnest([{', '.join(self.columns)}]) AS _value, "
            f"{strata} FROM {plots} {joined}",
        )

    def _estimates(self, workspace: Workspace, values: str) -> dict[Any, Estimate]:
        arguments = f"'{values}', {literal(self.options.confidence)}, {literal(self.options.precision)}"
        return {row["_key"]: row for row in workspace.records(f"FROM _gistools.plot_estimates({arguments})")}

    def _columns(self, means: dict[str, Estimate], prefix: str, *, has_totals: bool = False) -> dict[str, Any]:
        """The column c_net_yr_t_ha gives c_net_se_t_ha_yr and the like, and the total c_net_t_yr."""
        named = {}
        for column in self.columns:
            name, period, _ = column.removesuffix("_t_ha").partition("_yr")
            mean = means[column]
            for unit, factor in [("t_ha", 1), ("t", mean["_area_ha"])][: 1 + has_totals]:
                for limit, key in _LIMITS.items():
                    value = None if mean[key] is None or factor is None else mean[key] * factor
                    named[f"{prefix}{name}{limit}_{unit}{period}"] = value
        return named

    def _planning(self, main: Estimate) -> dict[str, Any]:
        reached = {"confidence_pct": self.options.confidence, "half_width_pct": main["_half_width_pct"]}
        if self.options.precision is None:
            return reached
        return reached | {"precision_pct": self.options.precision, "plots_needed": main["_plots_needed"]}


def _has_areas(layout: "Layout") -> bool:
    return any(layout.listed.strata_ha.values())
