"""The algorithms keep up with the commands."""

from dataclasses import fields

import pytest
from typer.main import get_command

from gistools.cli import build_app, command_names
from gistools.core.options import Options, flag
from gistools.inventory.attributes import all_attributes
from gistools.stemtable.role_names import STEM_ROLES

NO_ALGORITHM = {"demo", "download", "init", "plugin"}
# QGIS chooses the layer, asks before it replaces a file, adds to one with Package layers, and has no use for the rest.
NO_PARAMETER = {"--layer", "--overwrite", "--append", "--prefix", "--json", "--scheduler"}


@pytest.fixture(scope="module")
def tools(shared_desktop):
    def describe(q):
        from gistools.tools import TOOLS

        registry = q.core.QgsApplication.processingRegistry()
        return {
            tool.name: {
                "name": tool.name,
                "command": tool.command,
                "help": registry.algorithmById(f"gistools:{tool.name}").shortHelpString(),
                "defined": [p.name() for p in registry.algorithmById(f"gistools:{tool.name}").parameterDefinitions()],
                "parameters": [vars(parameter) for parameter in tool.parameters],
            }
            for tool in TOOLS
        }

    return shared_desktop(describe)


@pytest.fixture(scope="module")
def commands():
    return get_command(build_app(command_names())).commands


def test_every_command_that_makes_a_layer_or_report_has_an_algorithm(tools, commands):
    assert {tool["command"] for tool in tools.values()} == set(commands) - NO_ALGORITHM
    assert {tool["name"] for tool in tools.values()} == {
        *("stemcarbon", "attachcarbon", "aggregate", "sampleclimate", "inventory", "sql", "species"),
        "cruisecarbon",
        "upscale",
        "equations",
        "estimate",
        *("check", "compare", "change", "fit", "fitbole", "fractions", "report"),
    }


def test_every_flag_can_be_reached_and_no_other(tools, commands):
    unmatched = {}
    for algorithm, tool in tools.items():
        flags = {name for option in commands[tool["command"]].params for name in option.opts if name.startswith("--")}
        unmatched[algorithm] = (flags - NO_PARAMETER) ^ {p["flag"] for p in tool["parameters"] if p["flag"]}
    assert {command: flags for command, flags in unmatched.items() if flags} == {}


def test_ids_and_labels_are_unique(tools):
    for tool in tools.values():
        assert sorted(tool["defined"]) == sorted(parameter["id"] for parameter in tool["parameters"])
        assert len({parameter["label"] for parameter in tool["parameters"]}) == len(tool["parameters"])


def test_every_role_has_a_picker(tools):
    assert {p["role"] for p in tools["stemcarbon"]["parameters"] if "role" in p} == set(STEM_ROLES)


def test_stem_carbon_needs_little_and_shows_little(tools):
    parameters = tools["stemcarbon"]["parameters"]
    assert [p["id"] for p in parameters if p["required"]] == ["INPUT", "OUTPUT"]
    assert [p["id"] for p in parameters if not p["is_advanced"]] == [
        *("INPUT", "SPECIES", "DBH", "DBH_UNIT", "STATUS", "HEIGHT_UNIT", "XY_UNIT", "SPECIES_TABLE", "EQUATIONS"),
        *("LOCATION", "CRS", "BOUNDARY", "SUBPLOT_SIZE", "OUTPUT", "REPORT"),
    ]


def test_defaults_and_choices_are_the_engines(tools, commands):
    specs = {}
    for group in Options.__subclasses__():
        for spec in fields(group):
            specs.setdefault(flag(spec.name), []).append(spec)
    for tool in tools.values():
        for parameter in tool["parameters"]:
            known = specs.get(parameter["flag"], [])
            # Only the dialog opens with the equations of the place.
            if parameter.get("default") and (parameter["id"], parameter["default"]) != ("EQUATIONS", "auto"):
                assert any(spec.default in (parameter["default"], (parameter["default"],)) for spec in known), parameter
            if "choices" in parameter and all("|" in spec.metadata["metavar"] for spec in known):
                assert "|".join(parameter["choices"]) in [spec.metadata["metavar"] for spec in known]


def test_the_built_in_sets_are_offered(tools, db):
    choices = {p["id"]: set(p.get("choices", ())) for p in tools["compare"]["parameters"]}
    for name, table in [("AGAINST", "models WHERE _part = 'shoot'"), ("AGAINST_FRACTIONS", "fraction_sets")]:
        assert choices[name] == {row[0] for row in db.sql(f"FROM _gistools.{table}").fetchall()}


def test_help_gives_units_and_sources(tools):
    assert all("<b>Units.</b>" in tool["help"] and "<b>Sources.</b>" in tool["help"] for tool in tools.values())


def test_every_attribute_of_the_inventory_is_offered(tools):
    [choices] = [p["choices"] for p in tools["estimate"]["parameters"] if p["id"] == "ATTRIBUTES"]
    assert list(choices) == list(all_attributes())
