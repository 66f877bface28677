"""Dialogs, maps, models and batches."""

from pathlib import Path

import pytest

import gistools

DIFFERENCES = {f"Species minus {level}" for level in ("IPCC", "biome", "division", "50%")}
LEVEL_OF = {"IPCC": "ipcc", "biome": "biome", "division": "division", "50%": "half"}


def assert_both_signs(colours, subplots, level):
    """Every whole subplot is reddish above zero and bluish below."""
    differences = {str(row["subplot_id"]): row[f"diff_{level}_t_ha"] for row in subplots}
    signs = {cell: (red > blue) - (red < blue) for cell, (red, _, blue) in colours.items()}
    assert signs == {cell: (differences[cell] > 0) - (differences[cell] < 0) for cell in colours}
    assert min(list(signs.values()).count(sign) for sign in (1, -1)) > 10


@pytest.fixture
def small(tmp_path):
    path = tmp_path / "small.csv"
    path.write_text("species,dbh,x,y\nred maple,20,1,1\nbalsam fir,30,30,30\n")
    return path


@pytest.fixture(scope="module")
def tutorial(shared_desktop):
    """What the tutorial's steps show, with the real engine. Its 40,000 stems are calculated once."""

    def use(q):
        plugin = q.plugins["gistools"]
        actions = {action.text(): action for action in plugin.actions}
        actions["Load the sample"].trigger()
        actions["Stem map carbon…"].trigger()
        opened_with = plugin.dialog.createProcessingParameters()
        results = q.press_run(plugin.dialog)
        plugin.dialog.close()
        group = q.project.layerTreeRoot().children()[0]
        layers = {node.name(): node.layer() for node in group.children()}
        subplots, manager = layers["subplots"], layers["subplots"].styleManager()
        seen = {
            "pickers": [opened_with[name] or None for name in ("SPECIES", "DBH", "STATUS", "HEIGHT", "EQUATIONS")],
            "output": results["OUTPUT"],
            "group": [group.name(), *layers],
            "visible": [node.name() for node in group.children() if node.isVisible()],
            "styles": manager.styles(),
            "style": manager.currentStyle(),
            "colours": q.colours_of(subplots),
            "alias": subplots.attributeAlias(subplots.fields().indexOf("basal_area_m2_ha")),
            "widths": {column.name: column.width for column in subplots.attributeTableConfig().columns()},
            "size": layers["trees"].renderer().symbols(q.core.QgsRenderContext())[0].dataDefinedSize().asExpression(),
        }
        manager.setCurrentStyle("Species minus biome")
        seen["legend"] = [item.label() for item in subplots.renderer().legendSymbolItems()]
        q.delete_closed_windows()
        q.project.clear()
        return seen

    return shared_desktop(use)


def test_from_the_menu_to_the_map(tutorial, rows_of):
    seen = tutorial
    assert seen["pickers"] == ["species", "dbh_cm", "status", None, "auto"]
    assert seen["group"][:5] == ["Carbon", "trees", "excluded", "subplots", "hectares"]
    assert seen["visible"] == ["subplots"]
    assert set(seen["styles"]) == {*DIFFERENCES, "Carbon stock"}
    assert_both_signs(seen["colours"], rows_of(seen["output"], "subplots"), LEVEL_OF[seen["style"].split()[-1]])
    assert seen["alias"] == "Basal area (m²/ha)"
    assert list(seen["widths"])[:2] == ["fid", "subplot_id"]
    assert seen["widths"]["basal_area_m2_ha"] > seen["widths"]["area_m2"] == 100
    assert "dbh_cm" in seen["size"]
    assert (seen["legend"][0], seen["legend"][1].partition(": ")[2]) == ("Species minus biome (t/ha)", "higher")


