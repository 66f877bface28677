"""The same trees under several equation sets, root methods or carbon fractions."""

from gistools.stems.compare.job import compare_carbon

__all__ = ["compare_carbon"]
