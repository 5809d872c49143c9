from django.http import HttpRequest, HttpResponse
from django.urls import include, path
from django.views.defaults import server_error

from api.errors import error_response
from npidb.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("", include("api.urls")),
    path("", include("curation.urls")),
    path("", include("modelling.urls")),
]


def handler500(request: HttpRequest) -> HttpResponse:
    if request.path.startswith("/api/"):
        return error_response(500, code="server_error", message="The server has logged an error.")
    return server_error(request)
