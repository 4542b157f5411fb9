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
# What the solver weighed besides the expected cost.
PENALTIES = {
    "change_penalty": "Customers who change site",
    "longest_link_penalty": "The dearest link",
    "risk_premium": "Weight on the worst days",
}
INDICATORS = {
    "ev": "Best plan for the average day, on that day (EV)",
    "eev": "Its sites on all days, reallocating daily (EEV)",
    "vss": "Difference from this plan (VSS)",
    "eev_fixed_allocation": "Its sites and its allocation on all days",
    "vss_fixed_allocation": "Difference from this plan (Kunter's VSS)",
    "luss": "Loss from choosing only among its sites (LUSS)",
    "luds": "Loss from keeping its sites and adding others (LUDS)",
    "ws": "With each day known in advance (WS)",
    "evpi": "What perfect forecasts would save (EVPI)",
}
FULL = 1 - 1e-6


def site_names(places: Study) -> dict[str, str]:
    return {site: name or site for site, name in zip(places.ids("sites"), places.texts("sites", "name"), strict=True)}


def page_context(run: Run) -> dict[str, Any]:
    summary, places = run_summary(run), run_places(run)
    sites = _open_sites(run, summary, places)
    days = [summary["costs"]["fixed"] + scenario["value"] for scenario in summary["scenarios"]]
    costs, expected = summary["costs"], summary["expected_cost"]
    before = run.origin.headline.get("expected_cost") if run.is_stress_test and run.origin else None
    return {
        "open_sites": sites,
        "open_names": [site["name"] for site in sites],
        "changed_share": summary["coordination"]["changed_customers"] / summary["sizes"]["customers"],
        "cheapest_day": min(days),
        "dearest_day": max(days),
        "worst_share": 1 - summary["risk"]["level"],
        "cost_parts": [
            {"label": label, "value": costs[part], "share": costs[part] / expected if expected else 0}
            for part, label in COST_PARTS.items()
            if costs[part]
        ],
        "penalties": [{"label": label, "value": costs[part]} for part, label in PENALTIES.items() if costs[part]],
        "notes": [message for message in summary["messages"] if message not in summary.get("findings", [])],
        "indicators": _indicators(summary),
        "alternatives": _alternatives(summary, site_names(places)),
        "against_origin": {"share": abs(expected / before - 1), "is_more": expected > before} if before else None,
    }


def _indicators(summary: dict[str, Any]) -> list[dict[str, Any]]:
    if "indicators" not in summary:
        return []
    return [
        {"label": label, "value": summary["indicators"][name], "status": summary["indicator_status"][name]}
        for name, label in INDICATORS.items()
    ]


def _alternatives(summary: dict[str, Any], names: dict[str, str]) -> list[dict[str, Any]]:
    """Each as the change from the plan shown."""
    own = summary["plan"]["open_sites"]
    return [
        {
            **other,
            "opens": [names[site] for site in other["open_sites"] if site not in own],
            "closes": [names[site] for site in own if site not in other["open_sites"]],
            "share": other["extra"] / summary["objective"] if summary["objective"] else 0,
        }
        for other in summary.get("alternatives", [])
    ]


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
