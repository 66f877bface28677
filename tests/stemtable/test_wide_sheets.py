"""A sheet of many columns gives the results of its few that matter, and keeps all the others. The sheet is made up."""

import pandas as pd
import pytest

import gistools
from gistools.core.layer import Layer
from gistools.writers import write_layers

NARROW = pd.DataFrame(
    {
        "tag": [1, 2, 3, 4],
        "species": "Acer rubrum",
        "dbh": ["30", "20; 12", "broken", "25"],
        "state": ["alive", "alive", "alive", "dead"],
        "x": [1.0, 12.0, 25.0, 38.0],
        "y": [2.0, 30.0, 11.0, 8.0],
    }
)
OTHERS = pd.DataFrame({f"v{n}": [f"=s{n}", f"t{n}", None, "u"] if n % 5 else [n, n + 0.5, 7, None] for n in range(40)})
WIDE = pd.concat([NARROW, OTHERS], axis="columns")


def others_of(layer):
    return layer[list(OTHERS)].astype(object).where(layer[list(OTHERS)].notna(), None).to_numpy().tolist()


def test_each_layer_of_stems_has_its_rows_own_values(tmp_path):
    WIDE.to_csv(tmp_path / "wide.csv", index=False)
    wide = gistools.stem_carbon(tmp_path / "wide.csv", dead=True)
    narrow = gistools.stem_carbon(NARROW, dead=True)
    assert wide.summary == pytest.approx(narrow.summary)
    wide.to_file(tmp_path / "layers", write="trees,excluded,dead_trees")
    for name, rows in {"trees": [0, 1, 1], "excluded": [2], "dead_trees": [3]}.items():
        layer = pd.read_parquet(tmp_path / "layers" / f"{name}.parquet")
        assert others_of(layer) == others_of(OTHERS.iloc[rows])
        assert [column for column in layer if column not in OTHERS][:-1] == list(narrow[name])[:-1]


def test_parquet_takes_little_memory_for_a_column_of_text(workspace, tmp_path):
    texts = workspace.view("texts", f"SELECT {', '.join(f'chr(65) AS v{n}' for n in range(500))}")
    workspace.db.execute("SET threads = 1; SET memory_limit = '300MB'")
    write_layers(workspace, [Layer("texts", texts)], tmp_path / "texts.parquet")
    assert pd.read_parquet(tmp_path / "texts.parquet").to_numpy().tolist() == [["A"] * 500]


def test_attach_keeps_every_row_and_makes_every_formula_inert(cli, tmp_path):
    WIDE.to_parquet(tmp_path / "wide.parquet")
    assert cli("attach", tmp_path / "wide.parquet", "-o", tmp_path / "out.csv").code == 0
    trees = pd.read_csv(tmp_path / "out.csv")
    assert others_of(trees) == others_of(OTHERS.iloc[[0, 1, 1, 2, 3]].replace("^=", "'=", regex=True))
    assert trees.woody_kg.notna().tolist() == [True, True, True, False, False]


def test_a_role_is_found_by_its_values_among_many_columns(read):
    found = read(pd.concat([OTHERS, NARROW.rename(columns={"species": "laji", "state": "tila"})], axis="columns"))
    assert (found.roles["species"], found.roles["status"]) == ("laji", "tila")
