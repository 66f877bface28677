"""Stem maps and cruises: carbon per tree, summed to cells and plots."""
