"""Packs the QGIS plugin, and installs it in a profile. The plugin's own code is in `qgis_plugin/`."""

from gistools.plugin.package import zip_plugin
from gistools.plugin.profile import install_plugin

__all__ = ["install_plugin", "zip_plugin"]
