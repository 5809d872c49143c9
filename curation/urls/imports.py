from django.urls import include, path

from curation.views.imports import pages

routes = [
    path("", pages.import_list, name="import_list"),
    path("new/", pages.import_create, name="import_create"),
    path("<int:pk>/", pages.import_detail, name="import_detail"),
    path("<int:pk>/progress/", pages.import_progress, name="import_progress"),
    path("<int:pk>/confirm/", pages.import_confirm, name="import_confirm"),
    path("<int:pk>/discard/", pages.import_discard, name="import_discard"),
]

urlpatterns = [path("studies/<slug:slug>/imports/", include(routes))]
