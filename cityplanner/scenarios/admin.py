from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from cityplanner.cities.admin import CityRecordAdmin, StoredTableInline
from cityplanner.scenarios.models import ScenarioSet, ScenarioTable


class ScenarioTableInline(StoredTableInline):
    model = ScenarioTable

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        # A set is nothing without its scenarios, so they go only with the set.
        return super().get_queryset(request).exclude(name="scenarios")


@admin.register(ScenarioSet)
class ScenarioSetAdmin(CityRecordAdmin):
    list_display = ("name", "city", "scenario_count", "created_at")
    readonly_fields = ("scenario_count", "recipe")
    inlines = (ScenarioTableInline,)
    change_list_template = "admin/with_upload.html"

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
