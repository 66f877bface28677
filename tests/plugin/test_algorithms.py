"""Each algorithm writes what its command writes."""

import pytest

import gistools

BOUNDARY = "lakeside_hectare_boundary.geojson"
STEMS, LATER = "lakeside_hectare_2019.csv", "lakeside_hectare_2024.csv"
QUERY = '-- é\nSELECT tag, tree_carbon(species, dbh_cm) AS "kg d\'é" FROM input JOIN later USING (tag, species, dbh_cm)'

# An algorithm, its parameters, and the command. A name that is a sample stands for its path.
CASES = [
    (
        "stemcarbon",
        {"INPUT": STEMS, "BOUNDARY": BOUNDARY, "SUBPLOT_SIZE": 25, "HEIGHTS": "fill", "DEAD": True},
        f"stems {STEMS} --boundary {BOUNDARY} --subplot-size 25 --heights fill --dead",
    ),
    (
        "attachcarbon",
        {
            "INPUT": STEMS,
            "EQUATIONS": "xing2019",
            "EQUATIONS_NEXT": "jenkins2003",
            "SET_FRACTION": "ipcc=0.4\nhalf=0.6",
        },
        f"attach {STEMS} --equations xing2019,jenkins2003 --set-fraction ipcc=0.4 --set-fraction half=0.6",
    ),
    ("equations", {"LOCATION": "-60,-3"}, "equations --location=-60,-3"),
    ("species", {"INPUT": STEMS, "MIN_DBH": 10}, f"species {STEMS} --min-dbh 10"),
    (
        "compare",
        {"INPUT": STEMS, "AGAINST": ["jenkins2003", "lambert2005"], "BY": "cover"},
        f"compare {STEMS} --against jenkins2003,lambert2005 --by cover",
    ),
    (
        "change",
        {"BEFORE": STEMS, "AFTER": LATER, "ID": "tag", "AFTER_DBH": "dbh_cm", "INTERVAL": 5, "LEVEL": "half"},
        f"change {STEMS} {LATER} --interval 5 --level half --column id=tag --after-column dbh=dbh_cm",
    ),
    (
        "inventory",
        {"FOLDER": "simulated_fiadb", "MAT": "simulated_mat.tif", "WARMING": -1.5, "STATES": "VT"},
        "inventory simulated_fiadb --mat simulated_mat.tif --warming -1.5 --states VT",
    ),
    (
        "fit",
        {"INPUT": "simulated_felled_trees.csv", "COMPONENT": "root=none", "BIAS_CORRECTION": True},
        "fit simulated_felled_trees.csv --component root=none --bias-correction",
    ),
    (
        "fitbole",
        {"INPUT": "simulated_cores.csv", "DISCS": "simulated_discs.csv", "CALIBRATE": True},
        "fit-bole simulated_cores.csv --discs simulated_discs.csv --calibrate",
    ),
    (
        "fractions",
        {"INPUT": "simulated_laboratory_sheet.csv", "METHOD": "oven-dry"},
        "fractions simulated_laboratory_sheet.csv --method oven-dry",
    ),
]


def outputs_of(q, name):
    algorithm = q.core.QgsApplication.processingRegistry().algorithmById(f"gistools:{name}")
    return [output.name() for output in algorithm.outputDefinitions()]


@pytest.mark.parametrize(("name", "parameters", "command"), CASES, ids=[case[0] for case in CASES])
def test_equals_the_command(qgis, samples, assert_as_command, name, parameters, command):
    paths = {path.name: path for path in samples.iterdir()}
    outcome = qgis.run(name, **{key: paths.get(str(value), value) for key, value in parameters.items()})
    assert outcome["error"] is None
    layers = assert_as_command(outcome["OUTPUT"], *(paths.get(word, word) for word in command.split()))
    assert {layer.upper() for layer in layers} <= set(qgis(outputs_of, name))
    assert all(outcome[layer.upper()] == f"{outcome['OUTPUT']}|layername={layer}" for layer in layers)


