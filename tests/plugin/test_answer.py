"""A forester's runs from the menu: what the dialog offers, and how a run ends."""

from pathlib import Path

import duckdb
import pytest

import gistools

# With a second diameter, as a remeasured plot has. The result's `trees` would hold only the first run's rows.
TWO_YEARS = (
    "species,DBH_04,DBH_13,x,y\n"
    "Acer rubrum,20,25,686001,5018001\nAbies balsamea,30,,686030,5018030\nAcer rubrum,,40,686015,5018015\n"
)


@pytest.fixture
def two_years(tmp_path):
    path = tmp_path / "two years.csv"
    path.write_text(TWO_YEARS)
    return path


def test_two_runs_from_the_menu_on_one_layer_give_both_totals(qgis, two_years):
    def run_twice(q, path):
        from qgis.PyQt.QtWidgets import QTextEdit

        q.utils.iface.setActiveLayer(q.add(path, "z field sheet"))
        runs = []
        for field in ("DBH_13", "DBH_04"):
            dialog = q.choose("Stem map carbon")
            q.set_fields(dialog, DBH=field, CRS="EPSG:26917", WRITE="trees,subplots,summary")
            total = q.press_run(dialog)["C_SPECIES_T"]
            log = dialog.findChild(QTextEdit, "txtLog").toPlainText()
            dialog.close()
            cells = q.project.layerTreeRoot().findGroups()[0].children()
            cells = next(node.layer() for node in cells if node.name() == "subplots")
            view = q.utils.iface.mapCanvas()
            extent = view.mapSettings().layerExtentToOutputExtent(cells, cells.extent())
            is_in_view = view.extent().contains(extent) and view.extent().area() < 10 * extent.area()
            panel = q.utils.iface.layerTreeView()
            is_in_view &= (
                panel.viewport()
                .rect()
                .intersects(panel.visualRect(panel.node2index(q.project.layerTreeRoot().findLayer(cells.id()))))
            )
            runs.append([total, q.utils.iface.activeLayer().name(), is_in_view, q.message()[0], log])
        q.utils.iface.setActiveLayer(cells)
        inputs = []
        for name in ("stemcarbon", "aggregate"):
            dialog = q.processing.createAlgorithmDialog(f"gistools:{name}")
            inputs.append(q.project.mapLayer(dialog.mainWidget().wrappers["INPUT"].parameterValue()))
            dialog.close()
        return runs, inputs[0].name(), [tree["dbh_cm"] for tree in inputs[1].getFeatures()]

    runs, *next_inputs = qgis(run_twice, two_years)
    assert next_inputs == ["z field sheet", [20, 30]]
    for field, (total, active, is_in_view, message, log) in zip(("DBH_13", "DBH_04"), runs, strict=True):
        result = gistools.stem_carbon(two_years, column={"dbh": field}, crs=26917, equations="auto")
        summary = result.summary
        assert total == pytest.approx(summary["c_species_t"])
        assert (active, is_in_view) == ("z field sheet", True)
        assert message.startswith(f"Woody carbon: {total:.2g} t C, {summary['c_species_t_ha']:.2g} t/ha, ")
        assert log.rindex("Woody carbon ") > log.rindex("C_SPECIES_T")
        assert "\nTrees      2 on " in log
        assert "Wrote " not in log and "HTML output" not in log


@pytest.mark.parametrize(
    ("area_from", "answer"), [("boundary", "1,313 t C, 97 t/ha"), ("baf", "69 t C/ha, the mean of 3 plots")]
)
def test_only_a_sample_is_answered_with_its_mean(qgis, area_from, answer):
    def tell(q, summary):
        from gistools.answer import headline

        return headline("stems", summary, 2)

    summary = {"c_species_t": 1313.177, "c_species_t_ha": 97.2, "mean_c_species_t_ha": 69.4, "n_plots": 3}
    assert qgis(tell, summary | {"area_from": area_from}) == f"Woody carbon: {answer}, 2 warnings"