def test_the_commands_geopackage_is_styled_without_the_plugin(qgis, tutorial, rows_of):
    def open_it(q, path):
        q.utils.unloadPlugin("gistools")
        try:
            has_provider = q.core.QgsApplication.processingRegistry().providerById("gistools") is not None
            layer = q.add(f"{path}|layername=subplots")
            return has_provider, q.colours_of(layer), layer.renderer().legendSymbolItems()[0].label()
        finally:
            assert q.utils.loadPlugin("gistools") and q.utils.startPlugin("gistools")

    path = tutorial["output"]
    has_provider, colours, heading = qgis(open_it, path)
    assert not has_provider
    [level] = [level for words, level in LEVEL_OF.items() if words in heading]
    assert_both_signs(colours, rows_of(path, "subplots"), level)


def test_an_edit_in_a_form_stores_no_rounded_number(qgis, small, rows_of, tmp_path):
    def edit(q, path):
        from qgis.gui import QgsAttributeForm

        layer = q.add(f"{path}|layername=trees")
        layer.startEditing()
        form = QgsAttributeForm(layer, layer.getFeature(1))
        form.changeAttribute("species", "checked")
        return form.save() and layer.commitChanges()

    path = tmp_path / "edited.gpkg"
    gistools.stem_carbon(small).to_file(path, write="trees")
    first, second = rows_of(path, "trees")
    assert qgis(edit, path)
    assert rows_of(path, "trees") == [first | {"species": "checked"}, second]


def test_a_saved_model_chains_attach_into_aggregate(qgis, samples, assert_as_command, cli, tmp_path):
    def run(q, stems, polygons, path):
        core = q.core
        source = core.QgsProcessingModelChildParameterSource
        model = core.QgsProcessingModelAlgorithm("chain", "tests")
        model.addModelParameter(
            core.QgsProcessingParameterFeatureSource("STEMS"), core.QgsProcessingModelParameter("STEMS")
        )
        attach, total = (core.QgsProcessingModelChildAlgorithm(f"gistools:{n}") for n in ("attachcarbon", "aggregate"))
        attach.setChildId("attach")
        attach.addParameterSources("INPUT", [source.fromModelParameter("STEMS")])
        attach.addParameterSources("EQUATIONS", [source.fromStaticValue("jenkins2003")])
        total.setChildId("sum")
        total.addParameterSources("INPUT", [source.fromChildOutput("attach", "TREES")])
        total.addParameterSources("POLYGONS", [source.fromStaticValue(polygons)])
        output = core.QgsProcessingModelOutput("Stands")
        output.setChildId("sum")
        output.setChildOutputName("OUTPUT")
        total.setModelOutputs({"Stands": output})
        model.addChildAlgorithm(attach)
        model.addChildAlgorithm(total)
        model.toFile(path)
        saved = core.QgsProcessingModelAlgorithm()
        saved.fromFile(path)
        saved.setProvider(core.QgsApplication.processingRegistry().providerById("model"))
        dialog = q.processing.createAlgorithmDialog(saved, {"STEMS": q.add(stems)})
        results = q.press_run(dialog)
        dialog.close()
        group = q.project.layerTreeRoot().children()[0]
        return saved.validate(), results["sum:Stands"], group.name(), group.children()[0].layer().renderer().type()

    stems, polygons = samples / "lakeside_hectare_2019.csv", samples / "lakeside_hectare_boundary.geojson"
    validity, output, group, renderer = qgis(run, stems, polygons, tmp_path / "chain.model3")
    assert (validity, group, renderer) == ([True, []], "Stands", "RuleRenderer")
    assert cli("attach", stems, "--equations", "jenkins2003", "-o", tmp_path / "trees.gpkg").code == 0
    assert_as_command(output, "aggregate", tmp_path / "trees.gpkg", polygons)


