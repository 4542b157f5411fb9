"""Works out from a study who gets what from which depot."""

import numpy as np
import pandas as pd

from cityplanner.studies import scenarios
from cityplanner.studies.faults import StudyError, refuse
from cityplanner.studies.study import Study, locate, named_sites
from solvers.core.arrays import Flags
from solvers.routing import ANY_DEPOT, Orders


def depots_and_orders(study: Study) -> tuple[Flags, tuple[Orders, ...]]:
    """Which sites are depots, and each scenario's orders, in which depots are counted among themselves."""
    sites, customers = study.ids("sites"), study.ids("customers")
    if (frame := study.tables.get("allocations")) is not None:
        is_depot = np.asarray(sites.isin(frame["site"].unique()))
        links = pd.DataFrame(
            {"customer": locate(frame["customer"], customers), "depot": locate(frame["site"], sites[is_depot])}
        )
        links["amount"] = frame["amount"].fillna(0).to_numpy()
        days = locate(frame["scenario"], study.ids("scenarios")) if "scenario" in frame else np.full(len(frame), -1)
        return is_depot, tuple(_allocated(links, days, day) for day in range(len(study.ids("scenarios"))))
    is_depot = np.asarray(study.texts("sites", "status") != "closed")
    if not is_depot.any():
        raise refuse("Every site is closed, so no van has a depot.", study.origin("sites").file)
    depot, faults = named_sites(study, "site", sites[is_depot], "is not among the sites that may open.")
    if faults:
        raise StudyError(faults)
    depot = np.where(depot < 0, ANY_DEPOT if is_depot.sum() > 1 else 0, depot)
    everyone = np.arange(len(customers))
    return is_depot, tuple(Orders(everyone, depot, demand).only(demand > 0) for demand in scenarios.demands(study))


def _allocated(links: pd.DataFrame, days: np.ndarray, day: int) -> Orders:
    """A customer's rows for this scenario take the place of all its rows for none."""
    own = links[(days == day) | ((days < 0) & ~links["customer"].isin(links["customer"][days == day]))]
    own = own[own["amount"] > 0]
    return Orders(*(own[column].to_numpy() for column in ("customer", "depot", "amount")))
