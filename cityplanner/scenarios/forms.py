from django import forms

from cityplanner.studies.tables import LONGEST_TEXT


class CongestionForm(forms.Form):
    name = forms.CharField(max_length=LONGEST_TEXT, initial="Ordinary traffic")
    count = forms.IntegerField(
        label="Number of days",
        min_value=5,
        max_value=5_000,
        initial=100,
        help_text="Each day is one scenario. More days give a steadier answer and a longer solve.",
    )
    seed = forms.IntegerField(
        min_value=0,
        max_value=2**31,
        initial=1,
        help_text="The same seed draws the same days again; another draws different ones.",
    )
