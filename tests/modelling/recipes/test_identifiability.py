from modelling.inference.matrix import FeatureMatrix
from modelling.recipes.catalogue import presets, recipe_for
from modelling.recipes.engine import build_matrix
from modelling.recipes.identifiability import identifiability
from tests.modelling.recipes.snapshots import snapshot_of


def on_from(day):
    return [0] * day + [1] * (60 - day)


def report_on(**region):
    snapshot = snapshot_of({"A": region, "B": region, "unknown": {}})
    return identifiability(build_matrix(snapshot, recipe_for(snapshot)))


def test_the_second_wave_study_has_the_contrast_that_its_paper_reports(reference_data):
    features = presets()["sharma"].recipe.feature_names
    path = reference_data / "reference" / "second-wave-features.csv"
    report = identifiability(FeatureMatrix.read_csv(path, features))
    assert (round(report.mean_days_apart), report.fewest_days_apart) == (6969, 635)
    assert report.warnings == []


def test_features_that_move_together_are_named():
    report = report_on(
        curfew=on_from(10), limit=on_from(12), masks=on_from(30), schools=on_from(45)
    )
    assert [(use.days_on, use.regions, use.starts) for use in report.features[:1]] == [(100, 2, 2)]
    assert [(p.days_apart, p.starts_together) for p in report.pairs[:2]] == [(4, 2), (30, 0)]
    assert (report.rows, report.unknown_rows) == (120, 60)
    (warning,) = report.warnings
    assert warning.startswith("curfew and limit_max_1 are apart on 4 region-days")


def test_features_that_never_change_are_named():
    report = report_on(curfew=on_from(60), limit=on_from(0), masks=on_from(20), schools=on_from(40))
    never, always = report.warnings
    assert never.startswith("curfew is never on")
    assert always.startswith("limit_max_1 never changes")


def test_a_matrix_with_nothing_known_says_so():
    assert report_on(curfew=on_from(10)).warnings == ["No row has all its features known."]
