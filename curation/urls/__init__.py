from django.urls import include, path

urlpatterns = [
    path("", include(f"curation.urls.{area}"))
    for area in ("accounts", "manage", "workbench", "imports", "checks", "releases")
]
