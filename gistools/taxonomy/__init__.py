"""Names and codes as typed, to taxa. SQL does the exact look-ups; the guesses are made here, with a warning."""

from gistools.taxonomy.resolve import resolve_names

__all__ = ["resolve_names"]
