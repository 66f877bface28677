"""An inventory small enough to work out on paper: 1,000 acres, two strata, five plots of 200 acres each.

| Plot | Stratum | County | Forest                          | Adjusted share | CARBON_BG, lb an acre              |
| 1    | A       | 1      | oak                             | 1              | 100 x 10 + 1 x 50 x 2 (microplot)  |
| 2    | A       | 3      | half of it, planted pine        | 0.5 x 1.5      | 400 x 1 x 1.5 (macroplot)          |
| 3    | A       | 5      | none                            |                |                                    |
| 4    | B       | 1      | oak                             | 1.25           | 50 x 8 x 1.25                      |
| 5    | B       | 3      | non-stocked                     | 1.25           |                                    |
"""

import csv
import io
from pathlib import Path

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

_TABLES = {
    "POP_EVAL": """CN,EVALID,STATECD,END_INVYR,LOCATION_NM
        {k}70,{s}2001,{s},2020,
        {k}71,{s}9801,{s},1998,
        {k}72,{s}2103,{s},2021,""",
    "POP_EVAL_TYP": """EVAL_CN,EVAL_TYP
        {k}70,EXPCURR
        {k}70,EXPVOL
        {k}71,EXPVOL
        {k}72,EXPGROW""",
    "POP_ESTN_UNIT": """CN,EVALID,AREA_USED
        {k}80,{s}2001,1000""",
    "POP_STRATUM": """CN,EVALID,ESTN_UNIT_CN,P1POINTCNT,P2POINTCNT,EXPNS,ADJ_FACTOR_SUBP,ADJ_FACTOR_MICR,ADJ_FACTOR_MACR
        {k}91,{s}2001,{k}80,60,3,200,1,2,1.5
        {k}92,{s}2001,{k}80,40,2,200,1.25,1.25,1.25""",
    "POP_PLOT_STRATUM_ASSGN": """EVALID,PLT_CN,STRATUM_CN
        {s}2001,{k}01,{k}91
        {s}2001,{k}02,{k}91
        {s}2001,{k}03,{k}91
        {s}2001,{k}04,{k}92
        {s}2001,{k}05,{k}92
        {s}2103,{k}06,{k}93""",
    "PLOT": """CN,STATECD,COUNTYCD,PLOT_STATUS_CD,LON,LAT,MACRO_BREAKPOINT_DIA
        {k}01,{s},1,1,-71.75,41.75,
        {k}02,{s},3,1,-71.65,41.75,24
        {k}03,{s},5,2,-71.55,41.75,
        {k}04,{s},1,1,-71.45,41.75,
        {k}05,{s},3,1,-71.35,41.75,
        {k}06,{s},3,1,-71.35,41.75,""",
    "COND": """PLT_CN,CONDID,COND_STATUS_CD,CONDPROP_UNADJ,PROP_BASIS,FORTYPCD,STDORGCD
        {k}01,1,1,1,SUBP,503,0
        {k}02,1,1,0.5,MACR,103,1
        {k}02,2,2,0.5,MACR,,
        {k}03,1,2,1,SUBP,,
        {k}04,1,1,1,SUBP,505,0
        {k}05,1,1,1,SUBP,999,0
        {k}06,1,1,1,SUBP,503,0""",
    "TREE": """CN,PLT_CN,CONDID,STATUSCD,SPCD,DIA,TPA_UNADJ,CARBON_BG,DRYBIO_AG
        {k}11,{k}01,1,1,833,10,10,100,1000
        {k}12,{k}01,1,1,316,2,50,1,10
        {k}13,{k}01,1,2,833,20,10,900,9000
        {k}14,{k}02,1,1,129,24,1,400,4000
        {k}15,{k}02,2,1,129,12,10,100,1000
        {k}16,{k}04,1,1,833,5,8,50,500
        {k}17,{k}06,1,1,833,10,10,100,1000""",
}


class Inventory(dict):
    """Each table as a list of rows. Keys have sixteen digits, as in today's FIADB."""

    def __init__(self, statecd=44):
        self.key = f"1234567890{statecd:02}12"
        for table, text in _TABLES.items():
            lines = "\n".join(line.strip() for line in text.format(k=self.key, s=statecd).splitlines())
            self[table] = list(csv.DictReader(io.StringIO(lines)))

    def __add__(self, other):
        for table, rows in other.items():
            self[table] += rows
        return self

    def change(self, table, place, **values):
        self[table][place].update(values)
        return self

    def add(self, table, like, **values):
        self[table].append(self[table][like] | values)
        return self

    def without(self, table, *columns):
        self[table] = [{name: row[name] for name in row if name not in columns} for row in self[table]]
        return self

    def save(self, folder, prefix="RI_"):
        folder.mkdir(parents=True, exist_ok=True)
        for table, rows in self.items():
            with (folder / f"{prefix}{table}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
        return folder

    def load(self, db, folder):
        for file in self.save(folder, "").glob("*.csv"):
            db.execute(f"CREATE TABLE {file.stem} AS FROM read_csv('{file}', all_varchar = true)")
        return db


@pytest.fixture(scope="session")
def inventory():
    return Inventory


@pytest.fixture(scope="session")
def tg_per_lb():
    return 0.45359237e-9


@pytest.fixture
def ask(db, tmp_path):
    """`state_root_carbon` over an inventory, as a list of dicts."""

    def run(tables, arguments="baseline := 'fiadb', factors := 'published'"):
        cursor = tables.load(db, tmp_path / "loaded").execute(f"FROM state_root_carbon({arguments})")
        return [dict(zip([column[0] for column in cursor.description], row, strict=True)) for row in cursor.fetchall()]

    return run


@pytest.fixture
def raster(tmp_path):
    """A row of cells of 0.1 degrees from 71.8 W: one for each plot, as far as the values go."""

    def write(name, values):
        profile = {"height": 1, "width": len(values), "count": 1, "dtype": "float64", "crs": "EPSG:4326"}
        with rasterio.open(tmp_path / name, "w", transform=Affine(0.1, 0, -71.8, 0, -0.1, 41.8), **profile) as file:
            file.write(np.array([values], dtype=float), 1)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).parents[2] / "sample_layers"
