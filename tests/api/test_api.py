import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from cityplanner.cities.models import Role
from cityplanner.runs.models import Run
from cityplanner.uploads import models, tasks
from tests.examples import TOWN_COST, solve_in_place


@pytest.fixture
def api(client_for):
    return client_for(Role.PLANNER)


def send_file(api, city, text, **fields):
    file = SimpleUploadedFile("customers.csv", text.encode())
    return api.post(f"/api/v1/cities/{city.pk}/imports", {"table": "customers", "crs": "plane", "file": file} | fields)


def test_rows_come_in_pages(api, city):
    page = api.get(f"/api/v1/cities/{city.pk}/tables/customers", {"limit": 1, "offset": 1}).json()
    assert page == {"count": 3, "items": [{"id": "B", "x": 4, "y": 0, "demand": 2}]}
    assert api.get(f"/api/v1/cities/{city.pk}/tables/customers", {"limit": 0}).status_code == 422


def test_a_bad_file_is_named_by_row_and_column_and_changes_nothing(api, city):
    response = send_file(api, city, "id,x,y,demand\nA,0,0,1\nB,0,0,lots\n")
    assert response.status_code == 422 and response.json()["faults"][0].startswith(
        "customers.csv, row 3, column demand"
    )
    assert city.customers.count() == 3 and not city.uploads.exists()


def test_an_update_keeps_the_other_rows(api, city):
    assert send_file(api, city, "id,demand\nA,9\n", update=True).json()["state"] == "done"
    assert list(city.customers.values_list("demand", flat=True)) == [9, 2, 3]


def test_a_large_file_goes_to_a_worker(api, city, monkeypatch):
    monkeypatch.setattr(models, "LARGE_BYTES", 1)
    monkeypatch.setattr(tasks, "enqueue_import", lambda pk: None)
    started = send_file(api, city, "id,x,y\nZ,0,0\n").json()
    assert started["state"] == "busy"
    tasks.run_import(started["id"])
    assert api.get(f"/api/v1/imports/{started['id']}").json()["state"] == "done" and city.customers.count() == 1


def test_a_run_from_its_start_to_its_tables(api, city, sent, django_capture_on_commit_callbacks):
    given = {"name": "Plan", "scenario_set": city.scenario_sets.get().pk, "settings": {"close": "M"}}
    with django_capture_on_commit_callbacks(execute=True):
        run = api.post(f"/api/v1/cities/{city.pk}/runs", given, content_type="application/json").json()
    address = f"/api/v1/runs/{run['id']}"
    assert sent == [run["id"]] and run["settings"] == {"close": ["M"]}
    assert (
        api.get(f"{address}/progress").json()["state"] == "queued" and api.get(f"{address}/result").status_code == 404
    )
    solve_in_place(Run.objects.get())
    assert api.get(f"{address}/result").json()["summary"]["objective"] == TOWN_COST
    assert api.get(f"{address}/tables/sites").json()["items"][2]["mean_load"] is None
    assert api.get(f"{address}/tables/allocations/csv").text.splitlines()[1] == "calm,W,A,4.0"


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"settings": {"max_site": 1}}, "Did you mean max_sites?"),
        ({"model": "x"}, "There is no model x"),
        ({"sed": 1}, "sed: Extra"),
    ],
)
def test_a_bad_run_is_refused_in_words(api, city, given, words):
    response = api.post(f"/api/v1/cities/{city.pk}/runs", {"name": "x"} | given, content_type="application/json")
    assert response.status_code == 422 and words in response.json()["detail"] and not Run.objects.exists()


def test_a_waiting_run_can_be_cancelled(api, make_run):
    assert api.post(f"/api/v1/runs/{make_run().pk}/cancel").json()["state"] == "cancelled"


def test_runs_are_compared(api, city, solved_run, make_run):
    other = solve_in_place(make_run(settings={"close": ["W", "E"]}))
    answer = api.get(f"/api/v1/cities/{city.pk}/comparison", {"runs": [other.pk, solved_run.pk]}).json()
    assert (answer["measures"][0]["values"], answer["best_days"]) == ([TOWN_COST, 152.5], [["calm", "busy"], []])


def test_a_list_takes_the_same_queries_however_long(api, city, make_run, django_assert_max_num_queries):
    for _ in range(8):
        make_run()
    with django_assert_max_num_queries(5):
        assert api.get(f"/api/v1/cities/{city.pk}/runs").json()["count"] == 8
