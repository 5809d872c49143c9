"""The statistical models and their sampler. Needs no Django, so it works in a notebook."""
