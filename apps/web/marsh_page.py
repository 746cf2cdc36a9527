"""The marsh's page."""

import solara

from apps.reports.marsh_map import LAYERS, cell_at
from apps.web.configs import species_of
from apps.web.download import archive
from apps.web.marsh import LAST_HOUR, TREATMENT, Marsh, hours_at
from apps.web.widgets import Choice, Dial, Dials, Download, Picture, Status, Table, use_worker
from apps.web.worker import Submit, View
from fishcore.errors import InputError
from fishcore.palette import label
from marsh_abm import CATALOGUE

__all__: list[str] = []

DIALS = {
    "oxygen.stress_mg_l": Dial(
        "Oxygen stress", "mg/l", 0, 5, 0.25, "Lowers each dawn's oxygen from mid-April, most in creeks."
    ),
    "map.marsh_loss": Dial("Marsh loss", "of the plants", 0, 0.9, 0.05, "Creeks and channels widen into the marsh."),
    "tide.sea_level_m": Dial("Sea level", "m", -0.3, 0.3, 0.05, "A higher sea floods the marsh more often."),
}
_AVOIDANCE = "movement.avoidance"
_SCENARIOS = {
    label(name.replace("-", " ")): {key: changes.get(key, CATALOGUE.entries[key].value) for key in (*DIALS, _AVOIDANCE)}
    for name, changes in CATALOGUE.scenarios.items()
}
_SIDES = {"1 hectare": 50, "4 hectares": 100}
_SEED = {"seed": Dial("Seed", "", 1, 50, 1, "One seed gives one year of tides, in both marshes.")}


@solara.component
def MarshPage() -> None:
    """A change of setting runs the year again, up to the same hour."""
    submit, view = use_worker()
    marsh = solara.use_memo(Marsh, [])
    treatment, set_treatment = solara.use_state(_SCENARIOS["Baseline"])
    seed, set_seed = solara.use_state({"seed": 1})
    side, set_side = solara.use_state(50)
    compare, set_compare = solara.use_state(False)
    names = solara.use_memo(lambda: species_of("marsh"), [])
    species, set_species = solara.use_state(names[0])
    layer, set_layer = solara.use_state(LAYERS[0])
    cell, set_cell = solara.use_state((25, 25))

    def apply() -> None:
        marsh.treatment, marsh.side_cells, marsh.seed, marsh.compare = treatment, side, seed["seed"], compare
        marsh.species, marsh.layer, marsh.cell = species, layer, cell
        submit(marsh.follow)

    def inspect(across: float, down: float) -> None:
        set_cell(cell_at(across, down, view["panels"], side) or cell)

    solara.use_effect(apply, [treatment, side, seed, compare, species, layer, cell])
    with solara.Div(classes=["page"]):
        with solara.Div(classes=["controls"]):
            Choice("Scenario", _SCENARIOS, treatment, set_treatment, "The treatments of Sable (2007).")
            Dials(DIALS, treatment, set_treatment)
            with solara.Div():
                solara.Switch(
                    label="Avoidance",
                    value=treatment[_AVOIDANCE],
                    on_value=lambda on: set_treatment({**treatment, _AVOIDANCE: on}),
                )
                solara.Text("Animals weigh low oxygen as they choose a cell.", classes=["help"])
            with solara.Div():
                solara.Switch(label="Show the baseline too", value=compare, on_value=set_compare)
                solara.Text("An unchanged marsh, with the same weather.", classes=["help"])
            Dials(_SEED, seed, set_seed)
            Choice("Area", _SIDES, side, set_side, "The paper has 4 hectares. One is quicker.")
            Choice("Species", {label(name): name for name in names}, species, set_species)
            Choice(
                "Map layer",
                {label(name): name for name in LAYERS},
                layer,
                set_layer,
                "Click the map to inspect a cell.",
            )
        with solara.Div(classes=["results"]):
            _Transport(marsh, submit, view)
            with solara.Div(classes=["line"]):
                solara.Text(view.get("moment", ""), classes=["moment"])
                Status(view)
            with solara.Div(classes=["beside"]):
                Picture(view.get("map"), "Map of the marsh", "50vh", inspect)
                with solara.Div(classes=["cell"]):
                    for heading, table in view.get("cell", {}).items():
                        Table(table, heading)
            Picture(view.get("plots"), "Abundance, habitat use and deaths", "33vh")


@solara.component
def _Transport(marsh: Marsh, submit: Submit, view: View) -> None:
    date, set_date = solara.use_state("15 July")

    def go(goal: int, stride: int | None = None) -> None:
        marsh.go(goal, stride)
        submit(marsh.follow)

    def pause() -> None:
        marsh.pause()
        submit(marsh.follow)

    def jump() -> None:
        try:
            go(hours_at(date))
        except InputError as error:
            marsh.pause()
            submit(lambda message=str(error): [{"error": message}])  # type: ignore[misc]

    with solara.Div(classes=["line"]):
        solara.Button("Play hours", on_click=lambda: go(LAST_HOUR, 1), color="primary", small=True)
        solara.Button("Play days", on_click=lambda: go(LAST_HOUR, 24), color="primary", small=True)
        solara.Button("Pause", on_click=pause, small=True)
        solara.Button("+1 hour", on_click=lambda: go(marsh.hours + 1), small=True)
        solara.Button("+1 day", on_click=lambda: go(marsh.hours + 24), small=True)
        solara.InputText("Date", date, set_date, continuous_update=True, style="max-width: 110px", dense=True)
        solara.Button("Jump", on_click=jump, small=True)
        solara.Button("Reset", on_click=lambda: go(0), small=True)
        ready = bool(view.get("days")) and not view.get("busy")
        Download(lambda: archive(marsh.models[TREATMENT].results(), CATALOGUE), "marsh", ready)
