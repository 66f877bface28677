import pandas as pd
import pytest


@pytest.fixture
def one(db):
    """The value of one SQL expression."""
    return lambda expression: db.execute(f"SELECT {expression}").fetchone()[0]


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / name
        path.write_text(text.lstrip(), encoding="utf-8")
        return path

    return write_file


@pytest.fixture(scope="session")
def stand():
    """Six trees on 40 by 20 m: three in each subplot."""
    return pd.DataFrame(
        {
            "tag": ["01", "02", "03", "04", "05", "06"],
            "species": [
                "Acer saccharum",
                "Tsuga canadensis",
                "Carya glabra",
                "Nyssa sylvatica",
                "unknown",
                "Pinus taeda",
            ],
            "dbh_cm": [30.0, 30.0, 45.0, 8.0, 12.0, 2.0],
            "x": [1.0, 10.0, 19.0, 21.0, 30.0, 39.0],
            "y": [1.0, 10.0, 19.0, 1.0, 10.0, 19.0],
        }
    )
