"""A style as QML, the XML that QGIS 3.22 and later read."""

import re
import uuid
from collections.abc import Collection, Mapping
from xml.etree.ElementTree import Element, SubElement, tostring

from gistools.writers.styles.legends import Class, Legend
from gistools.writers.styles.table_view import decimals_of, shortened, width_px

SYMBOL_OF = {"POINT": "marker", "LINESTRING": "line", "POLYGON": "fill"}

_NO_DATA = Class("No data", "ELSE", "#969696")
_FEW_PLOTS = Class("Few plots: a rough estimate", '"has_few_plots"', "#808080")
_HATCHES = {_NO_DATA: "b_diagonal", _FEW_PLOTS: "diagonal_x"}
_SIZE_MM = 'clamp(0.3, 0.25 + coalesce("dbh_cm", 0) / 40, 6)'
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def document(aliases: Mapping[str, str], reals: Collection[str], renderer: Element | None = None, tip: str = "") -> str:
    """`reals` are the computed fields that have decimals."""
    categories = "Fields|Forms|AttributeTable" + ("" if renderer is None else "|Symbology|MapTips")
    root = Element("qgis", version="3.22.0", styleCategories=categories)
    if renderer is not None:
        root.append(renderer)
        SubElement(root, "mapTip").text = tip
    widgets, listed, editable = (SubElement(root, tag) for tag in ("fieldConfiguration", "aliases", "editable"))
    columns = SubElement(SubElement(root, "attributetableconfig"), "columns")
    # QGIS puts a column that is not listed last, and the GeoPackage's key should stay first.
    SubElement(columns, "column", type="field", name="gpkg_fid" if "fid" in aliases else "fid", width="-1")
    for index, (field, alias) in enumerate(aliases.items()):
        if _NOT_IN_XML.search(field):
            continue
        heading = shortened(alias)
        SubElement(columns, "column", type="field", name=field, width=str(width_px(heading) if alias else -1))
        if alias:
            SubElement(listed, "alias", field=field, name=heading, index=str(index + 1))
        if alias and field in reals and (decimals := decimals_of(field)) is not None:
            widget = SubElement(SubElement(widgets, "field", name=field), "editWidget", type="Range")
            SubElement(widget, "config").append(_option({"Precision": decimals, "AllowNull": True}))
            # A form saves what it shows, so an edit of any other field would store the rounded number.
            SubElement(editable, "field", name=field, editable="0")
    return "<!DOCTYPE qgis>\n" + tostring(root, encoding="unicode")


def renderer(legend: Legend, symbol: str, *, sized: bool, flagged: bool = False, outlined: bool = False) -> Element:
    """Rules, because graduated classes cannot draw a NULL or have a heading.

    `sized` scales points by diameter, `flagged` hatches the areas that have few plots, and `outlined` draws borders.
    """
    root = Element("renderer-v2", type="RuleRenderer", symbollevels="0", enableorderby=str(int(sized)))
    rules = SubElement(root, "rules", key=_key(legend, "root"))
    title = shortened(legend.title) + (", size by DBH" if sized else "")
    heading = SubElement(rules, "rule", key=_key(legend, "heading"), label=title)
    if legend.only:
        heading.set("filter", legend.only)
    symbols = SubElement(root, "symbols")
    for number, item in enumerate([*legend.classes, _NO_DATA]):
        SubElement(
            heading, "rule", key=_key(legend, number), label=item.label, filter=item.condition, symbol=str(number)
        )
        symbols.append(_symbol(str(number), symbol, item, sized=sized, outlined=outlined))
    if flagged:
        few = " AND ".join(filter(None, [_FEW_PLOTS.condition, legend.only]))
        SubElement(rules, "rule", key=_key(legend, "few"), label=_FEW_PLOTS.label, filter=few, symbol="few")
        symbols.append(_symbol("few", symbol, _FEW_PLOTS, sized=False))
    if sized:
        SubElement(SubElement(root, "orderby"), "orderByClause", asc="1", nullsFirst="1").text = '"dbh_cm"'
    return root


def _key(legend: Legend, part: object) -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, f'{legend.theme.name}/{part}')}}}"


def _symbol(name: str, kind: str, item: Class, *, sized: bool, outlined: bool = False) -> Element:
    colour = ",".join(map(str, [*bytes.fromhex(item.colour[1:]), 255]))
    outline = {"outline_color": "80,80,80,110", "outline_width": "0.05" if sized else "0.1"}
    if outlined:
        outline = {"outline_color": "110,110,110,255", "outline_width": "0.26"}
    layer_class, properties = {
        "fill": ("SimpleFill", {"color": colour, "style": _HATCHES.get(item, "solid"), **outline}),
        "marker": ("SimpleMarker", {"color": colour, "name": "circle", "size": "2.6", **outline}),
        "line": ("SimpleLine", {"line_color": colour, "line_width": "0.6"}),
    }[kind]
    symbol = Element("symbol", name=name, type=kind, alpha="1", clip_to_extent="1")
    layer = SubElement(symbol, "layer", {"class": layer_class, "enabled": "1", "pass": "0", "locked": "0"})
    layer.append(_option(properties))
    if sized:
        size = {"size": {"active": True, "expression": _SIZE_MM, "type": 3}}
        SubElement(layer, "data_defined_properties").append(
            _option({"name": "", "properties": size, "type": "collection"})
        )
    return symbol


def _option(value: object, name: str | None = None) -> Element:
    option = Element("Option", {} if name is None else {"name": name})
    if isinstance(value, Mapping):
        option.set("type", "Map")
        option.extend([_option(item, key) for key, item in value.items()])
    else:
        option.set("type", {bool: "bool", int: "int"}.get(type(value), "QString"))
        option.set("value", str(value).lower() if isinstance(value, bool) else str(value))
    return option
