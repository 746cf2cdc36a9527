"""Bennie, Erickson, Peirce and Sandland: the gizzard shad's cycle, and the mesh that it needs."""

import pandas as pd
from matplotlib.figure import Figure

from apps.studies.lab import Finding, Lab, Outcome, Tables
from fishcore.drawing import legend
from fishcore.errors import InputError
from fishcore.figure import Plot
from fishcore.files.runs import Run
from fishcore.palette import BLUE, ORANGE
from fishcore.reports.page import Section, drawn
from matrix_models.shad import CATALOGUE, ShadModel, describe_cycle
from matrix_models.shad.validation import AUTHORS

__all__: list[str] = []

_MESHES, _USUAL, _SHOWN_YEARS = (25, 35, 50, 100, 200, 400), 50, 40


def conduct(lab: Lab) -> Outcome:
    """Run both scenarios on meshes from coarse to fine."""
    if (lab.replicates or 1) > 1 or lab.seed != 1:
        raise InputError("The shad model has no randomness, so it takes no --replicates or --seed.")
    arms = {
        f"{name} {mesh}": {**own, "mesh.points": mesh} for name, own in CATALOGUE.scenarios.items() for mesh in _MESHES
    }
    keep = {"*": ("annual",)} | {f"{name} {_USUAL}": ("annual", "lengths") for name in CATALOGUE.scenarios}
    runs = {
        arm: run for arm, (run,) in lab.runs(ShadModel, arms, keep, range(1), years=300 if lab.quick else 3000).items()
    }
    cycles = pd.DataFrame(
        {"scenario": arm.split()[0], "mesh": int(arm.split()[1]), **describe_cycle(run.tables["annual"]["abundance"])}
        for arm, run in runs.items()
    )
    cycles["mean_error_percent"] = 100 * (cycles["mean"] / cycles.groupby("scenario")["mean"].transform("last") - 1)
    usual, shown = (
        cycles[cycles["mesh"] == _USUAL].set_index("scenario"),
        {name: runs[f"{name} {_USUAL}"] for name in CATALOGUE.scenarios},
    )
    beside = pd.DataFrame(
        [
            (name, quantity, value, usual.loc[name, quantity])
            for name, values in AUTHORS.items()
            for quantity, value in values.items()
        ],
        columns=["scenario", "quantity", "published", "ours"],
    )
    lengths = (
        pd.concat({name: _extremes(run) for name, run in shown.items()}, names=["scenario"])
        .reset_index(0)
        .reset_index(drop=True)
    )
    cycle = pd.concat(run.tables["annual"].tail(_SHOWN_YEARS).assign(scenario=name) for name, run in shown.items())
    means = (lengths["length_mm"] * lengths["share"]).groupby([lengths["phase"], lengths["scenario"]]).sum()
    steady = describe_cycle(
        ShadModel(overrides={"age0.decay": 0.0, "age0.survival": 0.001}).run(years=100).tables["annual"]["growth_rate"]
    )
    worst = 100 * (beside["ours"] / beside["published"] - 1).abs().max()
    findings = [
        Finding(
            "The population cycles, as in the authors' program (within 2%).",
            f"Periods of {usual['period_y'].iloc[0]:.2f} and {usual['period_y'].iloc[1]:.2f} years; "
            f"the largest difference is {worst:.2g}%.",
            worst <= 2,
        ),
        Finding(
            "Density-dependent survival of the young drives the cycle.",
            f"Without it, the growth rate settles to within {steady['highest'] - steady['lowest']:.1g}.",
            steady["highest"] - steady["lowest"] < 1e-3,
        ),
        Finding(
            "Lengths differ between high and low density (we test for shorter fish at the peak).",
            "Mean length at the peak and the trough: "
            + "; ".join(f"{name} {means['peak', name]:.0f} and {means['trough', name]:.0f} mm" for name in shown)
            + ".",
            bool((means["peak"] < means["trough"]).all()),
        ),
        Finding(
            "About 50 points are enough (the mean is within 1% of that with 400).",
            ", ".join(f"{error:+.2f}%" for error in usual["mean_error_percent"]) + ".",
            bool((usual["mean_error_percent"].abs() < 1).all()),
        ),
    ]
    return Outcome(
        "Gizzard shad cycles",
        "The model has no randomness, so there are no intervals.",
        findings,
        {"published": beside, "meshes": cycles, "lengths": lengths, "cycle": cycle},
    )


def present(tables: Tables) -> list[Section]:
    """The sections of its report."""
    return [
        Section(
            "The cycle and its lengths",
            "The last years of the run, and the lengths at their highest and lowest.",
            drawn("cycle", _draw, tables["cycle"], tables["lengths"]),
        ),
        Section("Beside the authors' program", "Over the last two thirds of the run.", tables["published"]),
        Section("Convergence", "The error is against the finest mesh.", tables["meshes"]),
    ]


def _extremes(run: Run) -> pd.DataFrame:
    abundance, lengths = run.tables["annual"].set_index("year")["abundance"].tail(_SHOWN_YEARS), run.tables["lengths"]
    phases = {"peak": abundance.idxmax(), "trough": abundance.idxmin()}
    parts = [lengths[lengths["year"] == year].assign(phase=phase) for phase, year in phases.items()]
    return pd.concat(part.assign(share=part["abundance"] / part["abundance"].sum()) for part in parts)


def _draw(cycle: pd.DataFrame, lengths: pd.DataFrame) -> Figure:
    figure = Plot((11, 5.8))
    for (left, right), (name, annual) in zip(
        figure.subplots(2, 2, squeeze=False), cycle.groupby("scenario", sort=False), strict=True
    ):
        left.plot(annual["year"], annual["abundance"], "k.-")
        left.set(title=f"Scenario {name}", xlabel="Year", ylabel="Abundance", ylim=(0, None))
        for (phase, rows), colour, style in zip(
            lengths[lengths["scenario"] == name].groupby("phase"), (BLUE, ORANGE), ("-", "--"), strict=True
        ):
            right.plot(rows["length_mm"], rows["share"], style, color=colour, label=f"At the {phase}")
        right.set(title=f"Scenario {name}", xlabel="Length (mm)", ylabel="Share of fish in 10 mm", ylim=(0, None))
    legend(figure)
    return figure
