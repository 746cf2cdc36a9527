"""Write the manual's tables from the stored scorecards: `python -m tools.scorecards`.

A page marks each table's place with `<!-- scorecard: NAME -->` and `<!-- end -->`. The scorecards are in
`docs/scorecards`, as `fishsim validate SYSTEM --out docs/scorecards/SYSTEM --force` leaves them. A row's label, group
and cause do not depend on any run, so those are first brought up to date from the model's `validation.py`.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib import import_module
from pathlib import Path

import pandas as pd

from fishcore.experiments.scorecard import LARGE, NEAR_ZERO, Target, tally
from fishcore.registry import installed_systems
from fishcore.reports.formatting import number

ROOT = Path(__file__).parents[1]
PAGES = ("README.md", "docs/validation.md", "docs/barataria.md", "docs/escanaba.md", "docs/west-brook.md")
_PLACE = re.compile(r"(<!-- scorecard: (.+?) -->\n).*?(<!-- end -->)", re.DOTALL)
_MODELS = {"marsh": "Marsh", "lake": "Lake", "river": "River", "walleye": "Walleye cohorts"}
SITES = {"barataria": "marsh", "escanaba": "lake", "west-brook": "river"}
_WORDS = {  # in order, for the parts of a quantity's name
    r", % change$|, change$|inland_|bay_|sheepshead_|gulf_|blue_|yellow_": "",
    r", % change from": ", against",
    r"_cv_percent": " CV, %",
    r"_sd(?=_|\b)": " SD",
    r"smolts_age(\d)": r"smolts of age \1",
    r"autumn_weight_ratio": "weight at age 1 on 31 December, over that on 1 October",
    r"\b(age|case)(\d)": r"\1 \2",
    r"yoy": "first-year",
    r"october": "October",
    r"_percent\b": ", %",
    r"_g\b": ", g",
    r"_mm\b": ", mm",
    r"_kg_ha\b": "",
    r"_kg\b": ", kg",
    r"_per_m2\b": " per m2",
    r"_mg_m3\b": ", mg/m3",
    r"_per_d\b": " per day",
    r"_per_y\b": " per year",
    r"_d\b": ", days",
    r"_y\b": ", years",
    r"died_predation": "eaten",
    r"died_starvation": "starved",
    r"_|(?<!\d)\.|\.(?!\d)": " ",
}


def load(system: str) -> pd.DataFrame:
    """A stored scorecard, with each miss's `note`: the number of its cause."""
    card = pd.read_csv(
        ROOT / "docs/scorecards" / system / "scorecard.csv", converters={"group": str, "likely_cause": str}
    )
    causes = card["likely_cause"].replace("", "Not established.").where(card["verdict"] != "pass")
    card["tolerance"] = card["tolerance"].str.lstrip("'")
    return card.assign(likely_cause=causes, note=pd.factorize(causes)[0] + 1)


def targets(system: str) -> list[Target]:
    """The rows that a new scorecard would have."""
    package = installed_systems()[SITES.get(system, system)][0].partition(":")[0]
    home = (
        f"{package}.sites.{system.replace('-', '_')}.validation"
        if system in SITES
        else import_module(package).validate.__module__
    )
    return [*import_module(home)._targets()]  # noqa: SLF001


def relabel(system: str) -> None:
    """Give a stored scorecard today's labels, groups and causes, and leave its figures and verdicts as they are."""
    path, rows = ROOT / "docs/scorecards" / system / "scorecard.csv", targets(system)
    card = pd.read_csv(path, dtype=str, keep_default_na=False)
    if card["quantity"].tolist() != [row.quantity for row in rows]:
        raise SystemExit(f"Its rows have changed. Run: fishsim validate {system} --out {path.parent} --force")
    card = card.assign(kind=[row.kind for row in rows], group=[row.group for row in rows])
    card["likely_cause"] = pd.Series([row.cause for row in rows]).where(card["verdict"] != "pass", "")
    card.to_csv(path, index=False, lineterminator="\n")


