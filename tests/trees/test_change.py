import io

import pandas as pd
import pytest
from pytest import approx

import gistools

# With kg = D^2 and the level `half`, a stem's carbon is half its diameter squared.
SQUARES = pd.DataFrame({"species": ["all"], "component": "woody", "a": 1, "b": 2})
BOTH = pd.read_csv(
    io.StringIO(
        """id,x,y,sp0,dbh0,status0,sp1,dbh1,status1,fate,flags
1,5,5,Acer,10,A,Acer,12,A,survivor,
2,5,5,Acer,10,A,Acer,8,A,survivor,shrank
3,5,5,Acer,10,A,Acer,30,A,survivor,fast_growth
4,5,5,Acer,10,A,Abies,10,A,survivor,changed_species
5,25,5,Acer,10,A,Acer,10,D,loss,
6,25,5,Acer,10,A,Acer,,A,loss,unmeasured
7,25,5,Acer,,P,Acer,2,A,recruit,
8,25,5,Acer,10,D,Acer,10,A,recruit,revived
9,25,5,Acer,,A,Acer,20,A,recruit,newly_measured
10,25,5,Acer,,D,Acer,,D,,
"""
    )
)
BEFORE, AFTER = (
    BOTH[["id", "x", "y"]].assign(sp=BOTH[f"sp{n}"], dbh=BOTH[f"dbh{n}"], status=BOTH[f"status{n}"]) for n in "01"
)
OPTIONS = {"equations": SQUARES, "level": "half", "extent": (0, 0, 40, 20)}


def test_fates_flags_and_cells():
    result = gistools.carbon_change(BEFORE, AFTER.iloc[::-1], **OPTIONS, interval=5)
    assert result.trees.fate.tolist() == BOTH.fate[:9].tolist()
    assert result.trees["flags"].fillna("").tolist() == BOTH["flags"][:9].fillna("").tolist()
    assert result.excluded.tree_id.tolist() == ["10"]
    cells = result.subplots
    assert cells.c_growth_kg.tolist() == approx([22 - 18 + 400, 0])
    assert cells.c_recruit_kg.tolist() == approx([0, 2 + 50 + 200])
    assert cells.c_loss_kg.tolist() == approx([0, 100])
    assert cells.c_net_kg.tolist() == approx([404, 152]) == (cells.c_after_kg - cells.c_before_kg).tolist()
    assert cells.c_net_t_ha_yr.tolist() == approx([404 / 40 / 5, 152 / 40 / 5])
    summary = result.summary
    assert (summary["n_shrank"], summary["c_shrank_t"], summary["c_net_t_yr"]) == approx((1, -0.018, 0.556 / 5))


def test_dates_give_each_stem_its_interval():
    later = AFTER[:2].assign(date=["2022-01-01", "2024-01-01"], x=25)
    result = gistools.carbon_change(BEFORE[:2].assign(date="2020-01-01"), later, **OPTIONS)
    assert result.trees.interval_yr.tolist() == approx([2, 4], abs=0.002)
    # A stem whose position was corrected lies in one cell in both censuses.
    assert result.subplots.c_before_kg.tolist() == approx([0, 100])
    assert result.subplots.c_growth_kg_yr[1] == approx(22 / 2 - 18 / 4, abs=0.01)
    with pytest.raises(gistools.InputError, match="earlier census first"):
        gistools.carbon_change(later, BEFORE[:2].assign(date="2020-01-01"), **OPTIONS)


def test_one_file_with_a_column_for_each_census(cli, write, tmp_path):
    stems = write("stems.csv", "plot,tag,species,d04,d18\na,1,Acer,10,12\nb,1,Acer,10,\n")
    columns = ["--before-column", "dbh=d04", "--after-column", "dbh=d18"]
    outcome = cli("change", stems, stems, *columns, "--baf", "2", "-o", tmp_path / "out.gpkg")
    assert "growth 1 " in " ".join(outcome.out.split())
    plots = gistools.open_result(tmp_path / "out.gpkg").plots
    # A prism weighs the stem differently in each census, and the parts still sum to the net.
    assert plots.c_net_t_ha.tolist() == approx([plots.c_growth_t_ha[0], -plots.c_before_t_ha[1]])
    assert plots.c_after_t_ha[0] == approx(plots.c_species_t_ha[0])


@pytest.mark.parametrize(
    ("after", "message"),
    [
        (AFTER.assign(id=1), "duplicate ids in id: 1"),
        (AFTER.drop(columns="id"), "--column id=NAME"),
        (AFTER.assign(id=[None, *range(9)]), "blank for the live stems in rows 1"),
        (AFTER.assign(plot="a"), "Only one of"),
    ],
)
def test_stems_that_cannot_be_matched(after, message):
    with pytest.raises(gistools.InputError, match=message):
        gistools.carbon_change(BEFORE, after, **OPTIONS)
