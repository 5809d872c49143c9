from django.urls import include, path, re_path, register_converter
from django.urls.converters import StringConverter
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from api import pages
from api.endpoints import (
    findings,
    fits,
    imports,
    recipes,
    releases,
    rounds,
    studies,
    sweeps,
    timelines,
)
from api.errors import unknown_address
from api.operations import Endpoint
from modelling.models.recipes import Table

for _name, _regex in {
    "release": "[0-9]{1,9}|latest",
    "release_table": "|".join(Table.values),
    "image_format": "svg|png",
}.items():
    register_converter(type(_name, (StringConverter,), {"regex": _regex}), f"api_{_name}")

STUDY = "studies/<slug:slug>"

ROUTES: dict[str, tuple[str, type[Endpoint]]] = {
    "studies": ("studies/", studies.StudyList),
    "study": (f"{STUDY}/", studies.StudyDetail),
    "regions": (f"{STUDY}/regions/", studies.RegionList),
    "region_sample": (f"{STUDY}/regions/sample/", studies.RegionSample),
    "region": (f"{STUDY}/regions/<int:id>/", studies.RegionDetail),
    "region_counts": (f"{STUDY}/regions/<int:id>/counts/", studies.RegionCounts),
    "timelines": (f"{STUDY}/timelines/", timelines.TimelineList),
    "timeline": (f"{STUDY}/timelines/<int:id>/", timelines.TimelineDetail),
    "timeline_resolve": (f"{STUDY}/timelines/<int:id>/resolve/", timelines.Resolve),
    "timeline_third_round": (
        f"{STUDY}/timelines/<int:id>/third-round/",
        timelines.RequestThirdRound,
    ),
    "timeline_reopen": (f"{STUDY}/timelines/<int:id>/reopen/", timelines.Reopen),
    "timeline_amend": (f"{STUDY}/timelines/<int:id>/amend/", timelines.Amend),
    "timeline_restore": (f"{STUDY}/timelines/<int:id>/restore/", timelines.Restore),
    "timeline_history": (f"{STUDY}/timelines/<int:id>/history/", timelines.History),
    "timeline_comments": (f"{STUDY}/timelines/<int:id>/comments/", timelines.Comments),
    "assignments": (f"{STUDY}/assignments/", timelines.Assignments),
    "conflicts": (f"{STUDY}/conflicts/", timelines.ConflictList),
    "agreement": (f"{STUDY}/agreement/", timelines.Agreement),
    "entries": (f"{STUDY}/entries/", rounds.EntryList),
    "rounds": (f"{STUDY}/rounds/", rounds.RoundList),
    "round": (f"{STUDY}/rounds/<int:id>/", rounds.RoundDetail),
    "round_submit": (f"{STUDY}/rounds/<int:id>/submit/", rounds.Submit),
    "round_from_parent": (f"{STUDY}/rounds/<int:id>/from-parent/", rounds.FromParent),
    "round_apply": (f"{STUDY}/rounds/<int:id>/apply/", rounds.Apply),
    "findings": (f"{STUDY}/findings/", findings.FindingList),
    "findings_check": (f"{STUDY}/findings/check/", findings.Check),
    "findings_waive": (f"{STUDY}/findings/waive/", findings.Waive),
    "findings_unwaive": (f"{STUDY}/findings/unwaive/", findings.Unwaive),
    "trackers": (f"{STUDY}/trackers/", findings.TrackerList),
    "tracker": (f"{STUDY}/trackers/<int:id>/", findings.TrackerDetail),
    "imports": (f"{STUDY}/imports/", imports.ImportList),
    "import": (f"{STUDY}/imports/<int:id>/", imports.ImportDetail),
    "import_confirm": (f"{STUDY}/imports/<int:id>/confirm/", imports.Confirm),
    "releases": (f"{STUDY}/releases/", releases.ReleaseList),
    "release": (f"{STUDY}/releases/<api_release:number>/", releases.ReleaseDetail),
    "release_table": (
        f"{STUDY}/releases/<api_release:number>/<api_release_table:table>.csv",
        releases.Table,
    ),
    "release_package": (f"{STUDY}/releases/<api_release:number>/package.zip", releases.Package),
    "release_difference": (f"{STUDY}/releases/<api_release:number>/difference/", releases.Compare),
    "release_cell": (f"{STUDY}/releases/<api_release:number>/cell/", releases.Cell),
    "recipes": (f"{STUDY}/recipes/", recipes.RecipeList),
    "recipe": (f"{STUDY}/recipes/<slug:name>/", recipes.RecipeDetail),
    "recipe_preview": (f"{STUDY}/recipe-preview/", recipes.Preview),
    "delays": (f"{STUDY}/delays/", fits.DelayList),
    "delay": (f"{STUDY}/delays/<int:id>/", fits.DelayDetail),
    "models": ("models/", fits.ModelList),
    "fits": (f"{STUDY}/fits/", fits.FitList),
    "fit_comparison": (f"{STUDY}/fits/comparison.csv", fits.Comparison),
    "fit": ("fits/<int:id>/", fits.FitDetail),
    "fit_cancel": ("fits/<int:id>/cancel/", fits.Cancel),
    "fit_rerun": ("fits/<int:id>/rerun/", fits.Rerun),
    "fit_scenario": ("fits/<int:id>/scenario/", fits.Scenario),
    "fit_posterior": ("fits/<int:id>/posterior.nc", fits.Posterior),
    "fit_table": ("fits/<int:id>/<slug:name>.csv", fits.Table),
    "fit_figure": ("fits/<int:id>/<slug:name>.<api_image_format:image_format>", fits.Figure),
    "sweep_presets": ("sweep-presets/", sweeps.PresetList),
    "sweeps": (f"{STUDY}/sweeps/", sweeps.SweepList),
    "sweep_preview": (f"{STUDY}/sweeps/preview/", sweeps.Preview),
    "sweep": ("sweeps/<int:id>/", sweeps.SweepDetail),
    "sweep_cancel": ("sweeps/<int:id>/cancel/", sweeps.Cancel),
    "sweep_retry": ("sweeps/<int:id>/retry/", sweeps.Retry),
    "sweep_table": ("sweeps/<int:id>/<slug:name>.csv", sweeps.Table),
    "sweep_figure": ("sweeps/<int:id>/<slug:name>.<api_image_format:image_format>", sweeps.Figure),
    "fit_later_period": ("fits/<int:id>/later-period/", sweeps.LaterPeriod),
}

version_1 = [
    *(path(route, view.as_view(), name=name) for name, (route, view) in ROUTES.items()),
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    re_path("", unknown_address, name="unknown"),
]

urlpatterns = [
    path("api/v1/", include((version_1, "api"))),
    path("accounts/tokens/", pages.token_list, name="token_list"),
    path("accounts/tokens/revoke/", pages.token_revoke, name="token_revoke"),
]