def test_a_batch_loads_a_group_for_each_row(qgis, small, tmp_path):
    def run(q, stems, folder):
        from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

        algorithm = q.core.QgsApplication.processingRegistry().createAlgorithmById("gistools:stemcarbon")
        dialog = BatchAlgorithmDialog(algorithm, q.utils.iface.mainWindow())
        panel = dialog.mainWidget()
        panel.addRow()
        for row, size in enumerate([10, 20]):
            values = {"INPUT": stems, "SUBPLOT_SIZE": size, "WRITE": "subplots,summary"}
            for wrapper in panel.wrappers[row]:
                name = wrapper and wrapper.parameterDefinition().name()
                if name in values:
                    wrapper.setParameterValue(values[name], q.core.QgsProcessingContext())
            panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"]).setValue(
                f"{folder}/{size}.gpkg"
            )
        panel.checkLoadLayersOnCompletion.setChecked(True)
        dialog.show()
        dialog.runAlgorithm()
        # Later versions of QGIS run the rows in the background.
        q.wait_until(dialog.runButton().isEnabled)
        dialog.close()
        groups = q.project.layerTreeRoot().findGroups()
        return {g.name(): [n.layer().featureCount() for n in g.children() if n.name() == "subplots"] for g in groups}

    assert qgis(run, small, tmp_path) == {"10": [9], "20": [4]}


def test_a_second_run_to_an_open_file_shows_the_new_numbers(qgis, small, tmp_path):
    def run(q, stems, output):
        def look():
            [group], [trees], [cells] = (
                q.project.layerTreeRoot().findGroups(),
                q.project.mapLayersByName("trees"),
                q.project.mapLayersByName("subplots"),
            )
            return {
                "diameters": [tree["dbh_cm"] for tree in trees.getFeatures()],
                "has_errors": "c_species_se_kg" in trees.fields().names(),
                "group": [group.name(), len(group.children())],
                "styles": cells.styleManager().styles(),
                "legend": cells.renderer().legendSymbolItems()[1].label(),
            }

        first = q.run("stemcarbon", INPUT=stems, OUTPUT=output, DBH_UNIT="mm", load=True)
        q.project.mapLayersByName("subplots")[0].styleManager().addStyleFromLayer("Mine")
        before = look()
        q.run("stemcarbon", INPUT=stems, OUTPUT=output, UNCERTAINTY=True, load=True)
        return first, before, look()

    first, before, after = qgis(run, small, tmp_path / "plot.gpkg")
    assert (before["diameters"], after["diameters"]) == ([2, 3], [20, 30])
    assert (before["has_errors"], after["has_errors"]) == (False, True)
    assert before["group"] == after["group"] == ["plot", 8]
    assert set(before["styles"]) == set(after["styles"]) == {*DIFFERENCES, "Carbon stock", "Mine"}
    assert before["legend"] != after["legend"]
    assert first["steps"][0] == "Reading small.csv"
    assert any(warning.startswith("Without “Plot rectangle” or “Plot boundary”") for warning in first["warnings"])


def test_reports_reach_the_results_viewer(qgis, cli, tmp_path):
    def run(q, stems, tables):
        from processing.core.ProcessingResults import resultsList

        n_of_other_tests = len(resultsList.getResults())
        dialog = q.processing.createAlgorithmDialog(
            "gistools:stemcarbon", {"INPUT": stems, "PLOT_AREA": 400, "REPORT": "TEMPORARY_OUTPUT"}
        )
        output = q.press_run(dialog)["OUTPUT"]
        dialog.close()
        dialog = q.processing.createAlgorithmDialog("gistools:report", {"AREA": 1234, "TABLES": tables})
        q.press_run(dialog)
        dialog.close()
        return output, [result.filename for result in resultsList.getResults()[n_of_other_tests:]]

    stems, tables, expected = tmp_path / "stems.csv", tmp_path / "tables", tmp_path / "expected"
    # With no coordinates there are no maps to draw, which would take most of the time.
    stems.write_text("species,dbh\nred maple,20\nbalsam fir,30\n")
    tables.mkdir()
    (tables / "mine.txt").touch()
    output, pages = qgis(run, stems, tables)
    assert ["1,234 ha" in Path(page).read_text(encoding="utf-8") for page in pages] == [False, True]
    assert cli("report", output, "-o", tmp_path / "page.html", "--area", 1234, "--tables", expected).code == 0
    written, wanted = ({path.name: path.read_bytes() for path in folder.iterdir()} for folder in (tables, expected))
    assert written == wanted | {"mine.txt": b""}
    assert "distributions.csv" in written


