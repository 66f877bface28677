"""Growth, recruitment and loss between two censuses."""

from gistools.stems.change.job import carbon_change

__all__ = ["carbon_change"]
