"""Stem map carbon's command, with the form that a cruise needs."""

from copy import copy
from dataclasses import replace

from ..parameters import Parameter
from .stems import STEM_CARBON

_MAIN = (
    "INPUT PLOT SPECIES DBH DBH_UNIT PLOT_AREA PLOT_RADIUS BAF PLOTS CRS STANDS STRATUM EQUATIONS LOCATION OUTPUT "
    "REPORT"
)
_LABELS = {"STRATUM": "Stand (stratum) field", "OUTPUT": "Cruise carbon"}


def _parameters() -> list[Parameter]:
    """Every parameter of Stem map carbon. The advanced ones keep their order, which is that of the lists of sets."""
    main = _MAIN.split()
    parameters = [copy(parameter) for parameter in STEM_CARBON.parameters]
    for parameter in parameters:
        parameter.is_advanced = parameter.id not in main
        parameter.label = _LABELS.get(parameter.id, parameter.label)
    return parameters


CRUISE_CARBON = replace(
    STEM_CARBON,
    name="cruisecarbon",
    title="Cruise carbon",
    about=[
        "Computes the carbon per hectare of each sample plot, and the mean of the plots with its sampling interval.",
        "Give one of the plots' area, their radius, or the prism's basal area factor. A field that holds the area, "
        "the factor or the trees per hectare is found by its name.",
        "Give the list of plots, so that plots without trees count too. With their centres, the plots are mapped.",
        "Give the stands as polygons, and the layer strata maps each stand's mean and has its total. A plot is in the "
        "stand that holds its centre; if the plots are not on a map, the stand field is matched with the polygons' "
        "names. Without polygons, the list of plots may have the fields stratum and stratum_area_ha.",
    ],
    parameters=_parameters(),
    form=_MAIN,
    shown="strata plots subplots trees",
    numbers={
        **STEM_CARBON.numbers,
        "mean_c_species_t_ha": "Mean woody carbon of the plots (t/ha)",
        "stratified_c_species_t": "Woody carbon of the stands (t)",
    },
)

TOOLS = (CRUISE_CARBON,)
