from django.urls import URLPattern, URLResolver, include, path

from modelling.views.sweeps import later_period, results, starting, watching

of_a_sweep = [
    path("", results.sweep_detail, name="sweep_detail"),
    path("validation/", results.sweep_validation, name="sweep_validation"),
    path("conditions/", results.sweep_conditions, name="sweep_conditions"),
    path("progress/", watching.sweep_progress, name="sweep_progress"),
    path("cancel/", watching.sweep_cancel, name="sweep_cancel"),
    path("retry/", watching.sweep_retry, name="sweep_retry"),
    path("<slug:name>.csv", results.sweep_table, name="sweep_table"),
    path("figures/<slug:name>.<slug:image_format>", results.sweep_figure, name="sweep_figure"),
]
of_sweeps: list[URLPattern | URLResolver] = [
    path("", watching.sweep_list, name="sweep_list"),
    path("new/", starting.sweep_create, name="sweep_create"),
    path("new/preview/", starting.sweep_preview, name="sweep_preview"),
    path("later-period/", later_period.later_period, name="later_period"),
    path("later-period.csv", later_period.later_period_table, name="later_period_table"),
    path(
        "later-period.<slug:image_format>",
        later_period.later_period_figure,
        name="later_period_figure",
    ),
    path("<int:pk>/", include(of_a_sweep)),
]
urlpatterns = [path("studies/<slug:slug>/sweeps/", include(of_sweeps))]
