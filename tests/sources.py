"""The source as syntax trees, and what the manual calls public."""

import ast
import functools
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def _name(path):
    parts = path.relative_to(ROOT).with_suffix("").parts
    return ".".join(parts[parts.count("plugins") + parts.count("example") :]).removesuffix(
        ".__init__"
    )


PATTERNS = ("refimpl/**/*.py", "plugins/refimpl_*/**/*.py", "plugins/example/refimpl_*/*.py")
MODULES = {_name(path): path for pattern in PATTERNS for path in sorted(ROOT.glob(pattern))}
PACKAGES = ["refimpl", *sorted(path.name for path in ROOT.glob("plugins/refimpl_*"))]
_IMPORTABLE = (ROOT / "docs/plugins.md").read_text("utf-8").partition("## What a plugin may")[2]
PLUGIN_MODULES = re.findall(r"^\| `(refimpl[.\w]*)`", _IMPORTABLE, re.M)
ALGORITHMS = dict(
    re.findall(r'^"(\w+\.[\w-]+)" = "(.*):', (ROOT / "pyproject.toml").read_text(), re.M)
)


@functools.cache
def syntax(module):
    return ast.parse(MODULES[module].read_text("utf-8"))


@functools.cache
def imported_names(module):
    """Every import, also those inside functions and those only for type checking."""
    names = []
    for node in ast.walk(syntax(module)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}.{alias.name}" for alias in node.names]
    return names


def imported_modules(module):
    """Those of this project."""
    named = (n if n in MODULES else n.rpartition(".")[0] for n in imported_names(module))
    return {name for name in named if name in MODULES}
