"""The cases on simulated stems."""

from collections.abc import Mapping
from pathlib import Path

import duckdb

import gistools
from benchmarks import stands
from benchmarks.cache import Inputs
from benchmarks.equality import same_layers, same_numbers
from benchmarks.nsvb_check import nsvb_totals
from benchmarks.race import Case, Contender, Figures, Verdict, peer, printed, product
from benchmarks.targets import linearity, memory_under, slowdown, speedup
from gistools.core.quoting import literal

_STEMS, _POLYGONS = 10_000_000, 100_000
_WITHOUT_JOIN = "GeoPandas without a spatial join"
_CARBON_KG = (
    "fraction * (wood_a * pow(dbh_cm, wood_b) + bark_a * pow(dbh_cm, bark_b) + branch_a * pow(dbh_cm, branch_b))"
)


def _stems(inputs: Inputs, n_stems: int) -> Path:
    return inputs.made(f"stems_{n_stems}.parquet", stands.write_stems, n_stems)


def _coefficients(inputs: Inputs) -> Path:
    return inputs.made("coefficients.parquet", stands.write_coefficients)


def _extent(n_stems: int) -> str:
    return ",".join(map(str, stands.extent(n_stems)))


def _stems_command(stems: Path, *options: object) -> list[object]:
    return product("stems", stems, "--crs", stands.CRS, "-o", "out", "--json", *options)


def _cells_command(stems: Path, n_stems: int, *options: object) -> list[object]:
    return _stems_command(stems, "--extent", _extent(n_stems), "--write", "subplots,hectares", *options)


def _totals(folder: Path, layer: str) -> object:
    """The count and the carbon in a layer."""
    file, n_trees = folder / "out" / f"{layer}.parquet", "1" if layer == "trees" else "n_trees"
    return duckdb.execute(f"SELECT sum({n_trees}), sum(c_species_kg) FROM {literal(file)}").fetchone()


def _default_totals(inputs: Inputs, n_stems: int) -> object:
    joined = f"{literal(_stems(inputs, n_stems))} JOIN {literal(_coefficients(inputs))} USING (species)"
    return duckdb.execute(f"SELECT count(*), sum({_CARBON_KG}) FROM {joined}").fetchone()


def _check_layers(folders: Mapping[str, Path]) -> None:
    for name in folders.keys() - {"gistools"}:
        same_layers(folders["gistools"] / "out", folders[name] / "out")


def cells(inputs: Inputs) -> Case:
    n_stems = inputs.sized(_STEMS)
    arguments = [_stems(inputs, n_stems), _coefficients(inputs), _extent(n_stems), "out"]

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        return [slowdown(figures, "bare query", 1.5), speedup(figures, _WITHOUT_JOIN, 2.5)]

    contenders = [
        Contender("gistools", _cells_command(_stems(inputs, n_stems), n_stems)),
        Contender("bare query", peer("bare_query", *arguments)),
        Contender(_WITHOUT_JOIN, peer("geopandas_script", "index", *arguments), is_slow=True),
    ]
    return Case(f"{n_stems:,} stems, Parquet to subplots and hectares", contenders, _check_layers, judge)


def cells_by_join(inputs: Inputs) -> Case:
    """Apart from `cells`, because this peer takes longer than all of those together."""
    n_stems = inputs.sized(_STEMS)
    theirs = peer("geopandas_script", "join", _stems(inputs, n_stems), _coefficients(inputs), _extent(n_stems), "out")
    contenders = [
        Contender("gistools", _cells_command(_stems(inputs, n_stems), n_stems)),
        Contender("GeoPandas", theirs, is_slow=True),
    ]

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        share = figures["gistools"].peak_mb / figures["GeoPandas"].peak_mb
        memory = Verdict("A tenth of the memory of GeoPandas", f"{share:.3f}", share <= 0.1)
        return [speedup(figures, "GeoPandas", 10), memory]

    return Case(f"{n_stems:,} stems to subplots and hectares, beside a spatial join", contenders, _check_layers, judge)


