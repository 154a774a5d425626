import ast

from samples import ROOT


def private_imports(path, root):
    """The modules with a leading underscore that `path` takes from outside their own package."""
    package = path.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom | ast.Import):
            start = getattr(node, "module", None)
            for alias in node.names:
                parts = tuple(filter(None, [*(start or "").split("."), *alias.name.split(".")]))
                for depth, part in enumerate(parts):
                    private = part.startswith("_") and not part.endswith("__")
                    if private and package[:depth] != parts[:depth]:
                        yield f"{path.name}: {'.'.join(parts)}"


def test_no_package_imports_anothers_private_module():
    roots = [ROOT / "core", ROOT / "dashboard"]
    paths = [(path, root) for root in roots for path in root.rglob("*.py")]
    assert paths
    assert [line for path, root in paths for line in private_imports(path, root)] == []


def test_a_private_import_is_noticed(tmp_path):
    path = tmp_path / "page.py"
    path.write_text("from fairlasso._parallel import Progress")
    assert list(private_imports(path, tmp_path)) == ["page.py: fairlasso._parallel.Progress"]
