"""A location plan as a planner reads it."""

import pandas as pd

from cityplanner.studies.exhibits import Cell, Exhibit, Fact, Listing
from cityplanner.studies.location.settings import LocationSettings
from cityplanner.studies.presentation import Presentation
from cityplanner.studies.travel import known_kilometres
from cityplanner.studies.words import format_cost, format_percent, list_names, plural
from solvers.core.arrays import Floats


class LocationPresentation(Presentation):
    impossible = "No choice of sites can serve this demand"
    advice = (
        "Add sites or capacity, loosen a limit, or give an outside carrier's price, so that what does not fit can be"
        " sent another way."
    )
    part_labels = {
        "fixed": "Keeping sites open",
        "travel": "Travel",
        "handling": "Handling",
        "outsourcing": "Outside carrier",
    }
    penalty_labels = {
        "change_penalty": "Customers who change site",
        "longest_link_penalty": "The dearest link",
        "risk_premium": "Weight on the worst days",
    }

    def headline(self, is_given: bool = False) -> str:
        names = list_names([self.site_names[site] for site in self.open_sites])
        if is_given:
            return f"With {names or 'no site'} open, a day costs {format_cost(self.expected)} on average."
        if not self.open_sites:
            return "Open no site."
        return f"Open {len(self.open_sites)} of the {plural(self.summary['sizes']['sites'], 'site')}: {names}."

    def facts(self) -> list[Fact]:
        if len(self.probability) == 1:
            return []
        changed, count = self.summary["coordination"]["changed_customers"], self.summary["sizes"]["customers"]
        remark = f"{format_percent(changed / count)} are not served from the same place every day"
        return [Fact("changed", "Customers who change site", f"{changed:,} of {count:,}", remark)]

    def exhibits(self) -> list[Exhibit]:
        if "alternatives" not in self.summary:
            return []
        objective = self.summary["objective"]
        rows: list[list[str | Cell]] = []
        for rank, other in enumerate(self.summary["alternatives"], start=1):
            opens = [self.site_names[site] for site in other["open_sites"] if site not in self.open_sites]
            closes = [self.site_names[site] for site in self.open_sites if site not in other["open_sites"]]
            words = [f"{verb} {list_names(names)}." for verb, names in (("Open", opens), ("Close", closes)) if names]
            change = Cell(" ".join(words) or "This plan", warning="Rank not proven" * (other["status"] != "optimal"))
            share = other["extra"] / objective if objective else 0
            rows.append([str(rank), change, format_cost(other["extra"]), format_percent(share)])
        headings = ["Rank", "Change from this plan", "Extra per day", "Share"]
        note = "Where the extra is small, reasons outside the model can decide."
        return [Listing("alternatives", "The best sets of sites", headings, rows, note, text_columns=2)]

    def day_words(self, number: int) -> str:
        outsourced = self.outcome.table("outsourced", self.scenario_ids[number])["amount"].sum()
        carrier = f" The outside carrier takes {format_cost(outsourced)} units."
        return super().day_words(number) + carrier * bool(outsourced)

    def deliveries(self, scenario: str | None = None) -> pd.DataFrame:
        own, outsourced = (self.outcome.table(name, scenario) for name in ("allocations", "outsourced"))
        return pd.concat([own, outsourced.assign(site="")], ignore_index=True) if len(outsourced) else own

    def kilometres(self) -> Floats | None:
        study = self.outcome.inputs("sites", "customers", "distances", "streets")
        return known_kilometres(study, LocationSettings(**self.summary["settings"]))
