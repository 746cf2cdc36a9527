"""Ctrl-C waits for the end of a step, so running on gives the tables of a run that was never stopped."""

import os
import random
import signal
import time
from threading import Timer

import mesa
import pytest
from pandas.testing import assert_frame_equal

from fishcore import InputError
from fishcore.files.checkpoints import Checkpoint
from fishcore.interrupts import uninterrupted
from fishsim import LakeModel, MarshModel, RiverModel, WalleyeCohortModel

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals")
MODELS = {
    "marsh": lambda: MarshModel(seed=1, threads=2, overrides={"map.width": 40, "map.height": 30}),
    "lake": lambda: LakeModel(seed=1, quick=True),
    "river": lambda: RiverModel(seed=1, quick=True),
    "walleye": lambda: WalleyeCohortModel(seed=1),
}


@pytest.fixture(autouse=True)
def _ctrl_c_is_heard():
    """A shell starts its background jobs with Ctrl-C ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def assert_same(one, other):
    assert one.tables.keys() == other.tables.keys()
    for name, table in one.tables.items():
        assert_frame_equal(table, other.tables[name], check_exact=True)


def interrupt(work, after_s):
    """Send a real Ctrl-C from another thread, wherever this one then is."""
    timer = Timer(after_s, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        timer.start()
        work()
    timer.join()


def forever(step):
    while True:
        step()


@pytest.mark.parametrize("system", MODELS)
@pytest.mark.parametrize("way", [pytest.param("step", marks=pytest.mark.slow), "run"])
def test_forty_interrupts_at_random_moments_change_no_table(system, way):
    model, rng, unit = MODELS[system](), random.Random(1), "years" if system == "walleye" else "days"
    model.step()
    for _ in range(40):
        work = (lambda: forever(model.step)) if way == "step" else (lambda: model.run(**{unit: 10_000}))
        interrupt(work, rng.uniform(0, 0.012))
    assert model.steps > 10
    assert_same(model.run(**{unit: 2}), MODELS[system]().run(**{unit: model.steps}))


def test_an_hour_of_the_marsh_is_whole_too():
    model, rng = MODELS["marsh"](), random.Random(1)
    for _ in range(20):
        interrupt(lambda: forever(model.step_hour), rng.uniform(0, 0.005))
    assert_same(model.run(days=2), MODELS["marsh"]().run(days=model.days_run))


class Impatient(mesa.Agent):
    """Presses Ctrl-C on the third day."""

    presses = 1

    def step(self):
        for _ in range(self.presses * (self.model.day == 3)):
            signal.raise_signal(signal.SIGINT)


def test_her_own_work_after_each_day_is_part_of_the_day():
    model, days = MODELS["lake"](), []
    Impatient(model)
    with pytest.raises(KeyboardInterrupt):
        model.run(days=9, on_day=lambda: days.append(model.days_run))
    assert (days, signal.getsignal(signal.SIGINT)) == ([1, 2, 3], signal.default_int_handler)


@pytest.mark.skipif(not hasattr(mesa.Model, "run_for"), reason="needs Mesa 3.5")
def test_mesas_run_for_stops_after_the_step_and_goes_on():
    Impatient(model := MODELS["lake"]())
    with pytest.raises(KeyboardInterrupt):
        model.run_for(9)
    assert model.days_run == 3
    model.run_for(6)
    assert_same(model.results(), MODELS["lake"]().run(days=9))


def test_a_second_interrupt_does_not_wait_and_the_model_then_refuses_to_go_on():
    Impatient(model := MODELS["lake"]()).presses = 2
    with pytest.raises(KeyboardInterrupt):
        model.run(days=9)
    assert model.days_run == 2
    with pytest.raises(InputError, match="in the middle of a step"):
        model.run(days=1)


def test_a_scripts_run_with_a_folder_is_saved_where_it_stopped(tmp_path):
    model = MODELS["lake"]()
    with pytest.raises(KeyboardInterrupt):
        model.run(days=9, out=tmp_path, on_day=lambda: model.day == 5 and signal.raise_signal(signal.SIGINT))
    with pytest.warns(UserWarning, match="on_day"):
        assert Checkpoint.open(tmp_path).model(LakeModel).days_run == 4


def test_a_handler_of_her_own_is_called_once_the_block_ends():
    heard = []
    signal.signal(signal.SIGINT, lambda *_: heard.append("handler"))
    with uninterrupted():
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.001)
        heard.append("block")
    assert heard == ["block", "handler"]
