"""What the result page and its map show of a location plan."""

from typing import Any

import numpy as np

from cityplanner.results.stored import run_places, run_summary, scenario_rows
from cityplanner.runs.models import Run
from cityplanner.studies.study import Study

COST_PARTS = {
    "fixed": "Keeping sites open",
    "travel": "Travel",
    "handling": "Handling",
    "outsourcing": "Outside carrier",
}
FULL = 1 - 1e-6


def site_names(places: Study) -> dict[str, str]:
    return {site: name or site for site, name in zip(places.ids("sites"), places.texts("sites", "name"), strict=True)}


def page_context(run: Run) -> dict[str, Any]:
    summary, places = run_summary(run), run_places(run)
    sites = _open_sites(run, summary, places)
    days = [summary["costs"]["fixed"] + scenario["value"] for scenario in summary["scenarios"]]
    customer_count = len(places.ids("customers"))
    return {
        "open_sites": sites,
        "open_names": [site["name"] for site in sites],
        "candidate_count": int((places.texts("sites", "kind") != "satellite").sum()),
        "customer_count": customer_count,
        "changed_share": summary["coordination"]["changed_customers"] / customer_count,
        "cheapest_day": min(days),
        "dearest_day": max(days),
        "cost_parts": [
            {"label": label, "value": summary["costs"][part], "share": summary["costs"][part] / summary["objective"]}
            for part, label in COST_PARTS.items()
            if summary["costs"].get(part) and summary["objective"]
        ],
    }


def plan_layer(run: Run) -> dict[str, Any]:
    """What holds in every scenario, as positions in the places layer."""
    summary, places = run_summary(run), run_places(run)
    return {
        "open": places.ids("sites").get_indexer(summary["plan"]["open_sites"]).tolist(),
        "changed": places.ids("customers").get_indexer(summary["coordination"]["changed_ids"]).tolist(),
    }


def scenario_layer(run: Run, number: int) -> dict[str, Any]:
    """One scenario's links. Site -1 is the outside carrier."""
    summary, places = run_summary(run), run_places(run)
    scenario = summary["scenarios"][number]
    own, outsourced = (scenario_rows(run, table, scenario["id"]) for table in ("allocations", "outsourced"))
    return {
        "id": scenario["id"],
        "cost": summary["costs"]["fixed"] + scenario["value"],
        "loads": [scenario["loads"][site] for site in summary["plan"]["open_sites"]],
        "outsourced": float(outsourced["amount"].sum()),
        "sites": places.ids("sites").get_indexer(own["site"]).tolist() + [-1] * len(outsourced),
        "customers": places.ids("customers").get_indexer([*own["customer"], *outsourced["customer"]]).tolist(),
        "amounts": [*own["amount"], *outsourced["amount"]],
    }


def _open_sites(run: Run, summary: dict[str, Any], places: Study) -> list[dict[str, Any]]:
    names = site_names(places)
    capacities = dict(zip(names, places.numbers("sites", "capacity", np.inf), strict=True))
    probability = np.array([scenario["probability"] for scenario in summary["scenarios"]])
    sites = []
    for site in summary["plan"]["open_sites"]:
        loads, capacity = (np.array([scenario["loads"][site] for scenario in summary["scenarios"]]), capacities[site])
        sites.append(
            {
                "id": site,
                "name": names[site],
                "colour": run.city.site_colours.get(site),
                "capacity": float(capacity) if np.isfinite(capacity) else None,
                "mean_load": float(probability @ loads),
                "highest_load": float(loads.max()),
                "full_share": float(probability @ (loads >= FULL * capacity)),
            }
        )
    return sites
