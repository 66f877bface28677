"""The map of a forest opens with its style."""

import pytest

import gistools


def test_the_raster_opens_styled(qgis, samples, tmp_path):
    plots = samples / "simulated_cruise_plots.csv"
    cruise = gistools.stem_carbon(samples / "simulated_cruise.csv", plots=plots, plot_radius=11.28)
    cruise.to_file(tmp_path / "cruise.gpkg", write="plots,summary,run")

    def use(q, folder, samples):
        canopy = q.project.addMapLayer(q.core.QgsRasterLayer(f"{samples}/simulated_canopy.tif", "canopy"))
        inputs = {
            "INPUT": f"{folder}/cruise.gpkg",
            "PREDICTOR": [canopy],
            "ZONES": f"{samples}/simulated_stands.geojson",
        }
        raster = q.core.QgsProcessingOutputLayerDefinition(f"{folder}/carbon.tif", q.project)
        dialog = q.processing.createAlgorithmDialog("gistools:upscale", inputs | {"RASTER": raster})
        outcome = q.press_run(dialog)
        dialog.close()
        text = q.message()[0]
        q.message()[1]["Print layout"].click()
        [designer] = q.utils.iface.openLayoutDesigners()
        printed = [each.name() for each in designer.layout().referenceMap().layers()]
        [legend] = [item for item in designer.layout().items() if isinstance(item, q.core.QgsLayoutItemLegend)]
        printed += [node.data(0) for node in legend.model().layerLegendNodes(legend.model().rootGroup().children()[0])]
        subject = designer.layout().itemById("Subject").text()
        designer.close()
        [layer] = [layer for layer in q.project.mapLayers().values() if layer.source() == outcome["RASTER"]]
        visible = [node.layer() for node in q.project.layerTreeRoot().findLayers() if node.isVisible()]
        by_hand = q.core.QgsRasterLayer(outcome["RASTER"])
        return {
            "opened_by_hand": by_hand.renderer().type(),
            "printed": printed,
            "texts": [text, subject],
            "total_t": outcome["TOTAL_T"],
            "renderer": [layer.renderer().type(), layer.renderer().band()],
            "legend": [label for label, _ in layer.renderer().legendSymbologyItems()],
            "visible": [each.name() for each in visible],
        }

    seen = qgis(use, tmp_path, samples)
    expected = gistools.upscale_carbon(cruise, predictor=samples / "simulated_canopy.tif")
    assert seen["total_t"] == pytest.approx(expected.summary["total_t"])
    message, subject = seen["texts"]
    assert message.startswith(f"Woody carbon: {seen['total_t']:,.0f} t C, with a standard error of ")
    assert subject == "Woody carbon, species fraction (t/ha)"
    assert seen["renderer"] == [seen["opened_by_hand"], 1] == ["singlebandpseudocolor", 1]
    assert [label.endswith(" t/ha") for label in seen["legend"]] == [True] * 7
    assert seen["visible"] == ["plots", "carbon", "canopy"]
    assert seen["printed"] == ["carbon", *seen["legend"]]
    assert sorted(file.name for file in tmp_path.glob("carbon*")) == ["carbon.qml", "carbon.tif"]
