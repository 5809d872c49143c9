"""Brauner et al. (2021): a hierarchical model of cases and deaths in the first wave."""
