"""The tables of places, scenarios and travel, which most models share."""

import math

from cityplanner.studies.tables.parts import (
    CUSTOMER,
    DEMAND_WORDS,
    LARGEST_NUMBER,
    NAME,
    POSITION,
    SCENARIO,
    SITE,
    Column,
    Kind,
    Table,
    id_column,
    reference,
    words,
)
from solvers.location.congestion import QUADRANTS

SITES = Table(
    "sites",
    "Sites",
    "The distribution centres and satellites that could open.",
    (
        id_column("site site_id depot"),
        NAME,
        *POSITION,
        Column(
            "capacity", "Capacity", help="Units a day. Blank is unlimited.", highest=math.inf,
            synonyms=words("capacité capacidad capacità capacidade kapazität capaciteit pojemność"),
            assumption="every site is unlimited",
        ),
        Column(
            "fixed_cost", "Fixed cost", help="A day, if open. Blank is 0.",
            synonyms=words("fixkosten coût_fixe costo_fisso coste_fijo costo_fijo custo_fixo vaste_kosten"),
            assumption="opening a site costs nothing",
        ),
        Column("unit_cost", "Handling cost", help="For each unit. Blank is 0.", synonyms=("handling_cost",)),
        Column("kind", "Kind", Kind.CHOICE, "cdc (the default) or satellite.", choices=("cdc", "satellite")),
        Column(
            "status", "Status", Kind.CHOICE, "candidate (the default), open or closed.",
            choices=("candidate", "open", "closed"),
        ),
        Column("allocation_cost", "Allocation cost", help="With satellites: a day, for each customer. Blank is 0."),
    ),
)  # fmt: skip
CUSTOMERS = Table(
    "customers",
    "Customers",
    "The places that receive freight.",
    (
        id_column("customer customer_id client"),
        NAME,
        *POSITION,
        Column(
            "demand",
            "Demand",
            help="Units a day. Blank is 1.",
            synonyms=DEMAND_WORDS,
            assumption="each customer needs 1 unit",
        ),
        Column("zone", "Zone", Kind.TEXT, "For traffic that differs by district.", synonyms=words("zona gebiet")),
        # These are text, and checked by the models that use them, so that a file's own "site" harms no other model.
        Column("site", "Depot", Kind.TEXT, "For routing: the id of the site that serves it. Blank is any."),
        Column(
            "origin", "Origin", Kind.TEXT, "With satellites: the id of the CDC that holds its freight. Blank is any."
        ),
        Column("window_start", "Window start", Kind.TEXT, "For routing: the earliest delivery, such as 08:30."),
        Column("window_end", "Window end", Kind.TEXT, "For routing: the latest time at which a delivery starts."),
        Column("service_minutes", "Service minutes", help="For routing: how long a delivery takes. Blank is 0."),
        Column("jam_area", "Quadrant", Kind.CHOICE, choices=QUADRANTS, is_generated=True),
    ),
)
SCENARIOS = Table(
    "scenarios",
    "Scenarios",
    "The kinds of day to plan for, one a row.",
    (
        id_column("scenario scenario_id name"),
        Column(
            "probability",
            "Probability",
            help="They sum to 1, or to 100.",
            synonyms=words("prob probabilité probabilità probabilidad probabilidade wahrscheinlichkeit kans"),
        ),
        Column("group", "Group", Kind.TEXT, "A name shared by similar days."),
        Column(
            "travel_factor", "Travel factor", help="Multiplies travel cost. Blank is 1.", synonyms=("traffic_factor",)
        ),
        Column("demand_factor", "Demand factor", help="Multiplies demand. Blank is 1."),
        Column("traffic_low", "Lowest traffic", highest=10, is_generated=True),
        Column("traffic_high", "Highest traffic", highest=10, is_generated=True),
        Column("traffic_seed", "Traffic seed", is_generated=True),
        Column("jam_quadrant", "Jammed quadrant", Kind.CHOICE, choices=QUADRANTS, is_generated=True),
        Column("traffic_area_km", "Size of an area of traffic", lowest=0.001, is_generated=True),
        Column("jam_zone", "Jammed zone", Kind.TEXT, is_generated=True),
        Column("jam_traffic", "Extra traffic in the jam", highest=10, is_generated=True),
    ),
    owner="set",
)
COSTS = Table(
    "costs",
    "Link costs",
    "Your own cost per unit from each site to each customer. A missing pair is a forbidden link.",
    (
        SITE,
        CUSTOMER,
        SCENARIO,
        Column(
            "cost",
            "Cost",
            help="Per unit of demand.",
            required=True,
            synonyms=words("coût costo coste custo kosten koszt"),
        ),
    ),
    key=("site", "customer", "scenario"),
    owner="either",
)
DEMANDS = Table(
    "demands",
    "Demand by scenario",
    "A customer's demand on a given kind of day, where it is not the usual one.",
    (SCENARIO, CUSTOMER, Column("demand", "Demand", help="Units.", required=True, synonyms=DEMAND_WORDS)),
    key=("scenario", "customer"),
    owner="set",
)
ZONE_FACTORS = Table(
    "zone_factors",
    "Traffic by zone",
    "An extra travel factor for the customers of a zone.",
    (
        SCENARIO,
        Column("zone", "Zone", Kind.TEXT, "As in the customers.", required=True, may_be_blank=False),
        Column("travel_factor", "Travel factor", help="Applied on top of the scenario's.", required=True),
    ),
    key=("scenario", "zone"),
    owner="set",
)

