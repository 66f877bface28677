"""The report's statistics on SCBI, against figures from an independent calculation."""

import pandas as pd
from pytest import approx

import gistools


def test_scbi(real_data, cli, tmp_path):
    scbi, page = real_data / "scbi", tmp_path / "scbi.html"
    options = {"dbh_unit": "mm", "equations": "lambert2005", "extent": (0, 0, 400, 640)}
    result = gistools.stem_carbon(scbi / "scbi.stem2.rdata", species_table=scbi / "scbi.spptable.csv", **options)
    result.to_file(tmp_path / "scbi")
    outcome = cli("report", tmp_path / "scbi", "-o", page, "--area", 794_072_373, "--tables", tmp_path / "tables")
    assert "hold 2,977 t of carbon in stems and branches, or 116.3 t per hectare" in outcome.out

    def table(name):
        return pd.read_csv(tmp_path / "tables" / f"{name}.csv")

    [trees] = table("distributions").query("scale == 'tree' and level == 'species'").itertuples()
    assert (trees.mean, trees.median, trees.sd, trees.max) == approx((65.6284, 0.3489, 272.2431, 9142.5054), abs=5e-5)
    means = table("distributions").query("quantity == 'difference' and level == 'half'").set_index("scale")["mean"]
    assert (means["tree"], means["hectare"]) == approx((-3.68994, -6.46383), abs=5e-6)
    assert means["subplot"] == approx(-261.496, abs=5e-4)
    tests, models = (table(name).query("level == 'half'").set_index("scale") for name in ("paired_tests", "models"))
    assert (tests.t["tree"], tests.t["subplot"]) == approx((-912.133, -89.783), abs=5e-4)
    assert (models.r2["tree"], models.r2["subplot"]) == approx((0.87434, 0.82545), abs=5e-6)
    assert tests.morans_i["subplot"] == approx(0.47, abs=0.005)
    assert tests.n_effective["subplot"] == approx(17, abs=0.5)
    for claim in ("Only 32% of the biomass", "Of the difference, 71% comes from", "45,355 live stems"):
        assert claim in page.read_text(encoding="utf-8")
    assert len(table("model_terms").groupby(["scale", "level"])) == 12
    assert "-5.13 Pg" in page.read_text(encoding="utf-8")
    assert page.stat().st_size < 5e6
