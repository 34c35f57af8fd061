"""Checks that the library exports the header's functions, and that every binding uses them all.

Compilers check the calls of C++ and Fortran. Those of Julia and Python are counted here.

completeness.py LIBRARY
"""

import ast
import re
import subprocess
import sys
from pathlib import Path

import tree_sitter
import tree_sitter_julia

ROOT = Path(__file__).resolve().parents[2]
SIGNATURES = re.findall(r" (densfit_\w+)\((.*)\)", (ROOT / "include/signatures.txt").read_text())
ARITY = {name: 0 if types == "void" else types.count(",") + 1 for name, types in SIGNATURES}


def exported():
    command = ["nm", "--dynamic", "--defined-only", "--just-symbols", sys.argv[1]]
    return set(subprocess.run(command, check=True, capture_output=True, text=True).stdout.split())


def used(pattern, comment):
    files = [path for path in ROOT.glob(f"bindings/{pattern}") if not path.stem.endswith("raw")]
    code = re.sub(f"{comment}.*", "", "\n".join(path.read_text() for path in files))
    return set(re.findall(r"densfit_\w+", code))


def descendants(node):
    yield node
    for child in node.children:
        yield from descendants(child)


def julia_calls():
    parser = tree_sitter.Parser(tree_sitter.Language(tree_sitter_julia.language()))
    for path in [*ROOT.glob("bindings/julia/*/*.jl"), *ROOT.glob("examples/julia/*.jl")]:
        for node in descendants(parser.parse(path.read_bytes()).root_node):
            place = f"{path}:{node.start_point[0] + 1}"
            assert not (node.is_error or node.is_missing), f"{place}: a syntax error"
            if node.type == "call_expression":
                name, arguments = node.children[0].text.decode(), node.children[1].named_children
                yield place, name, len(arguments)


def python_calls():
    """Direct calls, and those through a helper that adds the output's address."""
    helpers = {"output": 1, "text_output": 0, "_make": 0, "_from": 0, "Result": 0}
    for path in ROOT.glob("bindings/python/densfit/*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if not isinstance(node, ast.Call) or any(isinstance(a, ast.Starred) for a in node.args):
                continue
            function, count = node.func, len(node.args)
            if (skipped := helpers.get(ast.unparse(function).split(".")[-1])) is not None:
                function, count = node.args[skipped], count - skipped
            yield f"{path}:{node.lineno}", ast.unparse(function).split(".")[-1], count


assert not (differing := exported() ^ set(ARITY)), f"the library and the header: {differing}"
BINDINGS = {"cpp/**/*.hpp": "//", "fortran/*.f90": "!", "julia/src/*.jl": "#", "python/*/*.py": "#"}
for pattern, comment in BINDINGS.items():
    assert not (lacking := set(ARITY) - used(pattern, comment)), f"{pattern} lacks {lacking}"
calls = [call for call in [*julia_calls(), *python_calls()] if call[1] in ARITY]
for place, name, count in calls:
    assert count == ARITY[name], f"{place}: {name} takes {ARITY[name]} arguments, not {count}"
print(f"{len(ARITY)} functions in {len(BINDINGS)} bindings; {len(calls)} calls counted")
