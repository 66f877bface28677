"""Simulate felled trees, cores, discs and a laboratory sheet. No value here was measured.

Run it to write the simulated_*.csv files and the empty templates beside it. The tests use the same functions to
check that the known parameters are recovered, so the models are spelled out here apart from the product's.
"""

from pathlib import Path

import numpy as np
import pandas as pd

# ln a, b, c and the SD of ln mass, for kg = a D^b H^c.
ALLOMETRY = {
    "Picea glauca": {
        "wood": (-3.7, 1.70, 1.10, 0.08),
        "bark": (-4.8, 1.65, 0.80, 0.14),
        "branch": (-3.2, 2.70, -0.70, 0.25),
        "foliage": (-2.0, 2.30, -0.80, 0.22),
        "root": (-3.7, 2.20, 0.15, 0.18),
    },
    "Populus tremuloides": {
        "wood": (-3.9, 1.90, 1.00, 0.07),
        "bark": (-4.9, 2.05, 0.65, 0.13),
        "branch": (-4.0, 2.95, -0.70, 0.28),
        "foliage": (-3.4, 2.00, -0.50, 0.25),
        "root": (-3.0, 2.10, 0.00, 0.20),
    },
}
# Alpha and beta of the bole model.
BOLES = {"Pseudotsuga menziesii": (0.37, 0.145), "Abies concolor": (0.32, 0.125)}
DISC_SLOPE = 1.1
BARK_RATIO = 0.18
# Oven-dry carbon fractions, and what each preparation keeps beyond them.
FRACTIONS = {
    "Pseudotsuga menziesii": {"heartwood": 0.502, "sapwood": 0.495, "bark": 0.560},
    "Abies concolor": {"heartwood": 0.494, "sapwood": 0.489, "bark": 0.505},
}
METHOD_EFFECTS = {"oven-dry": 0.0, "vacuum": 0.005, "freeze-dry": 0.008, "mlc": 0.019}
LABORATORY_SD = {"tree": 0.004, "core": 0.003, "residual": 0.003}
_WATER_PER_DRY_MASS = {"oven-dry": 0.005, "vacuum": 0.05, "freeze-dry": 0.03, "mlc": 0.7}
_BORER_CM2 = np.pi * 0.2575**2
_BORER_LENGTH_CM = 30


def _size(random: np.random.Generator, low_cm: float, high_cm: float, tallest_m: float) -> tuple[float, float]:
    dbh_cm = random.uniform(low_cm, high_cm)
    height_m = 1.3 + tallest_m * (1 - np.exp(-1.5 * dbh_cm / tallest_m)) * random.lognormal(0, 0.1)
    return round(dbh_cm, 1), round(height_m, 1)


def _g_cm(species: str, dbh_cm: float, height_m: float, at_m: float) -> float:
    alpha, beta = BOLES[species]
    taper = np.log(1 - (1 - np.exp(-alpha / beta)) * np.cbrt(at_m / height_m))
    return float(np.pi * (dbh_cm * (alpha + beta * taper)) ** 2)


def felled_trees(seed: int = 1, n_trees: int = 30) -> pd.DataFrame:
    random, rows = np.random.default_rng(seed), []
    for species, components in ALLOMETRY.items():
        for _ in range(n_trees):
            dbh_cm, height_m = _size(random, 6, 48, 32)
            masses = {
                f"{name}_kg": round(np.exp(ln_a + random.normal(0, sd)) * dbh_cm**b * height_m**c, 3)
                for name, (ln_a, b, c, sd) in components.items()
            }
            rows.append({"species": species, "dbh_cm": dbh_cm, "height_m": height_m, **masses})
    return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="tree")).reset_index()