def render(page: str) -> str:
    """A page's text, with each of its tables made afresh."""
    return _PLACE.sub(lambda place: f"{place[1]}{_TABLES[place[2]]()}\n{place[3]}", page)


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [f"| {' | '.join(cells)} |" for cells in (header, *rows)]
    return "\n".join([lines[0], "|" + "---|" * len(header), *lines[1:]])


def _words(name: str) -> str:
    for pattern, words in _WORDS.items():
        name = re.sub(pattern, words, name)
    return name[:1].upper() + name[1:]


def _figure(value: float, quantity: str) -> str:
    """A change has its sign, and a large count has three figures."""
    if pd.isna(value):
        return "undefined"
    if "% change" in quantity:
        return f"{round(value):+d}%" if round(value) else "0%"
    if abs(value) >= 1e6:
        return f"{value / 1e6:.3g} million"
    rounded = float(f"{value:.3g}")
    return f"{round(rounded):+,d}" if quantity.endswith("change") and rounded else number(rounded)


def _ours(row: pd.Series) -> str:
    figure = _figure(row["mean"], row["quantity"])
    return figure if row["verdict"] == "pass" else f"**{figure}**<sup>{row['note']}</sup>"


def _listing(system: str, rows: str) -> str:
    """A line for each row of the scorecard that a query picks."""
    lines = [
        [
            _words(row["quantity"]),
            "" if pd.isna(row["published"]) else _figure(row["published"], row["quantity"]),
            _ours(row),
            row["tolerance"],
            row["kind"],
        ]
        for _, row in load(system).query(rows).iterrows()
    ]
    return _markdown(["Quantity", "Published", "Ours", "Passes within", "Label"], lines)


def _checks(system: str) -> str:
    rows = load(system).query("kind == 'check'").iterrows()
    lines = [
        [_words(row["quantity"].replace(", % change", ", change in %")), row["tolerance"], _ours(row)]
        for _, row in rows
    ]
    return _markdown(["Check", "Limit", "Result"], lines)


def _grid(system: str, rows: str, separator: str, *, tolerances: bool = False, ranges: bool = False) -> str:
    """A column for each start of a quantity's name, such as a species or a treatment, and a line for each rest."""
    cells: dict[str, dict[str, str]] = {}
    limits: dict[str, dict[str, None]] = {}
    for _, row in load(system).query(rows).iterrows():
        column, _, line = row["quantity"].partition(separator)
        unsized = f" ({row['tolerance']})" if ranges else ""
        published = unsized if pd.isna(row["published"]) else f" ({_figure(row['published'], row['quantity'])})"
        cells.setdefault(line, {})[column] = _ours(row) + published
        limits.setdefault(line, {})[row["tolerance"]] = None
    columns = list(dict.fromkeys(column for line in cells.values() for column in line))
    lines = [
        [_words(line), *[", or ".join(limits[line])] * tolerances, *(own.get(column, "") for column in columns)]
        for line, own in cells.items()
    ]
    return _markdown(["", *["Passes within"] * tolerances, *map(_words, columns)], lines)


def _causes(system: str) -> str:
    misses = load(system).query("note > 0").drop_duplicates("note")
    return "\n".join(f"{note}. {cause}" for note, cause in zip(misses["note"], misses["likely_cause"], strict=True))


def _counts(table: pd.DataFrame, first: str) -> str:
    return _markdown([first, "Fitted", "Informed", "Predicted", "All"], table.to_numpy().tolist())


def _groups(system: str) -> str:
    return _counts(tally(load(system)).assign(group=lambda rows: rows["group"].map(_words)), "Rows that pass")


def _large_first(names: pd.Series) -> pd.Series:
    return names.str.endswith("little") + 2 * names.str.endswith("else")


