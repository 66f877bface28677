"""A Processing provider that runs the gistools command line. It holds no science.

QGIS imports this folder as `gistools`, so its modules import one another relatively and never import the engine.
They must stay valid on Python 3.9, and on QGIS 3.22 to 4.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