def test_a_plot_without_a_crs_is_drawn_and_its_buttons_work(qgis, two_years):
    def run(q, path):
        from unittest.mock import patch

        q.project.setCrs(q.core.QgsCoordinateReferenceSystem("EPSG:4326"))
        q.utils.iface.messageBar().clearWidgets()
        outcome = q.run("stemcarbon", INPUT=path, DBH="DBH_04", WRITE="subplots,run", load=True)
        q.wait_until(lambda: True)
        [cells] = q.project.mapLayersByName("subplots")
        text, buttons = q.message()
        with patch("gistools.answer.QDesktopServices") as browser:
            buttons["Open report"].click()
            q.wait_until(lambda: not q.core.QgsApplication.taskManager().countActiveTasks())
        seen = {
            "warnings": outcome["warnings"],
            "message": text,
            "has_crs": cells.crs().isValid(),
            "messages": [item.title() for item in q.utils.iface.messageBar().items()],
            "report": browser.openUrl.call_args[0][0].toLocalFile(),
        }
        buttons["Print layout"].click()
        [designer] = q.utils.iface.openLayoutDesigners()
        layout = designer.layout()
        seen["items"] = [type(item).__name__.removeprefix("QgsLayoutItem") for item in layout.items()]
        seen["texts"] = [layout.itemById(name).text() for name in ("Title", "Subject", "Sources")]
        designer.close()
        return seen

    seen = qgis(run, two_years)
    assert any("look projected" in text and "“CRS of the coordinates”" in text for text in seen["warnings"])
    assert seen["message"].endswith(f", {len(seen['warnings'])} warnings")
    assert (seen["has_crs"], set(seen["messages"]) - {"Task complete"}) == (False, {"gistools"})
    assert "two years" in Path(seen["report"]).read_text(encoding="utf-8")
    assert {"Map", "Legend", "ScaleBar"} <= set(seen["items"])
    title, subject, sources = seen["texts"]
    assert (title, "Ung, Bernier" in sources) == ("Carbon", True)
    assert subject.startswith("Carbon, species minus") and subject.endswith("(t/ha)")


def test_a_cruise_is_summed_to_its_stands(qgis, tmp_path):
    def run(q, trees, plots):
        q.utils.iface.setActiveLayer(q.add(trees))
        dialog = q.choose("Cruise carbon")
        q.set_fields(dialog, BAF=2, PLOTS=plots, WRITE="plots,summary,run")
        output = q.press_run(dialog)["OUTPUT"]
        dialog.close()
        return output, q.message()[0]

    trees, plots = tmp_path / "trees.csv", tmp_path / "plots.csv"
    trees.write_text("plot,species,dbh_cm\n1,Acer rubrum,20\n2,Acer rubrum,30\n3,Abies balsamea,25\n")
    plots.write_text("plot,stratum,stratum_area_ha\n1,a,10\n2,a,10\n3,b,30\n4,b,30\n")
    output, message = qgis(run, trees, plots)
    result = gistools.open_result(output)
    one, two, three, treeless = result.plots.c_species_t_ha
    total = 10 * (one + two) / 2 + 30 * three / 2
    assert (treeless, result.summary["stratified_c_species_t"]) == (0, pytest.approx(total))
    assert message.startswith(f"Woody carbon: {total:,.0f} t C in the stands, from 4 plots")


def test_a_cruise_is_mapped_on_stands_that_are_polygons(qgis, tmp_path):
    def run(q, trees, plots):
        q.add(trees)
        square = "POLYGON ((686000 5018000, 686200 5018000, 686200 5018200, 686000 5018200, 686000 5018000))"
        stands = q.memory_layer({"name": "string"}, [["ridge", square]], "stands", "Polygon?crs=EPSG:26917")
        q.utils.iface.setActiveLayer(stands)
        dialog = q.choose("Cruise carbon")
        q.set_fields(dialog, PLOT_AREA=400, PLOTS=plots, CRS="EPSG:26917", STANDS=stands, WRITE="plots,strata,summary")
        results = q.press_run(dialog)
        dialog.close()
        [shown] = [node.layer() for node in q.project.layerTreeRoot().findGroups()[0].children() if node.isVisible()]
        [stand] = shown.getFeatures()
        border_mm = shown.renderer().symbols(q.core.QgsRenderContext())[0].symbolLayer(0).strokeWidth()
        return results, [shown.styleManager().currentStyle(), stand["stratum"], stand.geometry().area(), border_mm]

    trees, plots = tmp_path / "trees.csv", tmp_path / "plots.csv"
    trees.write_text("plot,species,dbh_cm\n1,Acer rubrum,20\n")
    plots.write_text("plot,easting,northing\n1,686050,5018050\n2,686150,5018150\n")
    results, shown = qgis(run, trees, plots)
    assert shown == ["Carbon stock", "ridge", 40_000, 0.26]
    assert results["STRATIFIED_C_SPECIES_T"] == pytest.approx(results["C_SPECIES_T"] / 0.08 * 4)


