"""Writing a new plugin project from the files in template/."""

import re
import shutil
import string
import tempfile
from pathlib import Path

from polarfw._model.files.text import PathLike, file_errors
from polarfw._model.registry import registry
from polarfw.core.errors import InputError, brief

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "scheme.py": "$package/__init__.py",
    "sweep.toml": "$package/presets/$name/sweep.toml",
    "test.py": "tests/test_$package.py",
}


def write_project(folder: PathLike) -> str:
    """Write an installable plugin into a new folder, whose name is the scheme's. Returns that."""
    target = Path(folder)
    name = target.name.lower()
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"{brief(name)!r} is no scheme name; use letters, digits and hyphens, as in my-code"
        )
    if name in registry().entries["scheme"]:
        raise InputError(f"the scheme {name} is already installed; choose another name")
    words = re.split(r"[-_]", name)
    values = {
        "name": name,
        "package": "_".join([*words, "polarfw"]),
        "cls": "".join(map(str.title, words)) + "Scheme",
    }
    with file_errors("write", folder):
        if target.exists():
            raise InputError(f"{folder} already exists; choose another name, or move it")
        draft = Path(tempfile.mkdtemp(dir=target.parent))
        try:
            for source, place in _FILES.items():
                text = (Path(__file__).parent / "template" / f"{source}.txt").read_text("utf-8")
                path = draft / name / string.Template(place).substitute(values)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(string.Template(text).substitute(values), "utf-8")
            (draft / name).rename(target)
        finally:
            shutil.rmtree(draft)
    return name
