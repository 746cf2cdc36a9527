"""Draw the cycle that opens each model's page: `python -m tools.diagrams`."""

from html import escape
from pathlib import Path

from fishcore.palette import BLUE

DOCS = Path(__file__).parents[1] / "docs"
_WIDTH, _GAP, _LINE = 900, 26, 17
CYCLES = {  # by page: each step with its lines, and the words on the arrow that leads back to the first
    "marsh": (
        {
            "Move": "to the best cell|within reach",
            "Feed": "on plankton, benthos,|shrimp and crabs",
            "Respire": "more where the|oxygen is low",
            "Die": "eaten, stranded or|of other causes",
            "The tide turns": "animals follow it,|and prey regrow",
        },
        "Each hour. At midnight the animals grow, starve, spawn, arrive from the sea or leave.",
    ),
    "lake": (
        {
            "Eggs": "are laid in spring|as the water warms",
            "Larvae": "share the plankton,|and many starve",
            "Juveniles": "are eaten by walleye|and adult perch",
            "Yearlings": "are eaten|by walleye",
            "Adults": "grow with their food;|walleye are fished",
        },
        "Mature females spawn each year, and larger ones lay more eggs.",
    ),
    "river": (
        {
            "Redds": "lose eggs to floods,|silt and drying",
            "Fry": "are eaten, stranded|or washed out",
            "Parr": "compete for places|to feed, from 40 mm",
            "Yearlings": "stay until they|are long enough",
            "Smolts": "leave for the lake|in May",
        },
        "Life in the lake is not modelled: you give the number of spawners that return.",
    ),
    "walleye": (
        {
            "Eggs": "follow the weight|of the adults",
            "Larvae": "die more in a year|of patchy food",
            "Young of the year": "grow slowly when|they are crowded",
            "Juveniles": "die less as|they grow",
            "Adults": "are fished|from age 4",
        },
        "A year class first spawns at age 4 or 5, which puts a lag in the catch.",
    ),
    "shad": (
        {
            "Eggs": "are many more from|longer females",
            "Young of the year": "die more when|they are crowded",
            "Recruits": "join the stock with|a spread of lengths",
            "Older shad": "grow each year, and|survive by their length",
        },
        "A large stock crowds its own young, so the numbers rise and fall.",
    ),
}


def draw(steps: dict[str, str], back: str) -> str:
    """Boxes in a row, as SVG."""
    box = (_WIDTH - 4 - _GAP * (len(steps) - 1)) / len(steps)
    middles = [round(2 + box / 2 + k * (box + _GAP)) for k in range(len(steps))]
    arrow = f'fill="none" stroke="{BLUE}" stroke-width="2" marker-end="url(#head)"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} 142" font-family="sans-serif" font-size="13" '
        'text-anchor="middle"><rect width="100%" height="100%" fill="white"/>',
        f'<marker id="head" viewBox="0 0 6 6" refX="5" refY="3" markerWidth="4" markerHeight="4" orient="auto">'
        f'<path d="M0,0L6,3L0,6" fill="{BLUE}"/></marker>',
    ]
    for x, (name, lines) in zip(middles, steps.items(), strict=True):
        parts.append(f'<rect x="{x - box / 2:.0f}" y="4" width="{box:.0f}" height="78" rx="8" fill="#E3F0F8"/>')
        parts.append(f'<text x="{x}" y="28" font-size="14" font-weight="bold">{escape(name)}</text>')
        parts += [
            f'<text x="{x}" y="{50 + _LINE * k}">{escape(line)}</text>' for k, line in enumerate(lines.split("|"))
        ]
    parts += [f'<path d="M{x + box / 2 + 2:.0f},43h{_GAP - 5}" {arrow}/>' for x in middles[:-1]]
    parts.append(f'<path d="M{middles[-1]},84V112H{middles[0]}V86" {arrow}/>')
    return "\n".join([*parts, f'<text x="{_WIDTH / 2:.0f}" y="132">{escape(back)}</text></svg>\n'])


if __name__ == "__main__":
    for page, cycle in CYCLES.items():
        (DOCS / f"{page}-cycle.svg").write_text(draw(*cycle), "utf-8")
