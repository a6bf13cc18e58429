"""The reference says of every public name who needs it."""

import inspect
import pkgutil
import runpy
from pathlib import Path

import polarfw

MARKS = runpy.run_path(str(Path(__file__).parents[1] / "docs/site/marks.py"))["marks"]()
MODULES = [polarfw, *filter(inspect.ismodule, (getattr(polarfw, k) for k in polarfw.__all__))]
PUBLIC = {f"{module.__name__}.{name}" for module in MODULES for name in module.__all__}


def test_every_public_name_has_a_mark():
    assert sorted(PUBLIC - set(MARKS)) == [], "add these to docs/site/marks.toml"


def test_no_name_has_two_marks():
    repeated = {name: marks for name, marks in MARKS.items() if len(marks) > 1}
    assert repeated == {}, "a name in polarfw._released must leave docs/site/marks.toml"


def test_only_public_names_have_marks_and_only_known_ones():
    for name, marks in MARKS.items():
        assert set(marks) <= {"user", "plugin", "compatibility"}, name
        if name not in PUBLIC:  # Only a class's member may be marked apart from its class.
            owner = name.rpartition(".")[0]
            assert marks == ["compatibility"], f"{name} is not public"
            assert owner in PUBLIC or not owner.startswith("polarfw."), name
            assert inspect.isclass(pkgutil.resolve_name(owner)), name
