from django.urls import path

from curation.views.workbench import (
    coding_log,
    conflicts,
    editor,
    overviews,
    steps,
    timelines,
    work,
)

ROUTES = {
    "work/": work.my_work,
    "work/<int:pk>/": editor.round_edit,
    "work/<int:pk>/save/": editor.round_save,
    "work/<int:pk>/submit/": editor.round_submit,
    "work/<int:pk>/skip/": work.round_skip,
    "work/<int:pk>/entries/<int:row>/apply/": work.entry_apply,
    "conflicts/": conflicts.conflict_list,
    "conflicts/<int:pk>/": conflicts.conflict_resolve,
    "conflicts/<int:pk>/preview/": conflicts.resolution_preview,
    "conflicts/<int:pk>/submit/": conflicts.resolution_submit,
    "conflicts/<int:pk>/skip/": conflicts.conflict_skip,
    "timelines/<int:pk>/": timelines.timeline_detail,
    "timelines/<int:pk>/history/": timelines.timeline_history,
    "timelines/<int:pk>/history/<int:change>/restore/": steps.change_restore,
    "timelines/<int:pk>/comments/": timelines.comment_create,
    "timelines/<int:pk>/sources/": editor.source_list,
    "timelines/<int:pk>/reopen/": steps.timeline_reopen,
    "timelines/<int:pk>/third-round/": steps.third_round_request,
    "timelines/<int:pk>/amend/": editor.timeline_amend,
    "timelines/<int:pk>/amend/preview/": editor.amendment_preview,
    "timelines/<int:pk>/amend/submit/": editor.amendment_submit,
    "regions/<int:pk>/": overviews.region_detail,
    "npis/<slug:code>/": overviews.npi_detail,
    "coding-log/": coding_log.coding_log,
    "coding-log/<int:pk>/withdraw/": coding_log.coding_decision_withdraw,
}

urlpatterns = [
    path(f"studies/<slug:slug>/{route}", view, name=view.__name__) for route, view in ROUTES.items()
]
