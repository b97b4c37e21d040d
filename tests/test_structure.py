"""What import-linter does not hold: no circle through a package's own __init__, and tests that mirror the source."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = [path for top in ("engine", "tui") for path in (ROOT / top).rglob("*.py")]


def imported_by(path):
    """Late and typing-only imports too."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = path.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for alias in node.names:
                places = base / f"{alias.name}.py", base.with_suffix(".py"), base / alias.name / "__init__.py"
                yield next(filter(Path.exists, places), base / "__init__.py")


def test_no_files_import_each_other_in_a_circle():
    order = list(TopologicalSorter({path: set(imported_by(path)) for path in SOURCES}).static_order())
    assert order.index(ROOT / "engine/model/event.py") < order.index(ROOT / "tui/cli.py")


def test_the_engine_has_few_loose_files():
    assert len([path for path in (ROOT / "engine").iterdir() if path.is_file()]) <= 6


def test_tests_mirror_the_source():
    tests = (path for top in ("engine", "tui") for path in (ROOT / "tests" / top).rglob("test_*.py"))
    assert [path for path in tests if not (ROOT / path.parent.relative_to(ROOT / "tests")).is_dir()] == []
