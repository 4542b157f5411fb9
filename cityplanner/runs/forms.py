"""The solve form, built from a model's entry in the catalogue."""

import typing
from typing import Any

from django import forms

from cityplanner.cities.models import City
from cityplanner.cities.setting_fields import setting_field
from cityplanner.runs.models import Run
from cityplanner.studies.model import Model
from cityplanner.studies.settings import section_of
from cityplanner.studies.tables import LONGEST_TEXT
from solvers.core.limits import DEFAULT_GAP, DEFAULT_SECONDS

PREFIX = "setting_"
SOLVER_SECTION = "Solver"


class SolveForm(forms.Form):
    name = forms.CharField(label="Name of this plan", max_length=LONGEST_TEXT)
    scenario_set: Any = forms.ModelChoiceField(
        None,
        label="Days to plan for",
        required=False,
        empty_label="One day with empty roads",
        help_text="The plan opens the sites that do best over all the days of a scenario set.",
    )
    time_limit = forms.FloatField(
        label="Time limit (seconds)",
        min_value=1,
        max_value=86_400,
        initial=int(DEFAULT_SECONDS),
        help_text="At the limit, the best plan so far is kept.",
    )
    gap_percent = forms.FloatField(
        label="Good enough within (%)",
        min_value=0,
        max_value=50,
        initial=f"{100 * DEFAULT_GAP:.4f}",
        help_text="Stop once no plan can be more than this much better.",
    )
    seed = forms.IntegerField(min_value=0, max_value=2**31 - 1, initial=0, help_text="For random choices.")

    def __init__(self, city: City, model: Model, data: Any, template: Run | None) -> None:
        """`template` is an earlier run whose choices to start from."""
        super().__init__(data, initial=_initial(city, template))
        self.city, self.model = city, model
        typing.cast(forms.ModelChoiceField, self.fields["scenario_set"]).queryset = city.scenario_sets.all()
        self.fields["method"] = forms.ChoiceField(
            choices={name: method.label for name, method in model.methods.items()}, help_text=model.methods["auto"].help
        )
        sites = {site.code: str(site) for site in city.sites.filter(kind="cdc")}
        for name, info in model.settings.model_fields.items():
            self.fields[PREFIX + name] = setting_field(info, sites)

    def sections(self) -> list[dict[str, Any]]:
        """Settings by section. One starts open if it is the first, or holds a fault or a change."""
        sections: dict[str, dict[str, Any]] = {}
        for name, info in self.model.settings.model_fields.items():
            title, field = section_of(info), self[PREFIX + name]
            section = sections.setdefault(title, {"title": title, "fields": [], "is_open": not sections})
            section["fields"].append(field)
            section["is_open"] |= field.field.has_changed(info.default, field.value())
        solver = sections.setdefault(SOLVER_SECTION, {"title": SOLVER_SECTION, "fields": [], "is_open": False})
        solver["fields"][:0] = [self[name] for name in ("method", "time_limit", "gap_percent", "seed")]
        solver["is_open"] |= self["method"].value() not in (None, "auto")
        for section in sections.values():
            section["is_open"] |= any(field.errors for field in section["fields"])
        return list(sections.values())

    def build_run(self, user_id: int | None) -> Run:
        given = self.cleaned_data
        settings = {
            name: given[PREFIX + name]
            for name, info in self.model.settings.model_fields.items()
            if given[PREFIX + name] not in (None, "", [], info.default)
        }
        return Run(
            city=self.city,
            created_by_id=user_id,
            model=self.model.name,
            settings=settings,
            gap=given["gap_percent"] / 100,
            **{name: given[name] for name in ("name", "scenario_set", "method", "time_limit", "seed")},
        )


class StressForm(forms.Form):
    sites = forms.MultipleChoiceField(label="Sites that are open", widget=forms.CheckboxSelectMultiple)
    scenario_set: Any = forms.ModelChoiceField(
        None, label="Days to test them on", required=False, empty_label="One day with empty roads"
    )
    origin: Any = forms.ModelChoiceField(
        None,
        label="Costs and rules",
        required=False,
        empty_label="The defaults",
        help_text="Taken from this plan, which the result is then compared with.",
    )

    def __init__(self, city: City, data: Any, origin: Run | None, is_today: bool) -> None:
        """It starts with the origin's sites, or with today's: those whose status is open."""
        sites = city.sites.filter(kind="cdc")
        today = [site.code for site in sites if site.status == "open"]
        chosen = origin.headline["plan"]["open_sites"] if origin and origin.has_plan and not is_today else today
        own_set = origin.scenario_set if origin else None
        other_set = None if is_today else city.scenario_sets.exclude(pk=own_set.pk if own_set else 0).first()
        scenario_set = other_set or own_set or city.scenario_sets.first()
        super().__init__(data, initial={"sites": chosen, "origin": origin, "scenario_set": scenario_set})
        fields: Any = self.fields
        self.missing_sites = sorted(set(chosen) - {site.code for site in sites})
        fields["sites"].choices = {site.code: str(site) for site in sites}
        fields["scenario_set"].queryset = city.scenario_sets.all()
        fields["origin"].queryset = city.runs.defer("trace")


def _initial(city: City, template: Run | None) -> dict[str, Any]:
    initial: dict[str, Any] = {"name": f"Plan {city.runs.count() + 1}", "scenario_set": city.scenario_sets.first()}
    if not template:
        initial |= {PREFIX + name: value for name, value in city.settings.items()}
    else:
        initial |= {name: getattr(template, name) for name in ("scenario_set", "method", "seed")}
        initial |= {PREFIX + name: value for name, value in template.settings.items()}
        initial["time_limit"] = f"{template.time_limit:g}"
        initial["gap_percent"] = f"{100 * template.gap:.10f}".rstrip("0").rstrip(".")
    return initial
