"""What a planner assumes in order to compare plans. None of it affects a solve."""

from typing import Annotated

import pydantic

from cityplanner.studies.settings import BaseSettings, setting

Distance = Annotated[float, pydantic.Field(gt=0, le=1e9)]


class Assumptions(BaseSettings):
    van_co2: float = setting(0.25, "CO2 of a van (kg per km)", "A placeholder: give your fleet's.", ge=0, le=1e6)
    truck_co2: float = setting(0.8, "CO2 of a truck (kg per km)", "A placeholder: give your fleet's.", ge=0, le=1e6)
    van_load: float = setting(
        100.0, "Units on a van", "A plan with no routes counts full vans, out and back.", ge=1e-6, le=1e15
    )
    distances: list[Distance] = setting(
        [2.0, 5.0, 10.0], "Distances (km)", "The share of demand within each of these is shown.", max_length=6
    )

    def co2(self, vehicle_kilometres: dict[str, float]) -> float:
        factors = {"van": self.van_co2, "truck": self.truck_co2}
        return sum(factors[vehicle] * kilometres for vehicle, kilometres in vehicle_kilometres.items())