def test_sample_climate(qgis, samples, assert_as_command, tmp_path):
    def sample(q, points, raster):
        return q.run("sampleclimate", INPUT=points, MAT=q.project.addMapLayer(q.core.QgsRasterLayer(raster, "mat")))

    points, raster = tmp_path / "points.csv", samples / "simulated_mat.tif"
    points.write_text("site,lon,lat\n007,-72.6,44.0\n008,-71.5,43.5\n")
    assert_as_command(qgis(sample, points, raster)["OUTPUT"], "climate", points, "--mat", raster)


def test_sql(qgis, samples, assert_as_command, tmp_path):
    def query(q, text, first, second):
        return q.run("sql", QUERY=text, INPUT=first, TABLE=[q.add(second, "later")])

    text = f"{QUERY} ORDER BY tag"
    outcome = qgis(query, text, samples / STEMS, samples / LATER)
    (tmp_path / "query.sql").write_text(text, encoding="utf-8")
    tables = ["--table", f"input={samples / STEMS}", "--table", f"later={samples / LATER}"]
    assert_as_command(outcome["OUTPUT"], "sql", tmp_path / "query.sql", *tables)


def test_fitted_equations_go_into_another_algorithm(qgis, rows_of, tmp_path):
    def attach(q):
        equations = q.memory_layer(
            {"species": "string", "component": "string", "a": "double", "b": "double", "c": "double"},
            [["Picea glauca", component, 0.1, 2, None, None] for component in ("stem", "branch", "foliage")],
            "mine, a+b",
            "None",
        )
        stems = q.memory_layer({"species": "string", "dbh": "double"}, [["Picea glauca", 10, "POINT (0 0)"]])
        return q.run("attachcarbon", INPUT=stems, EQUATIONS_FILE=equations, EQUATIONS="ung2008")

    [tree] = rows_of(qgis(attach)["OUTPUT"], "trees")
    assert tree["woody_kg"] == pytest.approx(20)


def test_scbi_in_qgis_process(qgis, real_data, assert_as_command, rows_of, tmp_path):
    stems, names, output = (
        real_data / "scbi/scbi.stem2.rdata",
        real_data / "scbi/scbi.spptable.csv",
        tmp_path / "a.gpkg",
    )
    options = {"DBH_UNIT": "mm", "EQUATIONS": "lambert2005", "EXTENT": "0,400,0,640", "SPECIES_TABLE": names}
    done = qgis.run_in_qgis_process("stemcarbon", INPUT=stems, SPECIES="sp", DBH="dbh", OUTPUT=output, **options)
    assert done.returncode == 0, done.stderr
    flags = ["--dbh-unit", "mm", "--equations", "lambert2005", "--extent", "0,0,400,640", "--species-table", names]
    assert_as_command(output, "stems", stems, *flags, "--column", "species=sp", "--column", "dbh=dbh")
    assert rows_of(output, "summary")[0]["c_species_t"] == pytest.approx(2976.578, abs=5e-4)


def test_rhode_island_in_qgis_process(qgis, real_data, assert_as_command, tmp_path):
    fiadb, output = real_data / "fia/RI_crm_2018", tmp_path / "ri.gpkg"
    mat = real_data / "climate/PRISM_tmean_30yr_normal_4kmM3_annual_bil.bil"
    done = qgis.run_in_qgis_process("inventory", INPUT=fiadb, MAT=mat, EVALID=441201, OUTPUT=output)
    assert done.returncode == 0, done.stderr
    assert_as_command(output, "inventory", fiadb, "--mat", mat, "--evalid", 441201)
    assert gistools.open_result(output).summary["bgc_base_tg"] == pytest.approx(2.50779, abs=1e-5)


def test_estimates_in_qgis_process(home, assert_as_command, tmp_path):
    fiadb, output = gistools.sample_path("simulated_fiadb"), tmp_path / "pools.gpkg"
    done = home.run("estimate", FOLDER=fiadb, ATTRIBUTES="5,11", BY="owner", WHERE="STDAGE >= 50", OUTPUT=output)
    assert done.returncode == 0, done.stderr
    flags = "--attributes", "c_soil,volume", "--by", "owner", "--where", "STDAGE >= 50"
    assert_as_command(output, "estimate", fiadb, *flags)
