"""Recipes: data that turns a snapshot into a feature matrix, and the pure functions that do it.

`schema` says what a recipe may hold, `engine` applies one, and `catalogue` has those built in.
"""
