"""The experiment files that plugins ship."""

import sys
from pathlib import Path

from polarfw._params.registry import registry


def presets() -> dict[str, Path]:
    """Every `presets/SCHEME/NAME.toml` in the package of an installed scheme, as SCHEME/NAME."""
    found = {}
    for name, entry in sorted(registry().entries["scheme"].items()):
        module = getattr(sys.modules.get(entry.cls.__module__), "__file__", None)
        if not module:
            continue
        for path in sorted(Path(module).parent.glob(f"presets/{name}/*.toml")):
            found[f"{name}/{path.stem}"] = path
    return found
