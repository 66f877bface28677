"""A page or a run says only what its data support."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import gistools
from gistools.core.units import Units
from gistools.fitting.verdict import defeats
from gistools.report.charts import Series
from gistools.report.neighbours import effective_sample
from gistools.report.pages.proportions import national_lines
from gistools.report.plain_warnings import for_the_reader
from gistools.report.source import Source

pytestmark = pytest.mark.usefixtures("undrawn")


def test_a_fit_names_the_built_in_set_that_beats_it():
    def row(equations, rmse_pct):
        keys = {"component": "woody", "model": "dbh", "n": 12, "n_not_covered": 0}
        return keys | {"equations": equations, "rmse_pct": rmse_pct, "local_rmse_pct": 20.0}

    assert list(defeats([row("local", 20.0), row("ung2008", 20.01), row("jenkins2003", 31.0)])) == []
    [sentence] = defeats([row("local", 20.0), row("ung2008", 18.0), row("jenkins2003", 12.5)])
    assert "jenkins2003 predicts the woody mass from diameter better" in sentence
    assert "12.5% against 20.0%, on the same 12 trees" in sentence


def test_jones_says_that_discs_were_heavier():
    fir = pd.DataFrame({"species": ["Douglas-fir"], "dbh_cm": [50], "height_m": [30]})
    assert "2 to 32% heavier" in " ".join(gistools.stem_carbon(fir, equations="jones2016").warnings)
    assert "heavier" not in " ".join(gistools.stem_carbon(fir, equations="jones2016", bole_slope=1.1).warnings)


@pytest.fixture(scope="module")
def edge_stand():
    """A maple, a poplar without a fraction of its own, and a giant in a sliver of 2 by 20 m."""
    stems = pd.DataFrame(
        {
            "stemID": [1, 2, 3],
            "species": ["sugar maple", "Liriodendron tulipifera", "Liriodendron tulipifera"],
            "dbh_cm": [10, 25, 90],
            "x": [5, 25, 41],
            "y": 5,
            "date": ["06/05/2013", "21/10/2013", None],
        }
    )
    return gistools.stem_carbon(stems, extent=(0, 0, 42, 20), equations="lambert2005")


def test_the_claims_of_a_stand_and_its_sliver(report, edge_stand):
    page, trees = report(edge_stand), edge_stand.trees
    for words in ("The 3 live stems", "Measured 6 May 2013 to 21 October 2013.", "(lambert2005; made for: Canada)"):
        assert words in page.text
    assert "Not counted Standing dead trees, fallen wood, litter, soil" in page.text
    assert f"Only {trees.woody_kg[0] / trees.woody_kg.sum():.0%} of the biomass has a fraction measured" in page.text
    on_fallback = trees.diff_half_kg[1:].sum() / trees.diff_half_kg.sum()
    assert page.tables.difference_origins.set_index("fraction_match").diff_pct["biome"] == approx(100 * on_fallback)
    assert "Acer saccharum accounts for" in page.text
    sizes = page.tables.stand_by_size.set_index("group")
    assert list(sizes.n_trees) == [1, 1, 0, 0, 0, 0, 0, 0, 1, 3]
    assert sizes.c_species_t_ha["All"] == approx(edge_stand.summary["c_species_t_ha"])

    # The sliver is in no statistic and no legend.
    whole = edge_stand.subplots.query("coverage == 1")
    [row] = page.tables.distributions.query("scale == 'subplot' and level == 'species'").itertuples()
    assert (row.n, row.max) == approx((2, whole.c_species_kg.max()))
    [cells] = edge_stand.plot("c_species_t_ha").axes[0].collections
    assert cells.norm.vmax == approx(whole.c_species_t_ha.max())


def cells(values):
    """A grid of 20 m cells, as a result."""
    n = len(values)
    query = f"""SELECT {values.ravel().tolist()}[i + 1]::DOUBLE AS v,
        ST_MakeEnvelope(i % {n} * 20, i // {n} * 20, i % {n} * 20 + 20, i // {n} * 20 + 20) AS geom
        FROM range({n * n}) AS r(i)"""
    return Source(gistools.run_sql(query))


def test_cells_that_repeat_their_neighbours_count_once():
    # Simulated: each value fills a block of 2 by 2 cells, so 1,600 cells are 400 independent ones.
    values = np.kron(np.random.default_rng(1).normal(size=(20, 20)), np.ones((2, 2)))
    found, z = effective_sample(cells(values), "result", "v", "true"), values - values.mean()
    neighbours = np.concatenate([(z[1:] * z[:-1]).ravel(), (z[:, 1:] * z[:, :-1]).ravel()])
    assert found["morans_i"] == approx(neighbours.mean() / z.var())
    assert found["n_effective"] == approx(400, rel=0.25)
    chessboard = np.indices((4, 4)).sum(axis=0) % 2
    assert effective_sample(cells(chessboard), "result", "v", "true") == approx({"morans_i": -1, "n_effective": 16})


@pytest.mark.parametrize(
    ("warning", "read"),
    [
        ("--mat serves only --roots reich2014, so it changes nothing here.", ""),
        (
            "61% rests on pooled equations. The species layer shows which; try another set with --equations.",
            "61% rests on pooled equations.",
        ),
        (
            "No diameter in dbh is over 2 cm. If they are metres, give --dbh-unit m.",
            "No diameter in dbh is over 2 cm. If they are metres, the figures must be calculated again.",
        ),
        (
            "A band parts row 3 off. If that is a stray, the area is too large: correct it, or give --extent.",
            "A band parts row 3 off. If that is a stray, the area is too large.",
        ),
        ("Check --dbh-unit and the plot's area.", "Check the stated diameter unit and the plot's area."),
        (
            "They give 10 t; --equations auto gives 12 t. Name either with --equations.",
            "They give 10 t; the set chosen by location gives 12 t.",
        ),
        ("year_died holds dates.", "year_died holds dates."),
    ],
)
def test_warnings_are_in_a_readers_words(warning, read):
    assert for_the_reader(warning, Units()) == read


def test_the_national_line_of_white_spruce():
    [line] = national_lines(Series("Picea glauca", np.array([20.0, 99.0]), np.zeros(2)))
    assert (line.x[0], line.x[-1], line.y[0]) == approx((20, 57.6, 15.07), abs=0.01)