def cores(seed: int = 2, n_trees: int = 10) -> pd.DataFrame:
    random, rows = np.random.default_rng(seed), []
    for species in BOLES:
        for tree in range(1, n_trees + 1):
            (dbh_cm, height_m), tree_factor = _size(random, 25, 90, 50), random.normal(1, 0.06)
            for at_m in [1.37, *(round(share * height_m, 1) for share in (0.25, 0.5, 0.75))]:
                g_cm3 = random.normal(0.39, 0.02)
                g_cm = _g_cm(species, dbh_cm, height_m, at_m) * tree_factor * random.normal(1, 0.04)
                radius_cm = np.sqrt(g_cm / g_cm3 / np.pi)
                length_cm = round(min(radius_cm, _BORER_LENGTH_CM) / 5, 2)
                rows += [
                    {
                        "species": species,
                        "tree": tree,
                        "dbh_cm": dbh_cm,
                        "height_m": height_m,
                        "core_height_m": at_m,
                        "inside_diameter_cm": round(2 * radius_cm, 1),
                        "segment": segment,
                        "tissue": "sapwood" if segment <= 2 else "heartwood",
                        "length_cm": length_cm,
                        "dry_mass_g": round(g_cm3 * random.normal(1, 0.05) * length_cm * _BORER_CM2, 4),
                    }
                    for segment in range(1, 6)
                ]
    return pd.DataFrame(rows)


def discs(seed: int = 3, n_trees: int = 5) -> pd.DataFrame:
    random, rows = np.random.default_rng(seed), []
    for species in BOLES:
        for tree in range(101, 101 + n_trees):
            dbh_cm, height_m = _size(random, 25, 45, 50)
            for at_m in [0.3, 1.37, *(round(share * height_m, 1) for share in (0.3, 0.6))]:
                thickness_cm = round(random.uniform(3, 5), 1)
                g_cm = _g_cm(species, dbh_cm, height_m, at_m + thickness_cm / 200)
                wood_g = DISC_SLOPE * g_cm * thickness_cm * random.normal(1, 0.04)
                rows.append(
                    {
                        "species": species,
                        "tree": tree,
                        "dbh_cm": dbh_cm,
                        "height_m": height_m,
                        "disc_height_m": at_m,
                        "thickness_cm": thickness_cm,
                        "wood_mass_g": round(wood_g, 1),
                        "bark_mass_g": round(BARK_RATIO * wood_g * random.normal(1, 0.08), 1),
                    }
                )
    return pd.DataFrame(rows)


def laboratory_sheet(seed: int = 4, n_trees: int = 5) -> pd.DataFrame:
    random, rows = np.random.default_rng(seed), []
    for species, tissues in FRACTIONS.items():
        for tree in range(1, n_trees + 1):
            of_tree = random.normal(0, LABORATORY_SD["tree"])
            for core in (1, 2):
                of_core = of_tree + random.normal(0, LABORATORY_SD["core"])
                for tissue, mean in tissues.items():
                    g_cm3 = round(random.normal(0.39, 0.03), 3)
                    for method, effect in METHOD_EFFECTS.items():
                        fraction = mean + effect + of_core + random.normal(0, LABORATORY_SD["residual"])
                        dry_mg = random.uniform(40, 90)
                        water_mg = dry_mg * _WATER_PER_DRY_MASS[method] * random.uniform(0.7, 1.3)
                        carbon_mg = fraction * dry_mg + 0.00031 * water_mg
                        rows.append(
                            {
                                "species": species,
                                "tree": tree,
                                "core": core,
                                "tissue": tissue,
                                "method": method,
                                "measured_carbon": round(carbon_mg / (dry_mg + water_mg), 5),
                                "remaining_mass_mg": round(dry_mg + water_mg, 3),
                                "oven_dry_mass_mg": round(dry_mg, 3),
                                "density_g_cm3": g_cm3,
                            }
                        )
    return pd.DataFrame(rows)


def write_samples(folder: Path) -> None:
    for simulate in (felled_trees, cores, discs, laboratory_sheet):
        table = simulate()
        table.to_csv(folder / f"simulated_{simulate.__name__}.csv", index=False, lineterminator="\n")
        table.head(0).to_csv(folder / f"template_{simulate.__name__}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_samples(Path(__file__).parent)
