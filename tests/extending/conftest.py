import pytest

from fishsim import LakeModel, MarshModel, RiverModel

SMALL = {
    "marsh": (MarshModel, {"map.width": 12, "map.height": 10, "agents.worth": 20}),
    "lake": (LakeModel, {"agents.larvae": 40, "agents.per_age": 4}),
    "river": (RiverModel, {"agents.per_age": 30, "spawning.females": 200, "initial.number": (300, 50, 0)}),
}


@pytest.fixture(scope="session")
def small():
    """Make a small model of a system, or of a subclass."""

    def make(system, overrides=None, of=None, **options):
        model, size = SMALL[system]
        return (of or model)(overrides=size | (overrides or {}), **{"seed": 1, **options})

    make.settings = lambda system: [
        word
        for key, value in SMALL[system][1].items()
        for word in ("--set", f"{key}={value}".replace("(", "[").replace(")", "]"))
    ]
    make.models = {system: model for system, (model, _) in SMALL.items()}
    return make


@pytest.fixture(params=SMALL)
def system(request):
    return request.param


@pytest.fixture(scope="session")
def same():
    """Whether two runs have the same tables, to the last bit."""
    return lambda one, other: (
        one.tables.keys() == other.tables.keys()
        and all(table.to_csv() == other.tables[name].to_csv() for name, table in one.tables.items())
    )
