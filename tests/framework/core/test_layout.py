"""The core builds only on the layers below it, and what the source says is what runs."""

import ast
import importlib
import inspect
import pydoc
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import polarfw
from polarfw._released import RENAMED, RETIRED

ROOT = Path(__file__).parents[3]

# Run in a new process: it notes each module's objects as the module's own import ends, and
# prints those that differ once everything is imported.
WATCH_IMPORTS = """
import importlib, importlib.machinery, inspect, sys

def state(module):
    found = {}
    def note(name, value):
        content = None
        if isinstance(value, dict):
            content = [(key, id(item)) for key, item in value.items()]
        elif isinstance(value, list | set):
            content = [id(item) for item in value]
        elif inspect.isfunction(value) or inspect.isclass(value):
            content = value.__doc__
        found[name] = id(value), content
    for name, value in vars(module).items():
        if (name.startswith("__") and name != "__doc__") or inspect.ismodule(value):
            continue
        note(name, value)
        if inspect.isclass(value) and value.__module__ == module.__name__:
            for member, item in vars(value).items():
                # Python itself adds dunder members on demand, such as __annotations__.
                if not member.startswith("__") or inspect.isfunction(item):
                    note(f"{name}.{member}", item)
    return found

noted, execute = {}, importlib.machinery.SourceFileLoader.exec_module
def watching(loader, module):
    execute(loader, module)
    if module.__name__ in sys.argv:
        noted[module] = state(module)
importlib.machinery.SourceFileLoader.exec_module = watching

for name in sys.argv[1:]:
    importlib.import_module(name)
assert len(noted) == len(sys.argv[1:])
for module, before in noted.items():
    after = state(module)
    for name in sorted(before.keys() | after.keys()):
        is_lazy_export = name not in before and name in getattr(module, "__all__", ())
        if before.get(name) != after.get(name) and not is_lazy_export:
            print(f"{module.__name__}.{name}")
"""


def output_of(program, *arguments, cwd=None):
    command = [sys.executable, "-c", program, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, cwd=cwd)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def modules_in(folder):
    paths = (path.relative_to(ROOT / folder) for path in (ROOT / folder).rglob("*.py"))
    return sorted(".".join(path.with_suffix("").parts).removesuffix(".__init__") for path in paths)


@pytest.mark.slow
def test_no_module_changes_the_objects_or_docstrings_of_another_on_import():
    assert output_of(WATCH_IMPORTS, *modules_in("framework"), *modules_in("plugins")) == []


def test_the_watch_on_imports_sees_each_kind_of_change(tmp_path):
    (tmp_path / "low.py").write_text("TABLE = {}\ndef f(): ...\nclass C: ...\n")
    (tmp_path / "high.py").write_text(
        "import low\nlow.TABLE[1] = 2\nlow.f.__doc__ = 'x'\nlow.C.added = 1\n"
    )
    changed = output_of(WATCH_IMPORTS, "low", "high", cwd=tmp_path)
    assert changed == ["low.C.added", "low.TABLE", "low.f"]


def public_definitions():
    values = [getattr(polarfw, name) for name in polarfw.__all__]
    for module in [value for value in values if inspect.ismodule(value)]:
        values += [getattr(module, name) for name in module.__all__]
    return {
        value
        for value in values
        if inspect.isfunction(value) or inspect.isclass(value)
        if value.__module__.startswith("polarfw.")
    }


def test_every_public_docstring_is_in_the_source():
    for value in public_definitions():
        (node,) = ast.parse(textwrap.dedent(inspect.getsource(value))).body
        assert ast.get_docstring(node) == inspect.cleandoc(value.__doc__), value
        if inspect.isclass(value):
            for method in node.body:
                if isinstance(method, ast.FunctionDef) and not method.name.startswith("_"):
                    member = getattr(value, method.name)
                    if inspect.ismemberdescriptor(member):  # attrs makes a cached property a slot
                        continue
                    written, shown = ast.get_docstring(method) or "", member.__doc__ or ""
                    assert written.split() == shown.split(), (value, method.name)


def test_importing_the_core_loads_only_the_layers_below_it():
    names = ", ".join(name for name in modules_in("framework") if name.startswith("polarfw.core"))
    loaded = output_of(f"import sys, {names}; print(*sys.modules)")
    layers = {name.split(".")[1] for name in loaded if name.startswith("polarfw.")}
    assert layers == {"core", "_io", "_params", "_base"}


@pytest.mark.parametrize(
    ("module", "name"),
    [
        ("core", "Scheme"),
        ("core", "Decoder"),
        ("core.code", "Code"),
        ("core.errors", "InputError"),
        ("core.hooks", "hookimpl"),
        ("core.parameters", "param"),
        ("core.scheme", "Scheme"),
    ],
)
def test_a_released_path_gives_the_public_object(module, name):
    assert getattr(importlib.import_module(f"polarfw.{module}"), name) is getattr(polarfw, name)


def test_the_docstring_of_code_places_every_member_that_is_not_merely_kept():
    kept = {name.rpartition(".")[2] for name in (*RENAMED, *RETIRED)}
    members = {name for name in vars(polarfw.Code) if not name.startswith("_")} - kept
    assert [name for name in members if f"`{name}`" not in polarfw.Code.__doc__] == []


def test_help_defines_every_role():
    text = pydoc.render_doc(polarfw.Role)
    assert [role for role in polarfw.Role if f"{role.name}: " not in text] == []