DISTANCES = Table(
    "distances",
    "Road distances",
    "Your own driving distance from each site to each customer. A missing pair is a forbidden link.",
    (
        SITE,
        CUSTOMER,
        Column("km", "Kilometres", help="By road.", required=True, may_be_blank=False, synonyms=("distance_km",)),
        Column("minutes", "Minutes", help="On empty roads. Blank follows from the speed in the settings."),
    ),
    key=("site", "customer"),
)
ALLOCATIONS = Table(
    "allocations",
    "Allocations",
    "For routing: what each site delivers to each customer, in place of their demand.",
    (SCENARIO, SITE, CUSTOMER, Column("amount", "Amount", help="Units.", required=True)),
    key=("scenario", "site", "customer"),
    owner="either",
)
ESTIMATES = Table(
    "estimates",
    "Siting estimates",
    "What a location plan reckoned for each day's travel.",
    (reference("scenario", "scenarios", ""), Column("cost", "Cost", required=True, may_be_blank=False)),
    key=("scenario",),
    owner="set",
    is_generated=True,
)
HISTORY = Table(
    "history",
    "Delivery history",
    "What each customer received on each date. Every date becomes a scenario.",
    (
        Column(
            "date", "Date", Kind.TEXT, "Written the same way throughout.", required=True, may_be_blank=False,
            synonyms=words("day datum fecha data jour"),
        ),
        CUSTOMER,
        Column("quantity", "Quantity", help="Rows of a day add up.", required=True, synonyms=("demand", *DEMAND_WORDS)),
    ),
    key=(),
)  # fmt: skip


def _segment_column(name: str, lowest: float = 0.0, highest: float = LARGEST_NUMBER) -> Column:
    return Column(name, name, required=True, may_be_blank=False, lowest=lowest, highest=highest, is_generated=True)


STREETS = Table(
    "streets",
    "Streets",
    "An OpenStreetMap extract (.osm.pbf) that covers your sites and customers, for driving distances and times.",
    (
        *(
            _segment_column(end + suffix, -limit, limit)
            for end in ("from", "to")
            for suffix, limit in (("", LARGEST_NUMBER), ("_lat", 90), ("_lon", 180))
        ),
        _segment_column("speed_kmh", 0.1, 1000),
        *(_segment_column(flag, highest=1) for flag in ("two_way", "main", "stops")),
    ),
    key=(),
)

ROAD_LEGS = Table(
    "road_legs",
    "Road legs",
    "A routing server's answers for each two places, which are numbered from 0: sites first, then customers.",
    tuple(_segment_column(name) for name in ("from", "to", "km", "minutes")),
    key=(),
    is_generated=True,
)
