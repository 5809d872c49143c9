"""Ge et al. (2021): a regression on weekly growth ratios, by wave and group of countries."""
