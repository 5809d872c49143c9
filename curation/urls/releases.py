from django.urls import include, path

from curation.views.releases import browsing, cutting, differences

routes = [
    path("", browsing.release_list, name="release_list"),
    path("new/", cutting.release_create, name="release_create"),
    path("new/difference/", differences.draft_difference, name="draft_difference"),
    path("<int:number>/", browsing.release_detail, name="release_detail"),
    path("<int:number>/codebook/", browsing.release_codebook, name="release_codebook"),
    path("<int:number>/difference/", differences.release_difference, name="release_difference"),
    path("<int:number>/package.zip", browsing.release_package, name="release_package"),
    path("<int:number>/publish/", cutting.release_publish, name="release_publish"),
    path("<int:number>/region/", browsing.release_region, name="release_region"),
    path("<int:number>/regions/", browsing.release_regions, name="release_regions"),
    path("<int:number>/timeline/", browsing.release_timeline, name="release_timeline"),
]

urlpatterns = [path("studies/<slug:slug>/releases/", include(routes))]
