from django.urls import include, path

from curation.views.checks import findings, mapping, trackers

routes = [
    path("", findings.finding_list, name="finding_list"),
    path("check/", findings.study_check, name="study_check"),
    path("waive/", findings.finding_waive, name="finding_waive"),
    path("timelines/<int:pk>/", findings.timeline_findings, name="timeline_findings"),
    path("trackers/", trackers.tracker_list, name="tracker_list"),
    path("trackers/<int:pk>/", trackers.tracker_detail, name="tracker_detail"),
    path("trackers/<int:pk>/mapping/", mapping.tracker_map, name="tracker_map"),
    path("trackers/<int:pk>/remove/", trackers.tracker_remove, name="tracker_remove"),
]

urlpatterns = [path("studies/<slug:slug>/findings/", include(routes))]
