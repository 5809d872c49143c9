"""Sharma et al. (2021): a renewal model of cases and deaths in Europe's second wave."""
