"""The provider `gistools` in the Processing toolbox, and its one setting."""

from __future__ import annotations

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import Algorithm
from .engine import ICON, SETTING, SETTING_LABEL, plugin_version
from .engine_setup import SetUpEngine
from .outputs import LAYER_FORMATS
from .tools import TOOLS


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "gistools"

    def name(self) -> str:
        return "gistools"

    def longName(self) -> str:
        return "gistools: forest carbon"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def load(self) -> bool:
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        ProcessingConfig.addSetting(Setting(self.name(), SETTING, SETTING_LABEL, "", valuetype=Setting.FILE))
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for tool in TOOLS:
            self.addAlgorithm(Algorithm(tool))
        self.addAlgorithm(SetUpEngine())

    def supportsNonFileBasedOutput(self) -> bool:
        return False

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(LAYER_FORMATS)

    def supportedOutputTableExtensions(self) -> list[str]:
        return list(LAYER_FORMATS)

    def defaultVectorFileExtension(self, hasGeometry: bool = True) -> str:
        return LAYER_FORMATS[0]
