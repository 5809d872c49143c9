from curation.snapshot import RegionData
from tests.importing import counts, entries, regions

CZECHIA = [RegionData(code="CZ", name="Czech Republic"), RegionData(code="01001", name="Flensburg")]


def curfews(*names):
    return "region,npi,start,end\n" + "".join(f"{name},curfew,2020-10-05,\n" for name in names)


def test_an_unknown_name_gets_a_suggestion():
    assert "Did you mean “Czech Republic”?" in entries(curfews("Czechia"), study=CZECHIA).problem


def test_a_code_that_lost_its_leading_zero_is_suggested_and_not_assumed():
    assert "Did you mean “Flensburg”?" in entries(curfews("1001"), study=CZECHIA).problem
    assert "Did you mean" not in entries(curfews("01002"), study=CZECHIA).problem


def test_a_likely_misspelling_stops_even_a_trackers_file():
    text = "iso_code,location,date,new_cases\nCZE,Czechia,2020-09-01,1\nFL,Flensburg,2020-09-01,2\n"
    assert "Czech Republic" in counts(text, study=CZECHIA).problem
    assert counts(text, study=CZECHIA, unknown_regions="skip").values("01001") == [2]


def test_a_name_that_two_regions_share_is_refused_unless_the_parent_tells():
    study = [
        *(RegionData(code=code, name=code, tracked=False) for code in ("Kenya", "Ghana")),
        RegionData(code="KE1", name="Central", parent="Kenya"),
        RegionData(code="GH1", name="Central", parent="Ghana"),
    ]
    assert "could be GH1 and KE1" in entries(curfews("Central"), study=study).problem
    text = "country,region,npi,start,end\nKenya,Central,curfew,2020-10-05,\n"
    assert entries(text, study=study).periods("KE1")


def test_namesakes_in_two_countries_are_never_merged():
    text = "country,region,date,cases\nKenya,Central,2020-09-01,1\nGhana,Central,2020-09-02,2\n"
    made = counts(text, study=[], unknown_regions="create").accepted
    assert set(made.counts) == {("Central", "cases"), ("Central, Ghana", "cases")}
    assert counts(text, study=made.regions.values()).accepted.counts == made.counts
    assert "in both" in counts(text, study=[RegionData(code="C", name="Central")]).problem


def test_a_region_made_from_a_name_has_it_trimmed_as_its_code():
    planned = entries(curfews(" Nieder\u00adösterreich ", "NA", "01001"), unknown_regions="create")
    assert set(planned.accepted.regions) == {"Niederösterreich", "NA", "01001"}


def test_a_new_region_spelt_like_an_old_one_draws_a_warning():
    assert "much like “Borduria”" in entries(curfews("Bordurai"), unknown_regions="create").warnings


def test_a_table_of_regions_gives_parents_aliases_and_covariates():
    planned = regions(
        "code,name,parent,population,aliases,Over 65,Coast\n"
        'NA,Namibia,Africa,"2,540,905",Namibie; NAM,3.6%,west\n'
        "01001,Flensburg,Aland,,,,\n"
    )
    assert planned.accepted.regions == {
        "NA": RegionData(
            code="NA",
            name="Namibia",
            parent="Africa",
            population=2_540_905,
            aliases=["Namibie", "NAM"],
            covariates={"over_65": 0.036, "coast": "west"},
        ),
        "01001": RegionData(code="01001", name="Flensburg", parent="A"),
        "Africa": RegionData(code="Africa", name="Africa", tracked=False),
    }


def test_covariates_find_a_region_by_name_and_leave_the_rest_of_it_alone():
    planned = regions("iso3c,country_area,density\nALA,ALAND,18.5\nZEM,Zembla,3\n")
    assert planned.accepted.regions == {
        "A": RegionData(code="A", name="Aland", parent="X", covariates={"density": 18.5})
    }


def test_faults_in_a_table_of_regions_name_their_rows():
    planned = regions("code,name,population\nD,Dor,-4\nE,Ek,1\nE,Eck,2\n")
    assert [problem.split(", ")[1][:5] for problem in planned.problems] == ["row 2", "row 4"]