def _summary() -> str:
    """Each model's results, with its responses over 10% and near zero apart where its scorecard has them so.

    A response near zero is never counted as an independent test, even if it is predicted.
    """
    apart = {LARGE: ": large responses to a change", NEAR_ZERO: ": changes that should do little"}
    cards = []
    for system, name in _MODELS.items():
        card = load(system)
        parts = card["group"].map(apart)
        cards.append(
            card.assign(model=name + parts.fillna(": ordinary years, and all else" if parts.notna().any() else ""))
        )
    table = pd.concat(
        [tally(card, "model").sort_values("model", key=_large_first) for card in cards], ignore_index=True
    )
    is_easy = table["model"].str.endswith(apart[NEAR_ZERO])
    table.insert(3, "easy", table["predicted"].where(is_easy, "-"))
    table["predicted"] = table["predicted"].mask(is_easy, "-")
    header = [
        "Results on which we agree",
        "Used to tune it",
        "Seen as we chose the equations",
        "Unseen, but too easy",
        "Independent tests",
        "All",
    ]
    return _markdown(header, table.to_numpy().tolist())


_RESULTS = "kind != 'check'"
_TABLES: dict[str, Callable[[], str]] = {
    "summary": _summary,
    "marsh counts": partial(_groups, "marsh"),
    "marsh baseline": partial(_grid, "marsh", "group == 'baseline'", ".", tolerances=True),
    "marsh patterns": partial(
        _grid, "marsh", "group == 'baseline pattern' and not quantity.str.contains('%')", ".", tolerances=True
    ),
    "marsh lengths and diets": partial(
        _listing, "marsh", "group.str.startswith('baseline ') and quantity.str.contains('%')"
    ),
    "marsh responses": partial(_grid, "marsh", "group.str.startswith('response')", ": "),
    "marsh starvation": partial(_grid, "marsh", "group == 'starvation'", ": "),
    "marsh avoidance": partial(_listing, "marsh", "group == 'avoidance'"),
    "lake counts": partial(_groups, "lake"),
    "lake baseline": partial(_grid, "lake", "group == 'baseline'", ".", tolerances=True),
    "lake variation": partial(_grid, "lake", "group == 'variation among years'", "."),
    "lake relations": partial(_listing, "lake", "group in ('main elasticities', 'other patterns')"),
    "lake responses": partial(_grid, "lake", "group.str.startswith('response')", ": ", ranges=True),
    "river counts": partial(_groups, "river"),
    "river results": partial(_listing, "river", _RESULTS),
    "walleye results": partial(_grid, "walleye", _RESULTS, ": "),
    "shad results": partial(_grid, "shad", _RESULTS, ": "),
    "barataria counts": partial(_groups, "barataria"),
    "barataria presence": partial(_grid, "barataria", "group in ('presence', 'Brier score')", ": "),
    "barataria fish": partial(_grid, "barataria", "group == 'fish density'", ": "),
    "barataria seasons": partial(_grid, "barataria", "group == 'season'", ": "),
    "barataria lengths": partial(_grid, "barataria", "group == 'length'", ": "),
    "barataria predictions": partial(_listing, "barataria", "kind == 'predicted'"),
    "escanaba counts": partial(_groups, "escanaba"),
    "escanaba results": partial(_listing, "escanaba", "group in ('density', 'production', 'variation')"),
    "escanaba growth": partial(_grid, "escanaba", "group == 'growth'", ": "),
    "escanaba forecasts": partial(_listing, "escanaba", "group == 'forecast'"),
    "west-brook forecasts": partial(_listing, "west-brook", "group == 'forecast'"),
    "west-brook means": partial(_grid, "west-brook", "kind == 'fitted'", ": ", tolerances=True),
    **{f"{system} causes": partial(_causes, system) for system in (*_MODELS, *SITES)},
    **{f"{system} checks": partial(_checks, system) for system in ("marsh", "lake", "river", *SITES)},
}

if __name__ == "__main__":
    for model in (*_MODELS, *SITES):
        relabel(model)
    for path in (ROOT / page for page in PAGES):
        path.write_text(render(path.read_text("utf-8")), "utf-8")
