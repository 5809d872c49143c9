from modelling.tasks import exports, fits, sweeps

__all__ = ["exports", "fits", "sweeps"]
