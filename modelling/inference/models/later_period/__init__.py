"""Sharma et al.'s test of whether effects carry to a later period: one step in R per event."""
