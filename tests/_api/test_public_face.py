"""The public names are typed for editors, and cost nothing until they are used."""

import ast
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import petri
from petri._api.options import RunOptions
from petri.cli.runs import FLAGS

FUNCTIONS = [name for name in dir(petri) if inspect.isfunction(getattr(petri, name))]


def test_the_typed_names_are_those_of_the_lazy_table():
    module = ast.parse(Path(petri.__file__).read_text("utf-8"))
    (block,) = (node for node in module.body if isinstance(node, ast.If))
    typed = {(line.module, name.name, name.asname) for line in block.body for name in line.names}
    assert typed == {(f"petri.{home}", name, name) for name, home in petri._HOME_OF.items()}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_takes_and_gives(name):
    signature = inspect.signature(getattr(petri, name))
    types = [signature.return_annotation, *(p.annotation for p in signature.parameters.values())]
    assert [given for given in types if given in ("Any", signature.empty)] == []


@pytest.mark.parametrize("name", ["simulate", "export", "capacity"])
def test_the_options_of_a_run_are_plain_keywords(name):
    function = getattr(petri, name)
    assert (
        inspect.signature(function).parameters.keys()
        >= FLAGS.keys()
        == RunOptions.__optional_keys__
    )
    with pytest.raises(TypeError, match="unexpected keyword argument 'replicas'"):
        function("small_yard", replicas=3)


def test_importing_petri_loads_no_other_package():
    script = "import sys; old = {*sys.modules}; import petri; print(*{*sys.modules} - old)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    others = [name for name in loaded if name.partition(".")[0] not in sys.stdlib_module_names]
    assert all(name == "petri" or name.startswith("petri._support") for name in others), others
