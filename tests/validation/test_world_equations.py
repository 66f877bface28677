"""The sets of the world against other programs' masses, and auto against felled trees."""

import math
import re

import pandas as pd
import pytest
from pytest import approx

import gistools
from benchmarks.harvests import HARVESTS, felled_trees, median_error_pct, predict
from gistools.core.equations.catalog import parameter_rows

SETS = {"forrester2017": "forrester2017", "repola": "repola2009", "ruizpeinado": "ruizpeinado2012"}
# A tree that takes each row which is not named after one species.
TAKES = {
    "Alnus glutinosa|Alnus incana": "Alnus",
    "Betula pendula|Betula pubescens": "Betula pubescens",
    "Quercus petraea|Quercus robur": "Quercus petraea",
    "hardwood": "Tilia cordata",
    "softwood": "Taxus baccata",
    "all": "Unidentified",
}


def masses(db, name, trees):
    db.register("given", trees.reset_index(drop=True).reset_index())
    return db.sql(
        f"""SELECT kg.*, root FROM (
            SELECT index, _gistools.tree_masses(species, dbh_cm, '{name}', height_m) AS kg,
                root_biomass(species, dbh_cm, '{name}', '{name}', height_m) AS root
            FROM given
        ) ORDER BY index"""
    ).df()


def test_the_82_masses(reference_tables, db):
    published = pd.read_csv(reference_tables / "world" / "test_values.csv")
    assert len(published) == 82
    published["species"] = published.taxon.replace(TAKES)
    for name in ("forrester2017", "ruizpeinado"):
        rows = published[published.set == name]
        kg = masses(db, SETS[name], rows)
        ours = kg.root.where(rows.component.eq("root").to_numpy(), kg.woody + kg.foliage)
        assert ours.tolist() == approx(rows.kg.tolist(), rel=1e-6)

    rows = published[published.set == "repola"]
    theirs, ours = dict(zip(rows.component, rows.kg, strict=True)), masses(db, "repola2009", rows[:1]).iloc[0]
    assert (round(ours.wood), round(ours.bark)) == (theirs["wood"], theirs["bark"])
    assert round(ours.woody + ours.foliage + ours.root) == theirs["sum of all seven"]
    # The product adds these in pairs, so each is taken from its row.
    own_rows = [row for row in parameter_rows("sets/repola2009") if row["species"] == "Picea abies"]
    names = {"exp": math.exp, "ln": math.log, "D": 29.4, "H": 18.1}
    parts = {row["subcomponent"]: eval(row["expression"], names) for row in own_rows}
    assert [round(parts[part]) for part in ("live", "dead", "stump", "roots")] == [
        theirs[part] for part in ("branch_live", "branch_dead", "stump", "root")
    ]
    assert (ours.branch, ours.root) == approx((parts["live"] + parts["dead"], parts["stump"] + parts["roots"]))


def test_overlapping_parts_follow_the_published_rows(reference_tables, db):
    def published(file, taxon, predictors):
        rows = pd.read_csv(reference_tables / "world" / file).query("taxon == @taxon and predictors == @predictors")
        names = {"exp": math.exp, "ln": math.log, "D": 30, "H": 22}
        return {row.component: eval(row.expression, names) for row in rows[rows.set == file[:-4]].itertuples()}

    spruces = pd.DataFrame({"species": "Picea abies", "dbh_cm": 30, "height_m": [None, 22]}).astype({"height_m": float})
    for ours, predictors in zip(masses(db, "marklund1988", spruces).itertuples(), ("D", "D H"), strict=True):
        kg = published("marklund1988.csv", "Picea abies", predictors)
        assert (ours.wood, ours.foliage) == approx((kg["wood"], kg["foliage"]))
        assert ours.branch == approx(kg["crown_live"] - kg["foliage"] + kg["branch_dead"])
    kg, ours = published("forrester2017.csv", "Picea abies", "D"), masses(db, "forrester2017", spruces).iloc[0]
    scale = kg["aboveground"] / (kg["stem"] + kg["branch"] + kg["foliage"])
    assert [ours.stem, ours.branch, ours.foliage] == approx(
        [scale * kg[part] for part in ("stem", "branch", "foliage")]
    )


@pytest.mark.parametrize(("harvest", "heights", "most_pct"), [("baad", True, 12), ("chave2014", False, 21)])
def test_auto_on_felled_trees(real_data, harvest, heights, most_pct):
    error_pct = median_error_pct(predict(felled_trees(real_data, harvest), heights=heights))
    assert error_pct <= most_pct
    [listed] = [
        row for row in parameter_rows("set_scores") if (row["set"], row["source"]) == ("auto", HARVESTS[harvest])
    ]
    assert error_pct == approx(float(listed["error_with_heights_pct" if heights else "error_pct"]), abs=0.05)


def test_scbi_under_the_default_and_auto(real_data):
    scbi = real_data / "scbi"
    options = {"species_table": scbi / "scbi.spptable.csv", "location": (-78.145, 38.894)}
    result = gistools.stem_carbon(scbi / "scbi.stem2.rdata", dbh_unit="mm", extent=(0, 0, 400, 640), **options)
    assert result.summary["c_species_t_ha"] == approx(115.7, abs=0.05)
    assert round(100 * result.summary["outside_range_share"]) == 29
    [auto_t] = re.findall(r"uses chojnacky2014 and gives ([\d,.]+) t", " ".join(result.warnings))
    assert float(auto_t.replace(",", "")) / 25.6 == approx(133.4, abs=0.05)
