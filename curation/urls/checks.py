from django.urls import include, path

from curation.views.checks import findings

routes = [
    path("", findings.finding_list, name="finding_list"),
    path("check/", findings.study_check, name="study_check"),
    path("waive/", findings.finding_waive, name="finding_waive"),
    path("timelines/<int:pk>/", findings.timeline_findings, name="timeline_findings"),
]

urlpatterns = [path("studies/<slug:slug>/findings/", include(routes))]
