import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from cityplanner.scenarios.assembling import assemble_study
from cityplanner.studies.solving import prepare
from cityplanner.uploads.models import Upload
from solvers.core.limits import Limits


@pytest.fixture
def upload(planner, city):
    """Uploads a file, accepts our guess with some changes, and returns the page that follows."""

    def upload(table, text, scenario_set=None, name="file.csv", **changes):
        if scenario_set:
            address = reverse("upload-create-in-set", args=[city.pk, scenario_set.pk, table])
        else:
            address = reverse("upload-create", args=[city.pk, table])
        review = planner.post(address, {"file": SimpleUploadedFile(name, text.encode())}, follow=True)
        if not review.redirect_chain:
            return review.text
        fields = review.context["form"].data | changes | {"import": ""}
        return planner.post(review.redirect_chain[-1][0], fields, follow=True).text

    return upload


def codes(places):
    return [place.code for place in places.all()]


def test_an_import_replaces_the_table_and_leaves_no_upload_behind(upload, city):
    assert "Imported 2 rows" in upload("customers", "id,x,y,demand\n007,1,1,\nNA,2,2,5\n", crs="plane")
    assert list(city.customers.values_list("code", "x", "demand")) == [("007", 1, None), ("NA", 2, 5)]
    assert not Upload.objects.exists()


def test_a_planner_can_match_columns_that_we_do_not_know(upload, city):
    upload("sites", "a,b,id\nDepot 1,40,ignored\n", column_id=0, column_capacity=1)
    assert list(city.sites.values_list("code", "capacity", "kind")) == [("Depot 1", 40, "cdc")]


@pytest.mark.parametrize(
    ("text", "changes", "expected"),
    [
        ("id,demand\nX,1\nY,two\n", {}, "file.csv, row 3, column demand"),
        ("id,x,y\nX,1,1\n", {}, "Say which coordinate system"),
        ("id,x,y\nX,1,1\n", {"crs": "Paris"}, "not a coordinate system"),
        ("id,lat,lon\nX,48,2\n", {}, "sites are on a plane, and these are not"),
        ('id,demand\nX,"1,234"\n', {}, "could be thousands or decimals"),
        ("id,demand\nX,1\n", {"column_id": 7}, "valid choice"),
        ("id,demand\nX,1\n", {"name": "file.pdf"}, "cannot read this kind of file"),
        ("id,demand\n", {}, "no rows"),
    ],
)
def test_a_bad_file_is_explained_and_changes_nothing(upload, city, text, changes, expected):
    assert expected in upload("customers", text, **changes)
    assert codes(city.customers) == ["A", "B", "C"]


def test_an_uploaded_set_with_its_own_demands_and_costs_is_solved_as_given(upload, city):
    upload("costs", "site,customer,cost\nW,A,1\nW,B,1\nW,C,1\n")
    upload("scenarios", "id,probability\ndry,50%\nwet,50%\n", name="Weather.csv")
    weather = city.scenario_sets.get(name="Weather")
    upload("demands", "scenario,customer,demand\nwet,A,5\n", weather)
    upload("costs", "scenario,site,customer,cost\nwet,W,C,3\n", weather)
    report = prepare(assemble_study(city, weather)).solve(Limits())
    assert report.summary["objective"] == 10 + (4 + 2 + 3) / 2 + (5 + 2 + 3 * 3) / 2


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        ("costs", "site,customer,cost\nW,Z,1\n", "row 2, column customer: &quot;Z&quot; is not among the customers"),
        ("costs", "scenario,site,customer,cost\ncalm,W,A,1\n", "belong to a scenario set"),
        ("scenarios", "id,probability\nA,0.5\nB,0.1\n", "They sum to 0.6"),
        ("demands", "customer,demand\nA,1\n", "needs a scenario set"),
    ],
)
def test_tables_are_checked_against_the_city(upload, city, table, text, expected):
    assert expected in upload(table, text)
    assert (city.tables.count(), city.scenario_sets.count()) == (0, 1)


def test_costs_that_name_a_removed_customer_stop_a_solve_with_their_row(upload, planner, city):
    upload("costs", "site,customer,cost\nW,A,1\nW,B,1\n", name="costs.csv")
    upload("customers", "id\nA\n")
    fields = {"name": "Plan", "method": "auto", "time_limit": 9, "gap_percent": 0, "seed": 0}
    assert "costs.csv, row 3, column customer" in planner.post(reverse("run-create", args=[city.pk]), fields).text
    assert not city.runs.exists()


def test_an_import_takes_queries_by_the_batch_and_not_by_the_row(upload, city, django_assert_max_num_queries):
    with django_assert_max_num_queries(100):
        upload("customers", "id\n" + "\n".join(map(str, range(3_000))))
    assert city.customers.count() == 3_000
