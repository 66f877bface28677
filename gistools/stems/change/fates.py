"""One row a stem that counts in either census: its fate, its carbon, and what is doubtful about it."""

from gistools.errors import AssumptionWarning, InputError
from gistools.quoting import literal
from gistools.readers.stems import NOT_ALIVE
from gistools.stems.census import Census
from gistools.stems.change.pairing import SAME_STEM
from gistools.stems.options import ChangeOptions
from gistools.stems.weighing import Weighing

# The codes of a stem that has yet to reach the census's smallest diameter.
_NOT_YET = ["p", "prior"]


def fate_table(censuses: tuple[Census, Census], weighings: tuple[Weighing, Weighing], options: ChangeOptions) -> str:
    """Stems that count in neither census are there too, with a NULL `fate`."""
    workspace = censuses[0].workspace
    workspace.load("change")
    earlier, later = (_side(census, weighing, options) for census, weighing in zip(censuses, weighings, strict=True))
    paired = workspace.view(
        "paired",
        f"SELECT earlier AS _before, later AS _after FROM {earlier} AS earlier "
        f"FULL JOIN {later} AS later ON {SAME_STEM}",
    )
    arguments = f"'{paired}', {literal(options.interval)}, {literal(options.max_growth)}"
    fates = workspace.table("fates", f"SELECT * FROM _gistools.stem_fates({arguments})")
    [(n_survivors, n_before, n_after, years, n_undated)] = workspace.rows(
        "SELECT count_if(fate = 'survivor'), count(dbh_before_cm), count(dbh_after_cm), avg(_own_years), "
        f"count(*) - count(interval_yr) FROM {fates} WHERE fate IS NOT NULL"
    )
    labels = [census.stems.table.label for census in censuses]
    if n_before and n_after and not n_survivors:
        workspace.warn(f"No live stem of {labels[0]} has the id of one in {labels[1]}. Check --column id=NAME.")
    if years is not None and years < 0:
        raise InputError(f"The dates in {labels[1]} come before those in {labels[0]}. Give the earlier census first.")
    if n_undated:
        workspace.warn(
            "With no --interval and no dates that differ, there are no yearly rates, "
            "and growth is judged as over 5 years.",
            AssumptionWarning,
        )
    return fates


def _side(census: Census, weighing: Weighing, options: ChangeOptions) -> str:
    status = census.stems.roles.get("status")
    code = f"lower({census.stems.table.text(status)})" if status else "NULL"
    return census.workspace.view(
        "side",
        f"""
        SELECT stem._row, stem._id, stem._plot, stem._date, stem._reason, stem._point,
            stem._subplot_id, stem._hectare_id,
            tree.scientific_name AS _name, tree.dbh_cm AS _dbh_cm, tree.c_{options.level}_kg AS _c_kg,
            stem._reason = '{NOT_ALIVE}' AND stem._code NOT IN {literal(_NOT_YET)} AS _was_dead,
            stem._code IS NOT NULL AND ends_with(stem._reason, ' diameter') AND stem._dbh_cm IS NULL AS _is_unmeasured
        FROM (SELECT *, {code}::VARCHAR AS _code FROM {census.rows}) AS stem
        LEFT JOIN {weighing.trees} AS tree USING (_row)
        """,
    )
