"""The order of imports that docs/architecture.md gives."""

import ast

from shared_data import ROOT

LAYERS = [
    "version", "errors", "physics", "text", "resources", "files", "measurements", "formulas", "engine",
    "families", "stored", "figures",
    "extraction", "emit", "simulators", "verification", "example", "report", "release", "recipe", "pipeline",
    "batch", "api", "cli", "__main__",
]  # fmt: skip


def test_a_package_imports_only_those_above_it():
    upward = []
    for path in (ROOT / "modelgen").rglob("*.py"):
        layer = path.relative_to(ROOT / "modelgen").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("modelgen."):
                imported = node.module.split(".")[1]
                upward += [f"{path.name}: {node.module}"] * (LAYERS.index(imported) > LAYERS.index(layer))
    assert upward == []
