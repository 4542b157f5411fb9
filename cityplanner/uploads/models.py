from django.conf import settings
from django.db import models
from django.urls import reverse

from cityplanner.cities.models import City
from cityplanner.cities.storage import city_path, delete_file_with
from cityplanner.scenarios.models import ScenarioSet
from cityplanner.studies.readers.files import read_sheet
from cityplanner.studies.readers.sheet import Sheet
from cityplanner.studies.tables import TABLES, Table


def table_choices() -> dict[str, str]:
    return {table.name: table.label for table in TABLES.values()}


class Upload(models.Model):
    """A file that waits for its columns to be confirmed. It is deleted once it is imported."""

    city = models.ForeignKey(City, models.CASCADE, related_name="uploads")
    table_name = models.CharField("table", max_length=40, choices=table_choices)
    scenario_set = models.ForeignKey(
        ScenarioSet,
        models.CASCADE,
        null=True,
        blank=True,
        help_text="For demands, zone factors, and link costs that differ by scenario.",
    )
    file = models.FileField(upload_to=city_path, max_length=255)
    file_name = models.CharField(max_length=255, editable=False)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.SET_NULL, null=True, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("upload", args=[self.pk])

    @property
    def table(self) -> Table:
        return TABLES[self.table_name]

    def read(self) -> Sheet:
        with self.file.open("rb") as file:
            return read_sheet(self.file_name, {self.file_name: file.read()}, self.table_name)


delete_file_with(Upload, "file")
