"""The statistical models, their sampler and the summaries of a posterior.

Nothing here needs Django. `catalogue`, `job`, `matrix`, `results` and `settings` do not import
JAX either, so a web process can use them; `fitting.fit` does the work. Arrays put days first and
regions last.
"""
