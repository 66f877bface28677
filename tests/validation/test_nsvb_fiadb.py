from gistools.core.quoting import literal


def test_rhode_island_trees_match_fiadb(workspace, real_data):
    workspace.load("equations/nsvb")
    trees = workspace.rows(f"""
        SELECT abs((kg.wood + kg.bark + kg.branch) / 0.45359237 / DRYBIO_AG - 1), ACTUALHT < HT
        FROM (
            SELECT *, _gistools.nsvb_masses(
                _gistools.nsvb_model(SPCD, 220, NULL),
                DIA * 2.54, HT * 0.3048, ACTUALHT * 0.3048, CR / 100, CULL / 100, NULL
            ) AS kg
            FROM read_csv({literal(real_data / "fia" / "RI_nsvb_2025" / "RI_TREE.csv.gz")}, nullstr = ['NA', ''])
            WHERE STATUSCD = 1 AND DRYBIO_AG IS NOT NULL
        )
    """)
    assert len(trees) == 8516
    assert [is_broken for error, is_broken in trees if error > 0.001] == [True, True]
    assert max(error for error, _ in trees) < 0.01


def test_the_sql_function_reads_fiadbs_cull_in_percent(db, real_data):
    file = literal(real_data / "fia" / "RI_nsvb_2025" / "RI_TREE.csv.gz")
    db.execute(f"""
        CREATE TABLE rotten AS SELECT SPCD::VARCHAR AS species, DIA * 2.54 AS dbh_cm, HT * 0.3048 AS height_m, CULL,
            DRYBIO_AG * 0.45359237 AS fiadb_kg
        FROM read_csv({file}, nullstr = ['NA', '']) WHERE STATUSCD = 1 AND CULL > 0 AND ACTUALHT = HT
    """)
    n_trees, n_of_one_percent, worst = db.sql("""
        SELECT count(woody_kg), count(*) FILTER (CULL = 1), max(abs(woody_kg / fiadb_kg - 1))
        FROM attach_carbon('rotten', 'nsvb', ecodivision := '220')
    """).fetchone()
    assert n_trees == len(db.table("rotten")) and n_of_one_percent > 0 and worst < 0.001
