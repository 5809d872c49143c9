from tests.routes.world import world

__all__ = ["world"]
