from django.urls import URLPattern, URLResolver, include, path

from modelling.views.fits import comparing, delays, downloads, results, starting, watching

of_a_fit = [
    path("", results.fit_detail, name="fit_detail"),
    path("status/", watching.fit_status, name="fit_status"),
    path("progress/", watching.fit_progress, name="fit_progress"),
    path("cancel/", watching.fit_cancel, name="fit_cancel"),
    path("posterior/", results.fit_posterior, name="fit_posterior"),
    path("regions/", results.fit_regions, name="fit_regions"),
    path("scenario/", results.fit_scenario, name="fit_scenario"),
    path("diagnostics/", results.fit_diagnostics, name="fit_diagnostics"),
    path("provenance/", results.fit_provenance, name="fit_provenance"),
    path("downloads/", results.fit_downloads, name="fit_downloads"),
    path("posterior.nc", downloads.fit_netcdf, name="fit_netcdf"),
    path("<slug:name>.csv", downloads.fit_table, name="fit_table"),
    path("figures/<slug:name>.<slug:image_format>", downloads.fit_figure, name="fit_figure"),
]
of_fits: list[URLPattern | URLResolver] = [
    path("", watching.fit_list, name="fit_list"),
    path("new/", starting.fit_create, name="fit_create"),
    path("new/check/", starting.fit_check, name="fit_check"),
    path("new/priors/", starting.prior_preview, name="prior_preview"),
    path("priors/<slug:model>.<slug:image_format>", starting.prior_figure, name="prior_figure"),
    path("comparison/", comparing.fit_comparison, name="fit_comparison"),
    path("comparison.csv", comparing.comparison_table, name="comparison_table"),
    path("comparison.<slug:image_format>", comparing.comparison_figure, name="comparison_figure"),
    path("delays/", delays.delay_list, name="delay_list"),
    path("delays/<int:pk>/delete/", delays.delay_delete, name="delay_delete"),
    path("<int:pk>/", include(of_a_fit)),
]
urlpatterns = [path("studies/<slug:slug>/fits/", include(of_fits))]
