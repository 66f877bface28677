"""The cases on published data, and the start of the command line."""

import sqlite3
from collections.abc import Mapping
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path

import pyarrow.parquet as pq

import gistools
from benchmarks import real_inputs
from benchmarks.cache import Inputs, UnavailableError, real_data
from benchmarks.equality import same_numbers
from benchmarks.race import BenchmarkError, Case, Contender, Figures, Verdict, peer, printed, product
from benchmarks.targets import linearity, memory_under, speedup, time_under

TREE_ROWS = 20_000_000
RHODE_ISLAND = 441801


def start(_inputs: Inputs) -> Case:
    def check(folders: Mapping[str, Path]) -> None:
        if "inventory" not in (folders["gistools"] / "printed").read_text():
            raise BenchmarkError("The help lists no commands.")

    return Case("gistools --help", [Contender("gistools", product("--help"))], check, lambda f: [time_under(f, 0.3)])


def scbi(inputs: Inputs) -> Case:
    census, species = real_data("scbi/scbi.stem2.rdata"), real_data("scbi/scbi.spptable.csv")
    options = (
        *("--species-table", species, "--dbh-unit", "mm", "--equations", "lambert2005", "--extent", "0,0,400,640"),
        *("--crs", "EPSG:26917", "--origin", "747386.56,4308505.53", "--azimuth", "-1.42", "-o", "out.gpkg"),
    )
    contenders = [
        Contender("gistools", product("stems", inputs.made("scbi.csv", real_inputs.write_census, census), *options)),
        Contender("gistools from the R file", product("stems", census, *options)),
    ]

    def check(folders: Mapping[str, Path]) -> None:
        for name, folder in folders.items():
            with closing(sqlite3.connect(folder / "out.gpkg")) as package:
                found = package.execute("SELECT count(*), round(sum(c_species_kg)) FROM trees").fetchone()
            # As in tests/validation/test_carbon.py.
            same_numbers(f"The count or carbon of the trees of {name}", found, (45_355, 2_976_578))

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        ratio = figures["gistools from the R file"].wall_s / figures["gistools"].wall_s
        from_r = Verdict("From the R file, at most 1.5 times the time from CSV", f"{ratio:.2f} times", ratio <= 1.5)
        return [time_under(figures, 3), from_r]

    return Case("SCBI, from CSV and from its R file to a GeoPackage", contenders, check, judge)


def state(inputs: Inputs) -> Case:
    if find_spec("pyfia") is None:
        raise UnavailableError("it needs pyfia, which the extra `bench` installs")
    database = inputs.made("rhode_island.duckdb", real_inputs.write_database, real_data("fia/RI_nsvb_2025"))
    options = ["--evalid", RHODE_ISLAND, "--baseline", "fiadb", "--factors", "published"]
    contenders = [
        Contender("gistools", product("inventory", database, *options, "--write", "states", "-o", "out.csv", "--json")),
        Contender("pyfia", peer("pyfia_estimate", database, RHODE_ISLAND)),
    ]

    def check(folders: Mapping[str, Path]) -> None:
        for name, value in printed(folders["pyfia"]).items():
            same_numbers(name, printed(folders["gistools"])[name], value)

    title = "Rhode Island's root carbon, from tables in DuckDB"
    return Case(title, contenders, check, lambda figures: [speedup(figures, "pyfia", 1)])


def nation(inputs: Inputs) -> Case:
    wyoming, n_rows = real_data("fia/WY_nsvb_2024"), inputs.sized(TREE_ROWS)
    mat = next(real_data("climate").glob("PRISM_tmean_*.bil"))
    states = sorted(inputs.made(f"nation_{n_rows}", real_inputs.write_nation, wyoming, n_rows).iterdir())
    sizes = {f"{count} states": count for count in (12, 24, 48)}
    contenders = [
        Contender(name, product("inventory", *states[:count], "--mat", mat, "-o", "out"), is_slow=True)
        for name, count in sizes.items()
    ]

    def check(folders: Mapping[str, Path]) -> None:
        real = gistools.inventory_carbon(wyoming, mat=mat).summary
        for name, count in sizes.items():
            found = pq.read_table(folders[name] / "out" / "states.parquet")
            for column in ("forest_ha", "bgc_base_tg", "bgc_clim_tg"):
                same_numbers(f"{column} of {name}", found[column], [real[column]] * count)

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        return [linearity(figures, sizes), memory_under(figures, 4)]

    return Case(f"An inventory of about {n_rows:,} tree rows, CSV to every layer", contenders, check, judge)
