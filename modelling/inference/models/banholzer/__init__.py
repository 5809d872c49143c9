"""Banholzer et al. (2021): a stochastic renewal model of cases in the first wave."""
