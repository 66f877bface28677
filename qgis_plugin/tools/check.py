"""The algorithm that shows how a layer of stems is read."""

from __future__ import annotations

from ..parameters import with_main
from ..tool import Tool
from .common import CARBON, FORM_OF_A_MAP, MACHINE, PLOT, STEMS, UNITS_OF_A_MAP, stem_table

CHECK = Tool(
    "check",
    "Check a table of stems",
    "Stem maps",
    "check",
    [
        "Shows in the log how a layer is read: the role of each field, the plots, censuses and species, and a short "
        "summary of the stand. It writes nothing.",
        "Each possible problem is listed with the parameters that fix it, the most likely first. Run this on a new "
        "layer before Stem map carbon, with the same parameters.",
    ],
    [STEMS, *with_main(UNITS_OF_A_MAP, stem_table()), *CARBON, *PLOT, *MACHINE],
    "Diameters are in cm, and heights and coordinates in m, unless a field's name or a unit parameter says otherwise.",
    ["None: it calculates no carbon"],
    form=FORM_OF_A_MAP,
)
