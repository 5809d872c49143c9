from drf_spectacular.openapi import AutoSchema

from api import authentication  # noqa: F401  Importing it registers the token scheme.


class Schema(AutoSchema):
    def get_operation_id(self) -> str:
        """Generated clients name their functions by this, so it is the route's stable name."""
        from api.urls import ROUTES

        name = next(name for name, (_, view) in ROUTES.items() if view is type(self.view))
        return f"{self.method.lower()}_{name}"
