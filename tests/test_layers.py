"""Imports point one way. The order is that of docs/architecture.md."""

import ast
from graphlib import TopologicalSorter

from tests.support import ROOT

LAYERS = [
    ["errors", "resources"],
    ["terms"],
    ["syntax"],
    ["evaluation"],
    ["matching"],
    ["engine"],
    ["program", "rules"],
    ["combinators"],
    ["linking"],
    ["compiler"],
    ["launch", "api", "formats"],
    ["unify", "markov", "bridges", "workbench", "parallel"],
    ["check"],
    ["__init__", "console"],
    ["repl"],
    ["cli", "__main__"],
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names}

# The imports, all inside functions, that let a value print or combine itself, or a run use an optional part.
UPWARDS = {
    ("terms", "syntax"),
    ("terms", "workbench"),
    ("engine", "combinators"),
    ("engine", "linking"),
    ("engine", "api"),
    ("program", "combinators"),
    ("launch", "parallel"),
    ("launch", "check"),
}
LIST_OF_LANGUAGES = "funlog.linking.bundled"


def modules():
    for path in sorted([*(ROOT / "funlog").rglob("*.py"), *(ROOT / "aps_compat").rglob("*.py")]):
        yield ".".join(path.relative_to(ROOT).with_suffix("").parts), ast.parse(path.read_text(encoding="utf-8"))


def imports(node, in_function=False):
    """Each imported module, and whether that happens only on a call. Imports for type checking do not count."""
    if isinstance(node, ast.ImportFrom):
        yield node.module, in_function
    elif isinstance(node, ast.Import):
        yield from ((alias.name, in_function) for alias in node.names)
    elif not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, in_function or isinstance(node, ast.FunctionDef))


def test_no_layer_imports_a_later_one():
    wrong = []
    for name, tree in modules():
        package, layer = name.split(".")[:2]
        for imported, in_function in imports(tree) if package == "funlog" else ():
            target_package, target, *_ = f"{imported}.__init__".split(".")
            if name == LIST_OF_LANGUAGES and in_function:
                continue
            upwards = target_package == "funlog" and RANK[target] > RANK[layer]
            if target_package == "aps_compat" or (upwards and not (in_function and (layer, target) in UPWARDS)):
                wrong.append(f"{name} imports {imported}")
    assert wrong == []


def test_only_unpickling_imports_by_a_string():
    """The tests here cannot see such an import."""
    importers = [name for name, tree in modules() if "import_module" in ast.unparse(tree)]
    assert importers == ["funlog.rules.python_rule", "funlog.unify.inference"]


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: {module for module, in_function in imports(tree) if not in_function} for name, tree in modules()}
    assert len(list(TopologicalSorter(graph).static_order())) >= len(graph)
