"""Each public name shows an example in `help`, and each public function names its arguments there."""

import inspect
import re

import pytest

import fishsim
from fishsim import processes

PUBLIC = {
    f"{module.__name__}.{name}": thing
    for module in (fishsim, processes)
    for name in module.__all__
    if callable(thing := getattr(module, name)) and not (inspect.isclass(thing) and issubclass(thing, BaseException))
}
FUNCTIONS = [name for name, thing in PUBLIC.items() if not inspect.isclass(thing)]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_an_example(name):
    assert ">>>" in (PUBLIC[name].__doc__ or "")  # its own, where inspect.getdoc would accept a base class's


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_public_function_names_each_of_its_arguments(name):
    words = set(re.findall(r"\w+", PUBLIC[name].__doc__ or ""))
    assert [argument for argument in inspect.signature(PUBLIC[name]).parameters if argument not in words] == []
