from django.urls import include, path

from npidb.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include("api.urls")),
    path("", include("curation.urls")),
    path("", include("modelling.urls")),
]
