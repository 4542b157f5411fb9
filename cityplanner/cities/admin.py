from typing import Any, ClassVar

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from cityplanner.cities.access import cities_of
from cityplanner.cities.history import log_change
from cityplanner.cities.models import City, CityTable, Customer, Membership, Role, Site


class CityRecordAdmin(admin.ModelAdmin):
    """Staff who are not administrators manage only the cities in which they have `role`."""

    role = Role.PLANNER
    city_lookup = "city"
    list_filter: ClassVar[Any] = [("city", admin.RelatedOnlyFieldListFilter)]

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        cities = cities_of(request.user, self.role)
        return super().get_queryset(request).filter(**{f"{self.city_lookup}__in": cities})

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "city":
            options["queryset"] = cities_of(request.user, self.role)
        return super().formfield_for_foreignkey(db_field, request, **options)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        # Files and references belong to their city, so a record never moves to another.
        stays = ["city"] if obj and self.city_lookup == "city" else []
        return [*super().get_readonly_fields(request, obj), *stays]

    def log_addition(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        log_change(getattr(obj, "city", obj), request.user.pk, f"Added {obj} in the admin.")
        return super().log_addition(request, obj, message)

    def log_change(self, request: HttpRequest, obj: Any, message: Any) -> Any:
        entry = super().log_change(request, obj, message)
        log_change(getattr(obj, "city", obj), request.user.pk, f"{obj}, in the admin: {entry.get_change_message()}")
        return entry

    def log_deletions(self, request: HttpRequest, queryset: Any) -> Any:
        for record in queryset:
            log_change(getattr(record, "city", record), request.user.pk, f"Deleted {record} in the admin.")
        return super().log_deletions(request, queryset)


class StoredTableInline(admin.TabularInline):
    """Tables come in by upload; here they can be seen and deleted."""

    fields = readonly_fields = ("name", "source", "row_count")

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class CityTableInline(StoredTableInline):
    model = CityTable


class MembershipInline(admin.TabularInline):
    model = Membership
    extra = 1


@admin.register(City)
class CityAdmin(CityRecordAdmin):
    role = Role.OWNER
    city_lookup = "pk"
    list_display = ("name", "created_at")
    list_filter = ()
    search_fields = ("name",)
    inlines = (MembershipInline, CityTableInline)

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        if not change:
            form.instance.memberships.get_or_create(user=request.user, defaults={"role": Role.OWNER})


class PlaceAdmin(CityRecordAdmin):
    search_fields = ("code", "name")
    change_list_template = "admin/with_upload.html"

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        # The form must hold the city, or it could not check that an id is new there.
        return []


@admin.register(Site)
class SiteAdmin(PlaceAdmin):
    list_display = ("code", "name", "city", "kind", "status", "capacity", "fixed_cost")


@admin.register(Customer)
class CustomerAdmin(PlaceAdmin):
    list_display = ("code", "name", "city", "demand", "zone")
