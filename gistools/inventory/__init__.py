"""Root carbon in the US forest inventory (FIADB), before and after the climate adjustment of Russell et al. 2015."""
