from django import forms

from cityplanner.cities.models import City


class CityForm(forms.ModelForm):
    class Meta:
        model = City
        fields = ["name", "description"]
        help_texts = {"description": "Optional: what this study is for, and where its data comes from."}
        widgets = {"name": forms.TextInput(attrs={"autofocus": True}), "description": forms.Textarea(attrs={"rows": 3})}
