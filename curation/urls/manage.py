from django.urls import include, path

from curation.views.manage import assignments, dashboard, studies

of_a_study = [
    path("", studies.study_home, name="study_home"),
    path("adopt/", studies.study_adopt, name="study_adopt"),
    path("dashboard/", dashboard.dashboard, name="dashboard"),
    path("assignments/", assignments.assignments, name="assignments"),
    path("assignments/<int:pk>/", assignments.assignment_move, name="assignment_move"),
]

urlpatterns = [
    path("", studies.study_list, name="study_list"),
    path("new-study/", studies.study_create, name="study_create"),
    path("studies/<slug:slug>/", include(of_a_study)),
]
