"""Each further model, from its example workbook to its map and its charts."""

from playwright.sync_api import expect

from cityplanner.studies.words import format_cost
from tests.browser import steps


def test_two_echelons_from_upload_to_truck_and_van_routes(page):
    result = steps.solve_example(page, "two-echelon")
    expect(page.locator("#objective")).to_have_text(format_cost(result["objective"]))
    for number in (0, 3):
        day = result["scenarios"][number]
        page.get_by_label("Day shown").select_option(str(number))
        expect(page.locator("#day-name")).to_have_text(day["id"])
        drawn = steps.drawn_map(page).evaluate(
            "cityMap.routes.map((line) => [line.options.kind, line.getLatLngs().length - 2])"
        )
        assert drawn == [[route[1], route[3]] for route in day["routes"]] and {kind for kind, _ in drawn} == {
            "truck",
            "van",
        }
    assert sum(int(row[2]) for row in steps.rows(page, "territories")) == 40
    assert steps.serious_faults(page) == []
    page.get_by_role("link", name="Stop lists").click()
    expect(page.locator(".card h2")).to_have_count(len(day["routes"]))
