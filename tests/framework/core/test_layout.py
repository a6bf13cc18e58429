"""The core is small, and stands alone."""

import ast
import pydoc
import subprocess
import sys
from pathlib import Path

import polarfw
import polarfw.core

FILES = sorted(Path(polarfw.core.__file__).parent.glob("*.py*"))


def test_the_core_has_at_most_2000_lines():
    assert sum(len(path.read_text("utf-8").splitlines()) for path in FILES) <= 2000
    for name in polarfw.core.__all__:
        assert getattr(polarfw, name).__module__.startswith("polarfw.core.")


def test_importing_the_core_loads_nothing_else_of_polarfw():
    names = ", ".join(f"polarfw.core.{path.stem}" for path in FILES if path.stem != "__init__")
    program = f"import sys, {names}; print([k for k in sys.modules if k.startswith('polarfw.')])"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    assert {name.split(".")[1] for name in ast.literal_eval(done.stdout.decode())} == {"core"}


def test_help_defines_every_role():
    text = pydoc.render_doc(polarfw.Role)
    assert [role for role in polarfw.Role if f"{role.name}: " not in text] == []