def test_the_inventory_runs_on_its_defaults(qgis, samples):
    def run(q, folder):
        dialog = q.processing.createAlgorithmDialog("gistools:inventory", {"FOLDER": folder})
        values = dialog.createProcessingParameters()
        dialog.close()
        return q.run("inventory", **values | {"OUTPUT": "TEMPORARY_OUTPUT", "WRITE": "summary"})

    outcome = qgis(run, samples / "simulated_fiadb")
    assert outcome["error"] is None
    assert outcome["BGC_ADJ_TG"] > 0
    assert "published factors" in outcome["warnings"][0]


def test_the_pickers_list_the_fields_of_a_file_that_qgis_cannot_open(qgis, tmp_path):
    def pick(q, path):
        dialog = q.choose("Stem map carbon")
        q.set_fields(dialog, INPUT=path)
        q.wait_until(lambda: not q.core.QgsApplication.taskManager().countActiveTasks())
        box = dialog.mainWidget().wrappers["DBH"].wrappedWidget()
        names = [box.itemText(n) for n in range(1, box.count())]
        box.setCurrentIndex(box.findText("size"))
        arguments = q.command_of("stemcarbon", **dialog.createProcessingParameters())
        dialog.close()
        return names, arguments

    path = tmp_path / "stems.duckdb"
    with duckdb.connect(path) as db:
        db.execute("CREATE TABLE stems AS SELECT 'Acer rubrum' AS species, 30 AS size")
    assert qgis(pick, path) == [["species", "size"], ["--equations=auto", "--column=dbh=size", "--", str(path)]]


def test_the_dialog_names_regions_topics_and_formats(qgis, two_years):
    def look(q, path):
        from pathlib import Path

        from qgis.PyQt.QtCore import QUrl

        q.add(path)
        dialog = q.choose("Stem map carbon")
        algorithm, box = dialog.algorithm(), dialog.mainWidget().wrappers["EQUATIONS"].wrappedWidget()
        advanced = q.core.QgsProcessingParameterDefinition.Flag.FlagAdvanced
        seen = {
            "preselected": [box.currentText(), dialog.createProcessingParameters()["EQUATIONS"]],
            "sets": [box.itemText(n) for n in range(box.count())],
            "topics": [p.description().split(":")[0] for p in algorithm.parameterDefinitions() if p.flags() & advanced],
            "filter": algorithm.parameterDefinition("INPUT").clone().createFileFilter().split(";;")[0],
            "help": Path(QUrl(algorithm.helpUrl()).toLocalFile()).read_text(encoding="utf-8"),
            "size": [dialog.width(), dialog.height()],
            "script": q.command_of("stemcarbon", INPUT="a.csv"),
        }
        dialog.close()
        return seen

    seen = qgis(look, two_years)
    assert seen["preselected"] == ["Choose by location", "auto"]
    assert "Europe (forrester2017)" in seen["sets"]
    assert seen["size"] == [1100, 800]
    assert seen["script"] == ["--", "a.csv"]
    assert seen["topics"] == sorted(seen["topics"], key=seen["topics"].index)
    assert seen["topics"][0] == "Rows"
    assert all(f"*.{ending} " in seen["filter"] for ending in ("csv", "rds", "parquet", "duckdb"))
    assert "<code>SUBPLOT_SIZE</code>" in seen["help"]
