from dataclasses import dataclass
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import gistools
from gistools.core.resources import shipped_folder


class _Reader(HTMLParser):
    def __init__(self):
        super().__init__()
        self.pieces, self.tags, self.alts = [], [], []

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.alts += [value for name, value in attributes if name == "alt"]

    def handle_data(self, data):
        if self.tags and self.tags[-1] != "style":
            self.pieces.append(data)


@dataclass
class Page:
    text: str
    tags: list
    alts: list
    tables: object = None


@pytest.fixture(scope="session")
def read_page():
    def read(path, tables=None):
        reader = _Reader()
        reader.feed(path.read_text(encoding="utf-8"))
        page = Page(" ".join(" ".join(reader.pieces).split()), reader.tags, reader.alts, tables)
        words = {word.strip("+-(),.;:%").lower() for word in " ".join([page.text, *page.alts]).split()}
        assert not words & {"nan", "inf", "null"}
        assert "None" not in page.text
        return page

    return read


@pytest.fixture
def report(tmp_path, read_page):
    def write(result, **options):
        path = tmp_path / "report.html"
        return read_page(path, gistools.write_report(result, path, overwrite=True, **options))

    return write


@pytest.fixture(scope="session")
def samples():
    return shipped_folder("sample_layers")


@pytest.fixture(scope="session")
def stems():
    """A simulated stand on 300 by 310 m, whose first subplot has no tree."""
    random, n = np.random.default_rng(6), 1500
    names = ["Acer saccharum", "Tsuga canadensis", "Liriodendron tulipifera", "Pinus strobus", "Quercus rubra"]
    return (
        pd.DataFrame(
            {
                "id": range(n),
                "species": random.choice(names, n),
                "dbh_cm": np.round(1 + random.gamma(1.5, 12, n), 1),
                "x": 300 * random.random(n),
                "y": 310 * random.random(n),
            }
        )
        .query("x > 20 or y > 20", engine="python")
        .reset_index(drop=True)
    )


@pytest.fixture(scope="session")
def stem_map(stems):
    return gistools.stem_carbon(stems, extent=(0, 0, 300, 310), uncertainty=True)
