from django.urls import reverse

from tests.examples import solve_in_place


def test_a_generated_set_says_how_it_was_made(planner, city):
    fields = {"name": "Traffic", "count": 100, "seed": 4}
    response = planner.post(reverse("scenario-set-create", args=[city.pk]), fields, follow=True)
    assert "generated from the congestion model with seed 4" in response.text
    kinds = {kind["group"]: (kind["count"], round(kind["travel"], 1)) for kind in response.context["kinds"]}
    assert (kinds["light"], kinds["heavy, local jam"]) == ((20, 1.0), (20, 3.7))


def test_a_plan_outlives_its_scenario_set(planner, city, make_run, django_capture_on_commit_callbacks):
    run = make_run()
    with django_capture_on_commit_callbacks(execute=True):
        planner.post(reverse("scenario-set-delete", args=[run.scenario_set_id]))
    run.refresh_from_db()
    text = planner.get(solve_in_place(run).get_absolute_url()).text
    assert not city.scenario_sets.exists()
    assert "Two days" in text and "busy" in text
