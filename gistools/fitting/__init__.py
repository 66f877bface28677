"""Local equations from felled trees, bole models from cores, and carbon fractions from a laboratory sheet."""
