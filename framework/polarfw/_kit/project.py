"""Writing a new plugin project from the files in template/."""

import re
import shutil
import string
import tempfile
from pathlib import Path

from polarfw._base.errors import InputError, brief
from polarfw._io.text import PathLike, file_errors
from polarfw._params.registry import registry

_FILES = {
    "pyproject.toml": "pyproject.toml",
    "README.md": "README.md",
    "$kind.py": "$package/__init__.py",
    "test_$kind.py": "tests/test_$package.py",
}
_PRESET = {"sweep.toml": "$package/presets/$name/sweep.toml"}
_USES = {
    "scheme": "$name/sweep --plot sweep.png",
    "channel": "polar channel=$name",
    "polarizer": "polar polarizer=$name",
    "decoder": "polar crc=16 --decoder $name",
}


def write_project(folder: PathLike, kind: str) -> str:
    """Write an installable plugin into a new folder, whose name is the plugin's. Returns that."""
    target = Path(folder)
    name = target.name.lower()
    if not re.fullmatch(r"[a-z][a-z0-9]*([-_][a-z0-9]+)*", name) or len(name) > 60:
        raise InputError(
            f"{brief(name)!r} is no {kind} name; start with a letter, and use up to 60 letters, "
            f"digits and single hyphens between them, as in my-{kind}"
        )
    if name in registry().entries[kind]:
        raise InputError(f"the {kind} {name} is already installed; choose another name")
    words = re.split(r"[-_]", name)
    values = {
        "name": name,
        "package": "_".join([*words, "polarfw"]),
        "cls": "".join(map(str.title, words))
        + kind.title() * (words[-1] != kind or len(words) == 1),
        "kind": kind,
        "use": _USES[kind].replace("$name", name),
    }
    with file_errors("write", folder):
        if target.exists():
            raise InputError(f"{folder} already exists; choose another name, or move it")
        draft = Path(tempfile.mkdtemp(dir=target.parent))
        try:
            for source, place in (_FILES | _PRESET if kind == "scheme" else _FILES).items():
                source = source.replace("$kind", kind)
                text = (Path(__file__).parent / "template" / f"{source}.txt").read_text("utf-8")
                path = draft / name / string.Template(place).substitute(values)
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(string.Template(text).substitute(values), "utf-8")
            (draft / name).rename(target)
        finally:
            shutil.rmtree(draft)
    return name
