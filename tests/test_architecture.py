import ast
import re
from functools import cache
from graphlib import TopologicalSorter

from workbench.chain.table import STEPS
from workbench.questions.table import FINDINGS, QUESTIONS

# Each part may import only those before it.
LAYERS = [
    *("version", "limits", "errors", "text", "atomic", "workers", "rlink", "results", "expressions", "options"),
    *("numerics", "diagnostics", "methods", "chain", "presentation", "declared questions", "spec", "readers", "roles"),
    *("shaping", "data_checks", "starter", "simulation", "crosscheck", "questions", "engine", "report", "api", "cli"),
    *("__init__", "__main__"),
]
# A spec needs the questions' options and findings, so these stand before it, apart from the rest of `questions`.
DECLARATIONS = {"workbench.questions", "workbench.questions.question", "workbench.questions.table", *QUESTIONS}


def layer(module):
    return LAYERS.index("declared questions" if module in DECLARATIONS else module.split(".")[1])


ABOUT_TABLES = ("roles", "shaping", "data_checks", "starter")


def test_imports_go_one_way(root):
    for path in (root / "workbench").rglob("*.py"):
        name, tree = ".".join(path.relative_to(root).with_suffix("").parts), ast.parse(path.read_text(encoding="utf-8"))
        name = name.removesuffix(".__init__") if name.startswith("workbench.questions") else name
        # The table and its row type name later types, for annotations only.
        typing_only = [node for node in tree.body if isinstance(node, ast.If) and name in DECLARATIONS]
        for node in (node for top in tree.body if top not in typing_only for node in ast.walk(top)):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("workbench"):
                if "workbench.roles.vocabulary" in (node.module, f"{node.module}.{node.names[0].name}"):
                    continue
                modules = [node.module] if "." in node.module else [f"workbench.{alias.name}" for alias in node.names]
                assert all(layer(module) <= layer(name) for module in modules), f"{name} imports {node.module}"


@cache
def sources(root):
    """Each module's place within the package, and every node of its code."""
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (root / "workbench").rglob("*.py")}
    return [(path.relative_to(root / "workbench"), list(ast.walk(tree))) for path, tree in trees.items()]


def test_only_methods_know_their_details_and_their_names(root):
    distinctive = {name for name in STEPS if "_" in name} | {"fishman", "regenerative", "spectral"}
    for place, nodes in sources(root):
        if place.parts[0] != "methods":
            assert not {node.value for node in nodes if isinstance(node, ast.Constant)} & distinctive, place
        if place.parts[0] != "methods" and place.as_posix() != "chain/presenting.py":
            assert "details" not in {node.attr for node in nodes if isinstance(node, ast.Attribute)}, place


def test_numerics_hold_no_findings_or_plots(root):
    for place, nodes in sources(root):
        imported = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        assert place.parts[0] != "numerics" or not any(name.startswith("workbench.results") for name in imported), place


def test_every_finding_is_catalogued_and_every_catalogued_one_is_used(root):
    used = set()
    for _, nodes in sources(root):
        for call in (node for node in nodes if isinstance(node, ast.Call) and node.args):
            if {name.id for name in ast.walk(call.func) if isinstance(name, ast.Name)} & {"note", "warning"}:
                used |= {code.value for code in ast.walk(call.args[0]) if isinstance(code, ast.Constant)}
    assert used == set(FINDINGS)


def test_every_step_has_its_r_code_in_its_own_folder(root):
    for step in STEPS.values():
        code = (root / "workbench/methods" / step.function.split(".")[0] / "check.R").read_text(encoding="utf-8")
        assert f"{'check' if step.estimates else 'apply'}_{step.name} <- " in code


def test_no_modules_import_each_other_in_a_circle(root):
    imports = {}
    for place, nodes in sources(root):
        name = ".".join(("workbench", *place.with_suffix("").parts))
        found = [node for node in nodes if isinstance(node, ast.ImportFrom)]
        imports[name] = {
            f"{node.module}{end}" for node in found for end in ("", *(f".{own.name}" for own in node.names))
        }
    of_data = {name: own for name, own in imports.items() if name.split(".")[1] in ABOUT_TABLES}
    assert list(TopologicalSorter(of_data).static_order())


def test_the_words_that_explain_names_are_all_in_the_vocabulary(root):
    three_words = re.compile(r"[a-z]{2}\W{0,3}\|\W{0,3}[a-z_]{2,}\W{0,3}\|\W{0,3}[a-z]{2}", re.IGNORECASE)
    by_name = ("readers/folders.py", "readers/footer.py", "readers/simulators/seeds.py")
    for place, nodes in sources(root):
        if (place.parts[0] in ABOUT_TABLES or place.as_posix() in by_name) and place.stem != "vocabulary":
            texts = [node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)]
            assert not list(filter(three_words.search, texts)), place
            sets = [node for node in nodes if isinstance(node, ast.Set)]
            assert all(sum(isinstance(item, ast.Constant) for item in node.elts) < 3 for node in sets), place
