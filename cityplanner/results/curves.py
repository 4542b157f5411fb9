"""What the page of a trade-off curve shows."""

from typing import Any

from cityplanner.results.stored import run_summary
from cityplanner.runs.models import Curve


def curve_context(curve: Curve) -> dict[str, Any]:
    runs = list(curve.points.defer("trace").order_by("pk"))
    points = {
        run.pk: {
            "x": curve.tradeoff.measure(run_summary(run)),
            "y": run.headline["expected_cost"],
            "url": run.get_absolute_url(),
            "is_proven": run.headline["status"] == "optimal",
        }
        for run in runs
        if run.has_plan
    }
    cheapest = min((point["y"] for point in points.values()), default=0)
    for point in points.values():
        point["extra"] = point["y"] / cheapest - 1 if cheapest else 0
    return {
        "curve": curve,
        "rows": [(run, points.get(run.pk)) for run in runs],
        "points": sorted(points.values(), key=lambda point: point["x"]),
        "waiting": sum(run.is_active for run in runs),
    }