def auto(inputs: Inputs) -> Case:
    """The stems stand in the state of New York, where auto takes NSVB for a tree with a height."""
    n_stems = inputs.sized(_STEMS)
    stems = inputs.made(f"stems_heights_{n_stems}.parquet", stands.write_stems_with_heights, _stems(inputs, n_stems))
    contenders = [
        Contender("gistools", _cells_command(stems, n_stems, "--equations", "auto")),
        Contender("default equations", _cells_command(stems, n_stems)),
    ]

    def check(folders: Mapping[str, Path]) -> None:
        expected = {"gistools": nsvb_totals(stems), "default equations": _default_totals(inputs, n_stems)}
        for name, folder in folders.items():
            for layer in ("subplots", "hectares"):
                same_numbers(f"The count or carbon in the {layer} of {name}", _totals(folder, layer), expected[name])

    title = f"{n_stems:,} stems with heights, to subplots and hectares under --equations auto"
    return Case(title, contenders, check, lambda figures: [slowdown(figures, "default equations", 1.5)])


def polygons(inputs: Inputs) -> Case:
    n_stems, n_polygons = inputs.sized(_STEMS), max(2, inputs.sized(_POLYGONS))
    shapes = inputs.made(f"polygons_{n_stems}_{n_polygons}.parquet", stands.write_polygons, n_stems, n_polygons)
    theirs = peer("geopandas_script", "polygons", _stems(inputs, n_stems), _coefficients(inputs), shapes, "out")
    contenders = [
        Contender("gistools", _stems_command(_stems(inputs, n_stems), "--subplots", shapes, "--write", "subplots")),
        Contender("GeoPandas", theirs, is_slow=True),
    ]
    title = f"{n_stems:,} stems into {n_polygons:,} irregular polygons"
    return Case(title, contenders, _check_layers, lambda figures: [speedup(figures, "GeoPandas", 4)])


def _write_database(path: Path, stems: Path, coefficients: Path) -> None:
    with duckdb.connect(path) as db:
        db.execute(f"CREATE TABLE stems AS SELECT species, dbh_cm FROM {literal(stems)}")
        db.execute(f"CREATE TABLE coefficients AS FROM {literal(coefficients)}")


def function(inputs: Inputs) -> Case:
    n_stems = inputs.sized(_STEMS)
    database = inputs.made(f"stems_{n_stems}.duckdb", _write_database, _stems(inputs, n_stems), _coefficients(inputs))
    gistools.init_database(database)
    queries = {
        "gistools": "SELECT sum(tree_carbon(species, dbh_cm)) FROM stems",
        "hand-written join": f"SELECT sum({_CARBON_KG}) FROM stems JOIN coefficients USING (species)",
    }
    return Case(
        f"tree_carbon over {n_stems:,} rows",
        [Contender(name, peer("one_query", database, query)) for name, query in queries.items()],
        lambda folders: same_numbers("The carbon", *(printed(folder)[0] for folder in folders.values())),
        lambda figures: [slowdown(figures, "hand-written join", 2)],
    )


def growth(inputs: Inputs) -> Case:
    sizes = {f"{count:,} stems": count for count in map(inputs.sized, (_STEMS // 10, _STEMS, _STEMS * 10))}
    contenders = [
        Contender(name, _stems_command(_stems(inputs, count), "--extent", _extent(count)), is_slow=count >= _STEMS)
        for name, count in sizes.items()
    ]

    def check(folders: Mapping[str, Path]) -> None:
        for name, count in sizes.items():
            expected = _default_totals(inputs, count)
            for layer in ("trees", "subplots", "hectares", "species", "stand_table"):
                same_numbers(f"The count or carbon in the {layer} of {name}", _totals(folders[name], layer), expected)

    def judge(figures: Mapping[str, Figures]) -> list[Verdict]:
        return [linearity(figures, sizes), memory_under(figures, 2)]

    return Case("Parquet to every layer, the trees included", contenders, check, judge)
