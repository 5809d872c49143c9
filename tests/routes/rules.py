"""Who may use each route, and how to ask for it. A route without a rule fails the tests."""

from dataclasses import dataclass, field, replace

from django.urls import URLResolver, get_resolver

# Besides the four roles. A release's routes are for members until it is public.
ANYONE, SIGNED_IN, MEMBER, RELEASE = "anyone", "signed in", "member", "release"


@dataclass(frozen=True)
class Rule:
    """`of` is what the id in the address stands for. `writer` is who may write, if fewer."""

    reader: str
    of: str = ""
    writer: str = ""
    query: dict = field(default_factory=dict)
    body: dict = field(default_factory=dict)
    name: str = ""


def each(names, *arguments, **options):
    return dict.fromkeys(names.split(), Rule(*arguments, **options))


CELL = {"region": "A", "date": "2020-10-20", "feature": "public_max_30", "npi": "public_indoor"}
STEP = {"version": 0, "reason": "Why not."}

PAGES = (
    each("healthz login logout first_account password_reset password_reset_confirm", ANYONE)
    | each("invitation_accept", ANYONE)
    | each("account password_change study_list study_create token_list token_revoke", SIGNED_IN)
    | each("study_adopt", SIGNED_IN)
    | each("study_home codebook codebook_download region_list npi_detail", MEMBER)
    | each("coding_log", MEMBER, writer="reviewer")
    | each("region_detail", MEMBER, "region")
    | each("timeline_detail timeline_history comment_create timeline_findings", MEMBER, "timeline")
    | each("my_work", "collector")
    | each("round_edit round_save round_submit round_skip entry_apply", "collector", "own round")
    | each("source_list", "collector reviewer", "timeline", query={"q": "example"})
    | each("dashboard agreement conflict_list", "reviewer")
    | each("finding_list study_check finding_waive", "reviewer")
    | each("conflict_resolve resolution_preview resolution_submit", "reviewer", "timeline")
    | each("conflict_skip change_restore timeline_reopen", "reviewer", "timeline")
    | each("third_round_request timeline_amend", "reviewer", "timeline")
    | each("amendment_preview amendment_submit", "reviewer", "timeline")
    | each("coding_decision_withdraw", "reviewer", "coding decision")
    | each("tracker_list", "reviewer")
    | each("tracker_detail tracker_map tracker_remove", "reviewer", "tracker")
    | each("study_settings study_history member_list assignments region_create", "manager")
    | each("region_sample definition_create rule_create rule_delete definition_edit", "manager")
    | each("definition_move definition_retire definition_restore", "manager")
    | each("change_detail", "manager", "study change")
    | each("region_edit region_delete", "manager", "region")
    | each("member_edit member_remove member_reset assignment_move", "manager", "member")
    | each("invitation_revoke", "manager", "invitation")
    | each("import_list import_create release_create draft_difference release_publish", "manager")
    | each("import_detail import_progress import_confirm import_discard", "manager", "import")
    | each("release_list release_detail release_codebook release_difference", RELEASE)
    | each("release_package release_regions release_export", RELEASE)
    | each("release_region release_timeline", RELEASE, query=CELL)
    | each("feature_matrix feature_rows feature_cell", RELEASE, query=CELL)
    | each("recipe_list", "analyst")
    | each("recipe_detail recipe_preview recipe_copy", "analyst", name="mine")
    | each("recipe_edit recipe_delete", "analyst", name="mine")
    | each("fit_list fit_create fit_check prior_preview prior_figure delay_list", "analyst")
    | each("fit_comparison comparison_table comparison_figure", "analyst", "fits")
    | each("delay_delete", "analyst", "delay")
    | each("fit_detail fit_status fit_progress fit_cancel fit_posterior", "analyst", "fit")
    | each("fit_regions fit_scenario fit_diagnostics fit_provenance", "analyst", "fit")
    | each("fit_downloads fit_netcdf", "analyst", "fit")
    | each("fit_table", "analyst", "fit", name="effects")
    | each("fit_figure", "analyst", "fit", name="region", query={"region": "A"})
    | each("sweep_list sweep_create sweep_preview later_period", "analyst")
    | each("sweep_detail sweep_validation sweep_conditions sweep_progress", "analyst", "sweep")
    | each("sweep_cancel sweep_retry", "analyst", "sweep")
    | each("sweep_table", "analyst", "sweep", name="effects")
    | each("sweep_figure", "analyst", "sweep", name="sensitivity")
    | each("later_period_table later_period_figure", "analyst", "two periods")
)

