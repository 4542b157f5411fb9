"""CityPlanner: plan urban freight networks under uncertain traffic and demand."""

from cityplanner.paths import ensure_kernel_cache

ensure_kernel_cache()
