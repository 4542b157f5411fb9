"""The kinds of scenario set that can be generated from a few settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from cityplanner.studies.days.days import Days
from cityplanner.studies.days.demand import DemandSettings, demand_days
from cityplanner.studies.days.freight import MarginSettings, ParcelDaySettings, margin_days, parcel_days
from cityplanner.studies.days.hubs import LossSettings, loss_days
from cityplanner.studies.days.traffic import TrafficSettings, traffic_days
from cityplanner.studies.days.trips import TripSettings, trip_days
from cityplanner.studies.settings import BaseSettings
from cityplanner.studies.study import Study


@dataclass(frozen=True)
class SetRecipe:
    title: str
    default_name: str
    help: str
    source: str
    settings: type[BaseSettings]
    generate: Callable[[Study, Any, int], Days]
    # The city's tables that it starts from, beside its places: those that it needs, and those that it can use.
    needs: tuple[str, ...] = ()
    uses: tuple[str, ...] = ()


SET_RECIPES = {
    "congestion": SetRecipe(
        "Generate traffic",
        "Ordinary traffic",
        "Light, average and heavy days, on some of which one part of the city is jammed as well.",
        "the congestion model",
        TrafficSettings,
        traffic_days,
    ),
    "demand": SetRecipe(
        "Generate demand",
        "Varying demand",
        "Each customer's demand varies about its usual one, with a long tail of busy days.",
        "correlated lognormal demand",
        DemandSettings,
        demand_days,
    ),
    "losses": SetRecipe(
        "Generate lost capacity",
        "Lost capacity",
        "For hubs: in each period some of a hub's capacity does not work, and a lane may earn more or less.",
        "random losses of capacity",
        LossSettings,
        loss_days,
        needs=("sites", "site_periods", "lanes"),
    ),
    "trips": SetRecipe(
        "Generate trip times",
        "Varying trip times",
        "For timetables: a trip is seldom much faster than usual, and now and then much slower.",
        "truncated gamma travel times",
        TripSettings,
        trip_days,
        uses=("legs", "links"),
    ),
    "parcels": SetRecipe(
        "Generate parcels",
        "Varying parcels",
        "For a fleet: days with more or fewer of your usual parcels, and a spot market whose prices vary.",
        "lognormal numbers of parcels",
        ParcelDaySettings,
        parcel_days,
        needs=("vehicle_types",),
        uses=("parcels",),
    ),
    "margins": SetRecipe(
        "Generate margins",
        "Varying margins",
        "For loads: on each day, every item earns more or less with each handler.",
        "random variations of the handlers' margins",
        MarginSettings,
        margin_days,
        needs=("handling",),
    ),
}
