from django.urls import include, path

from modelling.views.recipes import downloads, matrix, recipes

of_recipes = [
    path("", recipes.recipe_list, name="recipe_list"),
    path("<slug:name>/", recipes.recipe_detail, name="recipe_detail"),
    path("<slug:name>/preview/", recipes.recipe_preview, name="recipe_preview"),
    path("<slug:name>/copy/", recipes.recipe_copy, name="recipe_copy"),
    path("<slug:name>/edit/", recipes.recipe_edit, name="recipe_edit"),
    path("<slug:name>/delete/", recipes.recipe_delete, name="recipe_delete"),
]
of_a_release = [
    path("<slug:table>.csv", downloads.release_export, name="release_export"),
    path("matrix/", matrix.feature_matrix, name="feature_matrix"),
    path("matrix/rows/", matrix.feature_rows, name="feature_rows"),
    path("matrix/cell/", matrix.feature_cell, name="feature_cell"),
]
urlpatterns = [
    path("studies/<slug:slug>/recipes/", include(of_recipes)),
    path("studies/<slug:slug>/releases/<int:number>/", include(of_a_release)),
]
