"""Whole processes of gistools, timed beside their peers. docs/performance.md has the method."""
