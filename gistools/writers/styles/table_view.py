"""How QGIS shows the computed fields: short headings, rounded numbers and map tips. The stored values stay whole."""

import re
from collections.abc import Mapping
from functools import lru_cache

from gistools.writers.styles.aliases import alias_of

# An alias is a phrase for a report. A column's heading and a legend have room for about 30 letters.
_SHORTER = {
    r"Woody carbon, (\S+) fraction": r"Woody C, \1",
    r"Carbon, species minus (\S+) fraction": r"Species minus \1",
    r"Woody biomass, trees of 10 cm and over": "Woody, DBH ≥ 10 cm",
    r"Woody biomass, trees under 10 cm": "Woody, DBH < 10 cm",
    r"Root carbon, adjusted against baseline": "Root C adjustment",
    r"Root carbon, change due": "Change due",
    r"Diameter at breast height": "DBH",
    r"Quadratic mean diameter": "QMD",
    r"Mean annual temperature": "Temperature",
    r"Coverage \(.*": "Coverage (0 to 1)",
    r"Outside the equation's fitted range": "Outside range",
    r"Tree density \(trees/(\w+)\)": r"Trees/\1",
    r"Corrected net change in carbon": "Corrected net C",
    r"the \S+ fraction underestimates": "higher",
    r"the \S+ fraction overestimates": "lower",
    r"(more|less) than (the )?\w+": r"\1",
    r"^Residual(?= \(t/)": "Plot minus model",
    r"standard error": "SE",
    r"standard deviation": "SD",
    r"(lower|upper) limit": r"\1",
    r"share, 0 to 1": "0 to 1",
    r"(?<= )carbon\b": "C",
}
# The first ending that fits gives the decimals. Numbers without a unit, such as coefficients, are not rounded.
_DECIMALS = {
    r"_(tg|g_cm3|m3)": 4,
    r"trees_(ha|ac)|_(cm|in|ft|pct)|mat_c": 1,
    r"_(t|m3|m2|ft3|ft2)_(ha|ac)(_yr)?|_(kg|cm|in)_yr|_(kg|m|m2|ft2|km)": 2,
    r"coverage|_(t|t_yr|ha|ac|share)": 3,
}
_IN_TIPS = ("n_trees", "n_plots", "basal_area_m2_ha", "c_species_t_ha", "dbh_cm", "c_species_kg")


@lru_cache(maxsize=1024)
def shortened(alias: str) -> str:
    """A heading for a narrow column.

    >>> shortened("Woody carbon, species fraction, standard error (t/ha)")
    'Woody C, species, SE (t/ha)'
    """
    for pattern, short in _SHORTER.items():
        alias = re.sub(pattern, short, alias)
    return alias


def width_px(heading: str) -> int:
    """QGIS makes every column 100 pixels wide, which cuts off both ends of a longer heading."""
    return max(100, 8 * len(heading) + 10)


@lru_cache(maxsize=1024)
def decimals_of(name: str) -> int | None:
    return next((n for ending, n in _DECIMALS.items() if re.search(f"(?:{ending})$", name)), None)


def map_tip(mapped: str, kinds: Mapping[str, str]) -> str:
    """HTML with QGIS's expressions: a feature's main figures, and the one that the map shows."""
    names = [name for name in dict.fromkeys([*_IN_TIPS, mapped]) if name in kinds and alias_of(name)]
    return "<br>".join(f"{_escaped(shortened(alias_of(name)))}: <b>{_value(name, kinds[name])}</b>" for name in names)


def _value(name: str, kind: str) -> str:
    # Text may be a user's, and must not become HTML.
    if kind == "text":
        return f"""[% replace("{name}", array('&', '<'), array('&amp;', '&lt;')) %]"""
    places = 0 if kind == "integer" else decimals_of(name) or 2
    return f'[% format_number("{name}", {places}) %]'


def _escaped(text: str) -> str:
    return text.replace("<", "&lt;")
