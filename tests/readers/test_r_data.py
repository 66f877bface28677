import datetime
import gzip
import struct

import pandas as pd
import pytest
import rdata
import shapely

from gistools import InputError
from gistools.readers import limits


def integers(*values):
    return struct.pack(f">{len(values)}i", *values)


def chars(text):
    return integers(9, -1) if text is None else integers(0x8009, len(text.encode())) + text.encode()


def pairs(items):
    return b"".join(integers(0x402, 1) + chars(name) + value for name, value in items.items()) + integers(254)


def vector(*values, **attributes):
    """R's serialisation of a vector of texts, integers, doubles or other vectors. Write `class` as `class_`."""
    if isinstance(values[0], bytes):
        kind, body = 19, b"".join(values)
    elif isinstance(values[0], str):
        kind, body = 16, b"".join(map(chars, values))
    elif isinstance(values[0], int):
        kind, body = 13, integers(*(-(2**31) if value is None else value for value in values))
    else:
        kind, body = 14, struct.pack(f">{len(values)}d", *values)
    named = {name.rstrip("_"): value for name, value in attributes.items()}
    return integers(kind | 0x200 * bool(named), len(values)) + body + (pairs(named) if named else b"")


def r_list(*classes, attributes=None, **items):
    extra = {"class_": vector(*classes)} if classes else {}
    return vector(*items.values(), names=vector(*items), **extra, **(attributes or {}))


@pytest.fixture
def read_r(read_text):
    def read_r(layer=None, **objects):
        content = b"RDX2\nX\n" + integers(2, 0x40000, 0x20300) + pairs(objects)
        return read_text(gzip.compress(content), "stems.RData", layer=layer)

    return read_r


def test_a_tibble_with_factors_dates_and_numbers_as_text(read_r):
    tibble = r_list(
        *("tbl_df", "tbl", "data.frame"),
        sp=vector(2, None, 1, levels=vector("ash", "érable"), class_=vector("factor")),
        dbh=vector("12.5", "NULL", None),
        quadrat=vector("0104", "0105", "1100"),
        day=vector(1.0, float("nan"), 365.0, class_=vector("Date")),
        n=vector(1, None, 3),
    )
    assert read_r(trees=tibble, other=vector(1.0)).rows == [
        ("érable", 12.5, "0104", datetime.date(1970, 1, 2), 1),
        (None, None, "0105", None, None),
        ("ash", None, "1100", datetime.date(1971, 1, 1), 3),
    ]


@pytest.mark.parametrize(("file_format", "compression"), [("xdr", "xz"), ("xdr", None), ("ascii", "bzip2")])
def test_rds_as_another_program_writes_it(read, tmp_path, file_format, compression):
    frame = pd.DataFrame({"sp": pd.Series(["oak", "érable"], dtype=object), "dbh": [12.5, None]})
    rdata.write_rds(tmp_path / "a.rds", frame, file_format=file_format, compression=compression)
    assert read(tmp_path / "a.rds").rows == [("oak", 12.5), ("érable", None)]


def test_several_objects_and_lists_of_them(read_r):
    first, second = (r_list("data.frame", dbh=vector(value)) for value in (1.0, 2.0))
    with pytest.raises(InputError, match="several objects that could be the stems: a, plots.b"):
        read_r(a=first, plots=r_list(b=second))
    assert read_r("b", a=first, plots=r_list(b=second)).rows == [(2,)]
    with pytest.raises(InputError, match="holds no data frame"):
        read_r(a=vector(1.0))


def ring(*xy):
    return vector(*map(float, xy[::2] + xy[1::2]), dim=vector(len(xy) // 2, 2))


def test_sf(read_r):
    point = vector(1.0, 2.0, 300.0, class_=vector("XYZ", "POINT", "sfg"))
    polygon = vector(ring(0, 0, 4, 0, 4, 3, 0, 0), class_=vector("XY", "POLYGON", "sfg"))
    crs = r_list("crs", input=vector("EPSG:26917"), wkt=vector("PROJCRS[]"))
    shapes = vector(point, polygon, class_=vector("sfc_GEOMETRY", "sfc"), crs=crs)
    found = read_r(
        a=r_list("sf", "data.frame", dbh=vector(1.0, 2.0), at=shapes, attributes={"sf_column": vector("at")})
    )
    assert (found.names, found.table.crs) == (["dbh"], "EPSG:26917")
    assert found.shapes == ["POINT (1 2)", "POLYGON ((0 0, 4 0, 4 3, 0 0))"]


def test_a_point_pattern_with_a_hole_in_its_window_and_vector_marks(read_r):
    outer = r_list(x=vector(0.0, 10.0, 10.0, 0.0), y=vector(0.0, 0.0, 10.0, 10.0))
    hole = r_list(x=vector(1.0, 1.0, 3.0, 3.0), y=vector(1.0, 3.0, 3.0, 1.0))
    units = r_list("unitname", singular=vector("foot"), plural=vector("feet"), multiplier=vector(10.0))
    window = r_list("owin", type=vector("polygonal"), bdry=vector(hole, outer), units=units)
    found = read_r(a=r_list("ppp", window=window, x=vector(5.0), y=vector(6.0), marks=vector(30.0)))
    assert (found.names, found.rows) == (["x", "y", "marks"], [(5, 6, 30)])
    assert shapely.from_wkt(found.table.window_wkt).area == 96
    assert found.table.xy_unit_m == pytest.approx(3.048)


def test_a_mask_window(read_r):
    mask = vector(1, 0, 1, 0, 0, 0, dim=vector(2, 3))
    window = r_list("owin", type=vector("mask"), xrange=vector(0.0, 30.0), yrange=vector(0.0, 2.0), m=mask)
    table = read_r(a=r_list("ppp", window=window, x=vector(5.0), y=vector(0.5))).table
    assert shapely.from_wkt(table.window_wkt).equals(shapely.box(0, 0, 20, 1))
    assert table.xy_unit_m is None


def test_cut_and_oversized_files(read_r, read_text, monkeypatch):
    frame = r_list("data.frame", dbh=vector(1.0, 2.0, 3.0))
    with pytest.raises(InputError, match="as R data .* cut short"):
        read_text(b"X\n" + integers(2, 0x40000, 0x20300) + frame[:30])
    monkeypatch.setattr(limits, "MAX_R_ROWS", 2)
    with pytest.raises(InputError, match="has 3 rows, and the limit for R data is 2. Save it as Parquet"):
        read_r(a=frame)
