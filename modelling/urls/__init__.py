from django.urls import include, path

urlpatterns = [
    path("", include(f"modelling.urls.{area}")) for area in ("recipes", "fits", "sweeps")
]
