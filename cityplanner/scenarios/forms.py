from typing import Any

from django import forms

from cityplanner.cities.setting_fields import setting_field
from cityplanner.studies.settings import BaseSettings, section_of
from cityplanner.studies.tables import LARGEST_NUMBER, LONGEST_TEXT


class NameForm(forms.Form):
    name = forms.CharField(label="Name of the set", max_length=LONGEST_TEXT)


class SettingsForm(NameForm):
    def __init__(self, settings: type[BaseSettings], data: Any, name: str, has_seed: bool = True) -> None:
        super().__init__(data, initial={"name": name[:LONGEST_TEXT]})
        self._settings = settings
        self.fields.update({key: setting_field(info) for key, info in settings.model_fields.items()})
        if has_seed:
            help_text = "The same seed draws the same days again."
            self.fields["seed"] = forms.IntegerField(min_value=0, max_value=2**31, initial=1, help_text=help_text)

    def sections(self) -> dict[str, list[forms.BoundField]]:
        sections: dict[str, list[forms.BoundField]] = {}
        for field in self:
            info = self._settings.model_fields.get(field.name)
            sections.setdefault(section_of(info) if info else "", []).append(field)
        return sections

    def values(self) -> dict[str, Any]:
        return {
            key: self.cleaned_data[key]
            for key in self._settings.model_fields
            if self.cleaned_data[key] not in (None, "")
        }


class DayForm(forms.Form):
    id = forms.CharField(label="Day", max_length=LONGEST_TEXT)
    probability = forms.FloatField(label="Probability (%)", required=False, min_value=0, max_value=100)
    travel_factor = forms.FloatField(label="Traffic factor", required=False, min_value=0, max_value=LARGEST_NUMBER)
    demand_factor = forms.FloatField(label="Demand factor", required=False, min_value=0, max_value=LARGEST_NUMBER)
    zone = forms.ChoiceField(label="Traffic factor holds in", required=False)

    def __init__(self, *arguments: Any, zones: list[str], **options: Any) -> None:
        super().__init__(*arguments, **options)
        fields: Any = self.fields
        fields["zone"].choices = {"": "All zones"} | {zone: zone for zone in zones}
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


DayFormSet = forms.formset_factory(DayForm, extra=10, max_num=100, validate_max=True)
