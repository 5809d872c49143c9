from django.urls import URLPattern, URLResolver, include, path

from curation.views.manage import (
    agreement,
    assignments,
    codebook,
    dashboard,
    history,
    members,
    regions,
    sampling,
    settings,
    studies,
)

of_a_definition = [
    path("edit/", codebook.definition_edit, name="definition_edit"),
    path("move/", codebook.definition_move, name="definition_move"),
    path("retire/", codebook.definition_retire, name="definition_retire"),
    path("restore/", codebook.definition_restore, name="definition_restore"),
]

of_a_study: list[URLPattern | URLResolver] = [
    path("", studies.study_home, name="study_home"),
    path("adopt/", studies.study_adopt, name="study_adopt"),
    path("settings/", settings.study_settings, name="study_settings"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("agreement/", agreement.agreement, name="agreement"),
    path("history/", history.study_history, name="study_history"),
    path("history/<int:pk>/", history.change_detail, name="change_detail"),
    path("codebook/", codebook.codebook, name="codebook"),
    path("codebook.json", codebook.codebook_download, name="codebook_download"),
    path("codebook/definitions/new/", codebook.definition_create, name="definition_create"),
    path("codebook/definitions/<code>/", include(of_a_definition)),
    path("codebook/rules/new/", codebook.rule_create, name="rule_create"),
    path("codebook/rules/delete/", codebook.rule_delete, name="rule_delete"),
    path("regions/", regions.region_list, name="region_list"),
    path("regions/new/", regions.region_create, name="region_create"),
    path("regions/sample/", sampling.region_sample, name="region_sample"),
    path("regions/<int:pk>/edit/", regions.region_edit, name="region_edit"),
    path("regions/<int:pk>/delete/", regions.region_delete, name="region_delete"),
    path("members/", members.member_list, name="member_list"),
    path("members/<int:pk>/", members.member_edit, name="member_edit"),
    path("members/<int:pk>/remove/", members.member_remove, name="member_remove"),
    path("members/<int:pk>/reset/", members.member_reset, name="member_reset"),
    path("invitations/<int:pk>/revoke/", members.invitation_revoke, name="invitation_revoke"),
    path("assignments/", assignments.assignments, name="assignments"),
    path("assignments/<int:pk>/", assignments.assignment_move, name="assignment_move"),
]

urlpatterns = [
    path("", studies.study_list, name="study_list"),
    path("new-study/", studies.study_create, name="study_create"),
    path("studies/<slug:slug>/", include(of_a_study)),
]
