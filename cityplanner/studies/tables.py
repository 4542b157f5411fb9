"""The tables that a study can have. Readers, upload forms and checks all derive from these."""

import math
from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal

from solvers.location.congestion import QUADRANTS

LONGEST_TEXT = 200
# Larger figures are placeholders for "no limit", and would overflow the solvers' sums.
LARGEST_NUMBER = 1e15


class Kind(Enum):
    TEXT = auto()
    NUMBER = auto()
    CHOICE = auto()
    POSITION = auto()
    # The id of a row in another table.
    REFERENCE = auto()


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Kind = Kind.NUMBER
    help: str = ""
    required: bool = False
    may_be_blank: bool = True
    lowest: float = 0.0
    highest: float = LARGEST_NUMBER
    choices: tuple[str, ...] = ()
    refers_to: str = ""
    synonyms: tuple[str, ...] = ()
    # What is assumed without this column, where a planner would want to be told.
    assumption: str = ""
    # Written by generators, and so not offered when a planner matches columns.
    is_generated: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    label: str
    help: str
    columns: tuple[Column, ...]
    # The columns that tell one row from another.
    key: tuple[str, ...] = ("id",)
    # In the web app it belongs to a city, to a scenario set, or to either as its rows name scenarios or not.
    owner: Literal["city", "set", "either"] = "city"
    # Written by the app, and so never uploaded on its own.
    is_generated: bool = False

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)

    @property
    def has_places(self) -> bool:
        return LATITUDE in self.columns

    @property
    def fillable_columns(self) -> list[Column]:
        return [each for each in self.columns if each.name in ("demand", "capacity", "fixed_cost", "unit_cost", "cost")]


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _id(synonyms: str) -> Column:
    help_text = "A code of its own for each row. Without one, rows are numbered."
    words = _words(f"{synonyms} code key ref codice código kennung identifiant identificador")
    return Column("id", "Id", Kind.TEXT, help_text, may_be_blank=False, synonyms=words)


def _reference(name: str, table: str, synonyms: str, required: bool = True) -> Column:
    return Column(
        name,
        name.capitalize(),
        Kind.REFERENCE,
        f"An id from the {table}." + ("" if required else " Blank holds in all."),
        required,
        may_be_blank=not required,
        refers_to=table,
        synonyms=_words(f"{name}_id {synonyms}"),
    )


NAME = Column(
    "name", "Name", Kind.TEXT, "Shown on maps.",
    synonyms=_words("nom nombre nome naam nazwa navn namn label bezeichnung raison_sociale rs objeto"),
)  # fmt: skip
LATITUDE = Column(
    "lat", "Latitude", help="Degrees north.", lowest=-90, highest=90,
    synonyms=_words("latitude latitud latitudine breitengrad breite breedtegraad szerokość"),
)  # fmt: skip
LONGITUDE = Column(
    "lon", "Longitude", help="Degrees east.", lowest=-180, highest=180,
    synonyms=_words("lng long longitude longitud longitudine längengrad länge lengtegraad długość"),
)  # fmt: skip


def _axis(name: str, help_text: str, synonyms: str) -> Column:
    words = _words(f"{synonyms} {name}_coordinate {name}_coord coord_{name} coordenada_{name} coordinata_{name}")
    return Column(name, name.upper(), help=help_text, lowest=-1e9, highest=1e9, synonyms=words)


POSITION = (
    LATITUDE,
    LONGITUDE,
    _axis("x", "Eastward, instead of longitude.", "easting rechtswert"),
    _axis("y", "Northward, instead of latitude.", "northing hochwert"),
    Column("position", "Both in one", Kind.POSITION, 'WKT or "lat, lon", instead of two columns.'),
)
SITE = _reference("site", "sites", "depot cdc facility warehouse entrepôt deposito almacén lager standort from origin")
CUSTOMER = _reference("customer", "customers", "client cliente kunde klant klient to destination")
SCENARIO = _reference("scenario", "scenarios", "szenario escenario cenário", required=False)
DEMAND_WORDS = _words(
    "demande demanda domanda nachfrage bedarf vraag procura popyt quantity qty quantité cantidad quantità menge"
)

SITES = Table(
    "sites",
    "Sites",
    "The distribution centres and satellites that could open.",
    (
        _id("site site_id depot"),
        NAME,
        *POSITION,
        Column(
            "capacity", "Capacity", help="Units a day. Blank is unlimited.", highest=math.inf,
            synonyms=_words("capacité capacidad capacità capacidade kapazität capaciteit pojemność"),
            assumption="every site is unlimited",
        ),
        Column(
            "fixed_cost", "Fixed cost", help="A day, if open. Blank is 0.",
            synonyms=_words("fixkosten coût_fixe costo_fisso coste_fijo costo_fijo custo_fixo vaste_kosten"),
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
        _id("customer customer_id client"),
        NAME,
        *POSITION,
        Column(
            "demand",
            "Demand",
            help="Units a day. Blank is 1.",
            synonyms=DEMAND_WORDS,
            assumption="each customer needs 1 unit",
        ),
        Column("zone", "Zone", Kind.TEXT, "For traffic that differs by district.", synonyms=_words("zona gebiet")),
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
        _id("scenario scenario_id name"),
        Column(
            "probability",
            "Probability",
            help="They sum to 1, or to 100.",
            synonyms=_words("prob probabilité probabilità probabilidad probabilidade wahrscheinlichkeit kans"),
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
            synonyms=_words("coût costo coste custo kosten koszt"),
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
    (_reference("scenario", "scenarios", ""), Column("cost", "Cost", required=True, may_be_blank=False)),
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
            synonyms=_words("day datum fecha data jour"),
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

# Those that others refer to come first.
TABLES = {
    table.name: table
    for table in (
        SITES, CUSTOMERS, SCENARIOS, COSTS, DEMANDS, ZONE_FACTORS, DISTANCES, ALLOCATIONS, ESTIMATES, HISTORY, STREETS,
        ROAD_LEGS,
    )
}  # fmt: skip
