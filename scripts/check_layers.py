"""Holds the imports of src/ to the diagram in docs/architecture.md.

A folder may use those that its arrows lead to, in any number of steps. Every folder must be in
the diagram, and every arrow must be in use. Unit tests may import anything.
"""

import re
import sys
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path

Arrows = set[tuple[str, str]]

COMMENT_OR_LITERAL = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
INLINE_MODULE = re.compile(r"^(?:pub\S* )?mod \w+ \{$.*?^\}", re.DOTALL | re.MULTILINE)


def drawn_arrows(page: str) -> Arrows:
    """The arrows of indented lines such as `a, b → c → d`."""
    arrows: Arrows = set()
    for line in re.findall(r"^    .*→.*$", page, re.MULTILINE):
        for users, used in pairwise(re.findall(r"\w+", step) for step in line.split("→")):
            arrows.update(product(users, used))
    return arrows


def with_indirect(arrows: Arrows) -> Arrows:
    longer = arrows | {(a, d) for (a, b), (c, d) in product(arrows, arrows) if b == c}
    return arrows if longer == arrows else with_indirect(longer)


def without_tests(code: str) -> str:
    """Formatted code without comments, literals and test items. Lines keep their numbers."""
    test_item = r"^( *)#\[cfg\(test\)\]\n(?:[^{;]*;|[^{;]*\{[^\n]*\};?$|.*?^\1\})"
    for pattern in COMMENT_OR_LITERAL, re.compile(test_item, re.DOTALL | re.MULTILINE):
        code = pattern.sub(lambda found: "\n" * found[0].count("\n"), code)
    return code


def first_names(path: str) -> list[str]:
    """The `a` of `a::b`, or the `a` and the `C` of `{a::{x, y}, C}`, at the start of `path`."""
    if not path.startswith("{"):
        return re.findall(r"^[\w*]+", path)
    group = path[1 : path.index(";")]
    while "{" in group:
        group = re.sub(r"\{[^{}]*\}", "", group)
    return re.findall(r"(?:^|,)\s*([\w*]+)", group)


def imports(src: Path) -> Iterator[tuple[str, str, str]]:
    """Each path from the crate's root, as its user, the folder that it leads to, and its place."""
    exports = re.findall(r"use (\w+)::([^;]+);", without_tests((src / "lib.rs").read_text()))
    home = {
        name: folder
        for folder, names in exports
        for name in re.findall(r"(\w+)\s*(?:[,}]|$)", names)
    }
    for file in sorted(src.rglob("*.rs")):
        module = [part for part in file.relative_to(src).with_suffix("").parts if part != "mod"]
        if module[0] in ("lib", "main") or "tests" in module:
            continue
        # In an inline module, the first `super` is only the file itself.
        code = INLINE_MODULE.sub(
            lambda found: re.sub(r"(?<!:)super::", "", found[0]), without_tests(file.read_text())
        )
        for root in re.finditer(rf"\bcrate::|(?<!:)(?:super::){{{len(module)}}}", code):
            line = code.count("\n", 0, root.start()) + 1
            for name in first_names(code[root.end() :]):
                yield module[0], home.get(name, name), f"{file.relative_to(src.parent)}:{line}"


def faults(root: Path) -> list[str]:
    arrows = drawn_arrows((root / "docs/architecture.md").read_text(encoding="utf-8"))
    allowed = with_indirect(arrows)
    found = [(user, used, place) for user, used, place in imports(root / "src") if user != used]
    folders = {path.stem for path in (root / "src").iterdir()} - {"lib", "main"}
    drawn = {folder for arrow in arrows for folder in arrow}
    unused = arrows - {(user, used) for user, used, _ in found}
    return [
        *(f"the diagram lacks {folder}" for folder in sorted(folders - drawn)),
        *(f"the diagram has a cycle through {a}" for a, b in sorted(allowed) if a == b),
        *(f"the diagram shows {a} → {b}, but no import does" for a, b in sorted(unused)),
        *(
            f"{place}: no arrows lead from {a} to {b}"
            for a, b, place in found
            if (a, b) not in allowed
        ),
    ]


if __name__ == "__main__":
    sys.exit("\n".join(faults(Path(__file__).resolve().parent.parent)) or None)