def test_every_dialog_opens_with_nothing_set_but_the_engines_defaults(qgis, small, samples):
    def open_all(q, path, raster):
        from gistools.tools import TOOLS

        layer, commands = q.add(path), {}
        also = {"sql": {"QUERY": "SELECT 1"}, "inventory": {"INPUT": path}, "sampleclimate": {"MAT_TEXT": "8"}}
        also |= {"aggregate": {"POLYGONS": path}, "estimate": {"INPUT": path}, "upscale": {"PREDICTOR": [raster]}}
        for tool in TOOLS:
            needed = {parameter.id: layer for parameter in tool.parameters[:3] if parameter.required}
            needed |= also.get(tool.name, {})
            needed.pop("OUTPUT", None)
            dialog = q.processing.createAlgorithmDialog(f"gistools:{tool.name}", needed)
            arguments = q.command_of(tool.name, **dialog.createProcessingParameters())
            flags = arguments[: [*arguments, "--"].index("--")]
            commands[tool.name] = " ".join(flag for flag in flags if not flag.startswith(("--raster=", "--predictor=")))
            dialog.close()
        return commands

    raster = samples / "simulated_canopy.tif"
    fields = "--column=species=species --column=dbh=dbh"
    assert qgis(open_all, small, raster) == {
        **dict.fromkeys(
            ["check", "stemcarbon", "cruisecarbon", "attachcarbon", "compare"], f"--equations=auto {fields}"
        ),
        **dict.fromkeys(["species", "fit"], fields),
        **dict.fromkeys(["aggregate", "fractions", "report", "sql", "equations", "upscale"], ""),
        "change": "--level=species --equations=auto",
        "inventory": "--factors=published --baseline=jenkins",
        "estimate": "--land=forest",
        "sampleclimate": "--mat=8",
        "fitbole": "--segments-from=bark",
    }


def test_choices_can_be_ticked(qgis, small):
    def tick(q, path):
        from qgis.PyQt.QtCore import Qt
        from qgis.PyQt.QtWidgets import QListView, QToolButton

        dialog = q.processing.createAlgorithmDialog("gistools:compare", {"INPUT": q.add(path)})
        dialog.mainWidget().wrappers["AGAINST"].wrappedWidget().findChild(QToolButton).click()
        choices = dialog.findChild(QListView, "mSelectionList").model()
        for name in ("jenkins2003", "nsvb"):
            choices.findItems(f"({name})", Qt.MatchFlag.MatchEndsWith)[0].setCheckState(Qt.CheckState.Checked)
        arguments = q.command_of("compare", **dialog.createProcessingParameters())
        dialog.close()
        return arguments, q.command_of("compare", INPUT=path, AGAINST="2, 6", UNUSED_ROLES="2,height")

    ticked, typed = qgis(tick, small)
    assert "--against=jenkins2003,nsvb" in ticked
    assert typed[:3] == ["--against=jenkins2003,nsvb", "--column=status=none", "--column=height=none"]


def test_the_modellers_dialog_sets_nothing_but_the_engines_defaults(qgis):
    def add_to_model(q):
        from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

        model = q.core.QgsProcessingModelAlgorithm()
        algorithm = q.core.QgsApplication.processingRegistry().createAlgorithmById("gistools:stemcarbon")
        dialog = ModelerParametersDialog(algorithm, model)
        given = q.core.QgsProcessingModelChildParameterSource.fromStaticValue
        for name, value in {"INPUT": "stems.rds", "DBH_UNIT": "mm"}.items():
            dialog.widget.widget.wrappers[name].setWidgetValue(given(value))
        sources = dialog.createAlgorithm().parameterSources()
        return q.command_of("stemcarbon", **{name: found[0].staticValue() for name, found in sources.items() if found})

    # Only some versions of QGIS open this dialog with the preselected choice.
    arguments = [text for text in qgis(add_to_model) if text != "--equations=auto"]
    assert arguments == ["--dbh-unit=mm", "--", "stems.rds"]
