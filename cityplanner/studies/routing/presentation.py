"""Van routes as a planner reads them."""

import numpy as np

from cityplanner.studies.exhibits import BLUE, Chart, Exhibit, Fact, Listing, axis, chart_text, chart_texts
from cityplanner.studies.routes import RoutedPresentation
from cityplanner.studies.words import format_cost, list_names, plural

MOST_UNSERVED_ROWS = 200


class RoutingPresentation(RoutedPresentation):
    impossible = "Some stops cannot be served"
    advice = "Widen their windows or the shift, give a price for overtime, or choose to leave such stops out."
    part_labels = {"vans": "Vans", "travel": "Driving", "overtime": "Overtime"}

    def headline(self, is_given: bool = False) -> str:
        vans = self.summary["plan"]["vans"]
        if not vans:
            return "There is nothing to deliver."
        places = list_names([f"{count:,} at {self.site_names[site]}" for site, count in vans.items()], 6)
        return f"Keep {plural(sum(vans.values()), 'van')}" + (f": {places}." if len(vans) > 1 else ".")

    def facts(self) -> list[Fact]:
        vans = self.by_day("vans")
        count = f"{vans.min():,.0f}" + f" – {vans.max():,.0f}" * bool(np.ptp(vans))
        facts = [Fact("van-count", "Vans out on a day", count, f"{format_cost(self.average(vans))} on average")]
        if (estimate := self.summary.get("siting_estimate")) is not None:
            ratio = f"; the routes cost {self.expected / estimate:.2f} times that" if estimate else ""
            facts.append(
                Fact("estimate", "The siting plan's estimate", format_cost(estimate), f"of travel on these days{ratio}")
            )
        return facts

    def exhibits(self) -> list[Exhibit]:
        exhibits: list[Exhibit] = [
            self.fleet_listing(),
            self._work_chart(),
            *[self.vans_chart()] * (len(self.probability) > 1),
        ]
        if "unserved" in self.outcome.table_names:
            names, frame = self.places.names("customers"), self.outcome.table("unserved")
            rows = [
                [names[row.customer], row.scenario, row.reason.capitalize()]
                for row in frame[:MOST_UNSERVED_ROWS].itertuples()
            ]
            note = f"The workbook has all {len(frame):,}." * (len(frame) > len(rows))
            exhibits.insert(
                0, Listing("unserved", "Stops that were left out", ["Customer", "Day", "Why"], rows, note, 3, True)
            )
        return exhibits

    def _work_chart(self) -> Chart:
        series = [
            {
                "name": chart_text(self.site_names[site]),
                "x": own["km"].round(3).tolist(),
                "y": own["load"].round(3).tolist(),
                "customdata": self.scenario_ids.get_indexer(own["scenario"]).tolist(),
                "hovertext": chart_texts(own["route"] + " on " + own["scenario"]),
                "hovertemplate": "%{hovertext}: %{y:,} units, %{x:,.1f} km<extra></extra>",
                "mode": "markers",
                "marker": {"color": self.colours.get(site, BLUE), "size": 8, "opacity": 0.65},
            }
            for site, own in self.outcome.table("routes").groupby("site", sort=False)
        ]
        layout = {
            "xaxis": axis("Length of the route (km)", rangemode="tozero"),
            "yaxis": axis("Load (units)", rangemode="tozero"),
        }
        note = "Each dot is a van on one day. To bring them closer together, change the setting “Even out”."
        return Chart("work", "How the vans share the work", note, series, layout)
