from modelling.models import fits, recipes, sweeps

__all__ = ["fits", "recipes", "sweeps"]
