from typing import Any, cast

from django import forms

from cityplanner.cities.models import City, Customer, Place, Site
from cityplanner.studies.faults import quote
from cityplanner.studies.tables import LARGEST_NUMBER


class CityForm(forms.ModelForm):
    class Meta:
        model = City
        fields = ["name", "description"]
        help_texts = {"description": "Optional: what this study is for, and where its data comes from."}
        widgets = {"name": forms.TextInput(attrs={"autofocus": True}), "description": forms.Textarea(attrs={"rows": 3})}


def _shown(value: object) -> str:
    return "blank" if value in (None, "") else quote(value)


class PlaceForm(forms.ModelForm):
    """It shows the one pair of coordinates that the city uses. An id stays, since other tables name it."""

    def __init__(self, data: Any, place: Place, is_plane: bool, initial: dict[str, Any]) -> None:
        super().__init__(data, instance=place, initial=initial)
        for name in ("lat", "lon") if is_plane else ("x", "y"):
            del self.fields[name]
        self.fields["code"].disabled = place.pk is not None
        for name, field in self.fields.items():
            field.show_hidden_initial = place.pk is not None and name != "code"

    def clean(self) -> None:
        """The form brings back what it showed. What someone else has changed since then stays, or is asked about."""
        super().clean()
        for name, mine in list(self.cleaned_data.items()):
            key, field, theirs = self.add_initial_prefix(name), self.fields[name], getattr(self.instance, name)
            if key not in self.data or not field.has_changed(theirs, self.data[key]):
                continue
            if not field.has_changed(mine, self.data[key]):
                self.cleaned_data[name] = theirs
            elif mine != theirs:
                self.add_error(name, f"Someone has just made this {_shown(theirs)}. Save again to replace that.")
                cast(dict[str, Any], self.data)[key] = "" if theirs is None else str(theirs)

    def differences(self) -> str:
        changed = [name for name in self.fields if self.initial.get(name) != getattr(self.instance, name)]
        words = (
            f"{name} from {_shown(self.initial[name])} to {_shown(getattr(self.instance, name))}" for name in changed
        )
        return ", ".join(words) or "nothing"

    def clean_code(self) -> str:
        code, others = self.cleaned_data["code"], type(self.instance).objects.filter(city=self.instance.city)
        if others.filter(code=code).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("Another one already has this id.")
        return str(code)


class SiteForm(PlaceForm):
    class Meta:
        model = Site
        fields = [
            "code",
            "name",
            "lat",
            "lon",
            "x",
            "y",
            "capacity",
            "fixed_cost",
            "unit_cost",
            "allocation_cost",
            "kind",
            "status",
        ]


class CustomerForm(PlaceForm):
    class Meta:
        model = Customer
        fields = [
            "code",
            "name",
            "lat",
            "lon",
            "x",
            "y",
            "demand",
            "zone",
            "site",
            "origin",
            "window_start",
            "window_end",
            "service_minutes",
        ]


class SuggestionForm(forms.Form):
    kind = forms.ChoiceField(
        choices={"cdc": "CDCs, around the city's edge", "satellite": "Satellites, at clusters of demand"},
        label="What to suggest",
    )
    count = forms.IntegerField(label="How many", min_value=1, max_value=200, initial=12)
    margin_km = forms.FloatField(
        label="Distance beyond the customers (km)", min_value=0, max_value=100, initial=1, help_text="For CDCs."
    )
    capacity = forms.FloatField(
        required=False, min_value=0, max_value=LARGEST_NUMBER, help_text="Units a day for each. Blank is unlimited."
    )
    fixed_cost = forms.FloatField(
        min_value=0, max_value=LARGEST_NUMBER, help_text="A day for each, if open. With 0, every site opens."
    )