API = (
    each("schema docs unknown", ANYONE)
    | each("studies models", SIGNED_IN)
    | each("study timelines rounds", MEMBER)
    | each("entries", MEMBER, query={"round": "first"})
    | each("regions", MEMBER, writer="manager")
    | each("region region_counts", MEMBER, "region", writer="manager")
    | each("timeline timeline_history", MEMBER, "timeline")
    | each("timeline_comments", MEMBER, "timeline", body={"text": "Hello."})
    | each("round", MEMBER, "final round", writer="collector", body={"version": 0, "data": {}})
    | each("round_submit", "collector", "own round", body={"version": 0})
    | each("round_from_parent", "collector", "own round")
    | each("round_apply", "collector", "own round", body={"entry": 0, "rounds": []})
    | each("timeline_resolve", "reviewer", "timeline", body={"version": 0, "decisions": []})
    | each("timeline_third_round", "reviewer", "timeline", body=STEP | {"collector": "stranger"})
    | each("timeline_reopen", "reviewer", "timeline", body=STEP | {"kind": "first"})
    | each("timeline_amend", "reviewer", "timeline", body=STEP | {"data": {}})
    | each("timeline_restore", "reviewer", "timeline", body=STEP | {"change": 1})
    | each("conflicts agreement findings findings_check trackers", "reviewer")
    | each("findings_waive findings_unwaive", "reviewer")
    | each("tracker", "reviewer", "tracker")
    | each("region_sample assignments imports", "manager")
    | each("import import_confirm", "manager", "import")
    | each("releases release release_table release_package", RELEASE, writer="manager")
    | each("release_difference", RELEASE, query={"other": 1})
    | each("release_cell", RELEASE, query={k: v for k, v in CELL.items() if k != "npi"})
    | each("recipes recipe_preview fits delays", "analyst")
    | each("recipe", "analyst", name="mine")
    | each("delay", "analyst", "delay")
    | each("fit_comparison", "analyst", "fits")
    | each("fit fit_cancel fit_rerun fit_posterior", "analyst", "fit")
    | each("fit_scenario", "analyst", "fit", query={"starting_r": 1.2})
    | each("fit_table", "analyst", "fit", name="effects")
    | each("fit_figure", "analyst", "fit", name="effects")
    | each("sweep_presets", SIGNED_IN)
    | each("sweeps sweep_preview", "analyst")
    | each("sweep sweep_cancel sweep_retry", "analyst", "sweep")
    | each("sweep_table", "analyst", "sweep", name="effects")
    | each("sweep_figure", "analyst", "sweep", name="sensitivity")
    | each("fit_later_period", "analyst", "fit", query={"earlier": 1})
)

RULES = {
    name: replace(rule, writer=rule.writer or rule.reader)
    for name, rule in (PAGES | {f"api:{name}": rule for name, rule in API.items()}).items()
}


def routes(resolver=None, namespace="", inherited=()):
    """Each route's name, and the names of the parameters in its address."""
    found = {}
    for pattern in (resolver or get_resolver()).url_patterns:
        parameters = (*inherited, *pattern.pattern.converters)
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else namespace
            found |= routes(pattern, inner, parameters)
        else:
            name = f"{namespace}{pattern.name}"
            assert name not in found, f"two routes are called {name}"
            found[name] = parameters
    return found
