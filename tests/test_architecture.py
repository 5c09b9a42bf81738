import ast

# Each part may import only those before it.
LAYERS = [
    *("version", "limits", "errors", "text", "atomic", "workers", "results", "expressions", "stats", "steps"),
    *("spec", "sources", "crosscheck", "engine", "report", "api", "cli", "__init__", "__main__"),
]


def test_imports_go_one_way(root):
    for path in (root / "workbench").rglob("*.py"):
        own = LAYERS.index(path.relative_to(root / "workbench").parts[0].removesuffix(".py"))
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("workbench"):
                parts = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert all(LAYERS.index(part) <= own for part in parts), f"{path.name} imports {node.module}"
