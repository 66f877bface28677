"""A large input takes short cuts. Each must give what a small input gets."""

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from pytest import approx

import gistools

STEMS = pd.DataFrame(
    {
        "species": ["Quercus rubra", "Pinus strobus", "Nyssa sylvatica", "Quercus rubra", "Pinus strobus"],
        "dbh_cm": [30, 20, 8, 45, 12],
        "height_m": [22, 18, 9, 27, 11],
        "x": [0, 10, 25, 40, None],
        "y": [0, 10, 19.9999999, 20, 5],
    }
)
WEST, EAST = shapely.box(0, 0, 20, 20), shapely.box(20, 0, 40, 20)


@pytest.mark.parametrize(
    ("stems", "subplots", "n_excluded"),
    [(STEMS, [WEST, EAST], 0), (STEMS.assign(height_m=[22, None, 9, 27, 11]), [WEST], 2)],
    ids=["every stem inside and with a height", "some outside or without a height"],
)
def test_the_short_cuts_change_nothing(stems, subplots, n_excluded, monkeypatch):
    options = {"subplots": gpd.GeoDataFrame(geometry=subplots), "equations": "auto", "location": (-78.1, 38.9)}
    small = gistools.stem_carbon(stems, **options)
    monkeypatch.setattr("gistools.plots.census._MOST_ROWS_TO_KEEP", 0)
    monkeypatch.setattr("gistools.allometry.stand_ins._MOST_EXACT_ROWS", 0)
    large = gistools.stem_carbon(stems, **options)
    assert (large.summary["n_excluded"], large.summary["n_unmapped"]) == (n_excluded, 1)
    assert dict(large.summary) == approx(dict(small.summary))
    for layer in ("species", "subplots"):
        assert getattr(large, layer).c_species_kg.tolist() == approx(getattr(small, layer).c_species_kg.tolist())
