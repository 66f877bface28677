"""Units as people write them, in a column's name or in a row of units."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

LENGTH_M = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254, "ft": 0.3048}
AREA_M2 = {"m2": 1.0, "ha": 10_000.0, "ac": 4046.8564224, "ft2": 0.09290304}
PER_HA = {"ha": 1.0, "ac": AREA_M2["ha"] / AREA_M2["ac"]}
BAF_M2_HA = {"m2/ha": 1.0, "ft2/ac": AREA_M2["ft2"] * PER_HA["ac"]}
ANGLE_DEG = {"deg": 1.0, "gon": 0.9, "rad": 57.29577951308232}
DENSITY_G_CM3 = {"g/cm3": 1.0, "kg/m3": 0.001}
FRACTION = {"fraction": 1.0, "%": 0.01}
MASS_KG = {"g": 0.001, "kg": 1.0, "t": 1000.0, "lb": 0.45359237}

_SPELLINGS = {
    "mm": "mm|millimet(er|re)s?",
    "cm": "cms?|centimet(er|re)s?",
    "dm": "dm|decimet(er|re)s?",
    "m": "m|met(er|re)s?",
    "in": "ins?|inch(es)?|po|pouces?",
    "ft": "ft|feet|foot|pi|pieds?",
    "m2": "m2|sqm|squaremet(er|re)s?",
    "ft2": "ft2|sqft|squarefeet",
    "ha": "(n|trees|stems|tiges)?(per|par)?(ha1?|hectares?)",
    "ac": "(n|trees|stems)?(per)?(ac1?|acres?)",
    "m2/ha": "(m2|sqm)(per)?(ha1?|hectare)|metric",
    "ft2/ac": "(ft2|sqft)(per)?(ac1?|acre)",
    "deg": "deg|degrees?|degres?|dd|decimaldegrees",
    "gon": "gons?|gr|grads?|grades?",
    "rad": "rad|radians?",
    "g/cm3": "g(per)?(cm3|cc|ml)|[tm]g?m3",
    "kg/m3": "kg(per)?m3",
    "%": "pct|pc|perc|percent|percentage",
    "fraction": "frac|fraction|prop|proportion",
    "g": "g|grams?",
    "kg": "kg|kilograms?",
    "t": "t|tonnes?",
    "lb": "lbs?|pounds?",
}
_SIGNS = {"%": " pct ", "°": " deg ", '("': " in ", "('": " ft "}


def words_of(text: str) -> list[str]:
    """Lower-case words and numbers, without accents.

    >>> words_of("stemDiamètre_2018 (cm)")
    ['stem', 'diametre', '2018', 'cm']
    """
    return list(_words_of(text))


# Each column's name is asked about some dozens of times.
@lru_cache(maxsize=8192)
def _words_of(text: str) -> tuple[str, ...]:
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold()))


def read_unit(text: str, units: Mapping[str, float]) -> str | None:
    """Which of `units` the text spells, if any.

    >>> read_unit("(inches)", LENGTH_M), read_unit("en cm", LENGTH_M), read_unit("kg", LENGTH_M)
    ('in', 'cm', None)
    """
    key = "".join(words_of(text))
    return next((unit for unit in units if re.fullmatch(f"(in|en)?({_SPELLINGS[unit]})", key)), None)


def converted(sql: str, factor: float) -> str:
    """SQL for a value times a unit's factor, such that 0.29 m is 29 cm and not a hair less."""
    if factor == 1:
        return sql
    if round(1 / factor, 9).is_integer():
        return f"({sql} / {round(1 / factor)})"
    return f"round({sql} * {factor!r}::DOUBLE, 10)"
