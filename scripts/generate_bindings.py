#!/usr/bin/env python3
"""Writes the raw Fortran, Julia and Python layers, and the list of signatures, from the header.

It also asks the built library for its options, and writes them into Julia's docstrings and
docs/options.md. With --check it writes nothing, and fails if a file is stale.
"""

import argparse
import ctypes
import json
import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SIGNATURES = "include/signatures.txt"
NOTICE = "Generated from include/densfit.h by scripts/generate_bindings.py. Do not edit."
# A C type in Fortran, in Julia and in ctypes.
SCALARS = {
    "int32_t": ("integer(c_int32_t)", "Int32", "ctypes.c_int32"),
    "uint64_t": ("integer(c_int64_t)", "UInt64", "ctypes.c_uint64"),
    "size_t": ("integer(c_size_t)", "Csize_t", "ctypes.c_size_t"),
    "double": ("real(c_double)", "Cdouble", "ctypes.c_double"),
}
# The `double *` that are one value and not an array. Only Fortran tells them apart.
SINGLE_VALUES = {"nll", "probability", "rate", "value"}
LISTING_NOTICE = "Generated from src/commands by scripts/generate_bindings.py. Do not edit."
# Julia's functions, where there is no C function of the calculation's name, or Base has it.
JULIA_NAMES = {
    "likelihood": "Likelihood",
    "train": "train",
    "info": "info",
    "merge": "merge_shards",
    "intervals": "intervals",
    "directions": "directions",
    "scores": "scores",
}
# Setting one of the LISTS again adds to it. Of any other, only a list's last entry would count.
JULIA_SETS = {
    "SECTIONS": {"sections"},
    "SETTINGS": {"settings"},
    "LISTS": {"names", "axes", "priors", "assignments"},
}
OPTIONS_PAGE = """\
The options of each calculation, as [C](c.md) and the bindings name them. The command writes
`toy_starts` as `--toy-starts`. Every call also takes `threads` and `seed`.
"""


@dataclass(frozen=True)
class Variable:
    """A function's parameter, or its result."""

    spelling: str
    base: str
    stars: int
    name: str

    @staticmethod
    def parse(text: str) -> "Variable":
        match = re.fullmatch(r"(.*?)(\w+)", text.strip())
        assert match, text
        spelling = match[1].replace("struct ", "").strip()
        base = re.sub(r"const|[* ]", "", spelling)
        return Variable(spelling, base, spelling.count("*"), match[2])

    def fortran(self, is_callback: bool) -> str:
        intent = "intent(in)" if self.spelling.startswith("const") else "intent(out)"
        if self.base.endswith("_callback"):
            return f"type(c_funptr), value :: {self.name}"
        if self.stars == 0:
            return f"{SCALARS[self.base][0]}, value :: {self.name}"
        if self.stars == 2 and self.spelling.endswith("const *"):
            return f"type(c_ptr), intent(in) :: {self.name}(*)"
        if self.stars == 2:
            return f"type(c_ptr), intent(out) :: {self.name}"
        if self.base == "char":
            return f"character(kind=c_char), intent(in) :: {self.name}(*)"
        if self.base not in SCALARS:
            return f"type(c_ptr), value :: {self.name}"
        if self.base != "double" or self.name in SINGLE_VALUES:
            return f"{SCALARS[self.base][0]}, {intent} :: {self.name}"
        # An absent array is a null pointer.
        optional = "" if is_callback else ", optional"
        return f"real(c_double), {intent}{optional} :: {self.name}(*)"

    def julia(self) -> str:
        if self.base.endswith("_callback"):
            return "Ptr{Cvoid}"
        is_text = self.base == "char"
        inner = "Cstring" if is_text else SCALARS.get(self.base, ("", "Cvoid"))[1]
        stars = self.stars - is_text
        return "Ptr{" * stars + inner + "}" * stars

    def python(self) -> str:
        if self.base.endswith("_callback"):
            return self.base
        if self.base in SCALARS:
            inner, stars = SCALARS[self.base][2], self.stars
        elif self.stars == 0:
            return "None"
        else:
            inner, stars = f"ctypes.c_{'char' if self.base == 'char' else 'void'}_p", self.stars - 1
        return "ctypes.POINTER(" * stars + inner + ")" * stars


@dataclass(frozen=True)
class Function:
    name: str
    result: Variable
    parameters: list[Variable]
    is_callback: bool

    def signature(self) -> str:
        types = ", ".join(parameter.spelling for parameter in self.parameters)
        name = f"(*{self.name})" if self.is_callback else self.name
        return f"{self.result.spelling} {name}({types or 'void'})"

    def fortran(self) -> list[str]:
        kind = "subroutine" if self.result.spelling == "void" else "function"
        names = [parameter.name for parameter in self.parameters]
        rows = [", ".join(names[first : first + 4]) for first in range(0, len(names), 4)]
        arguments = ", &\n        ".join(rows)
        lines = [f"{kind} {self.name}({arguments}) bind(C)", "  import"]
        lines += [f"  {parameter.fortran(self.is_callback)}" for parameter in self.parameters]
        if kind == "function":
            result = "type(c_ptr)" if self.result.stars else SCALARS[self.result.base][0]
            lines.append(f"  {result} :: {self.name}")
        return [f"    {line}" for line in [*lines, f"end {kind}"]]

    def julia(self) -> list[str]:
        types = "".join(f"{parameter.julia()}, " for parameter in self.parameters).strip()
        if self.is_callback:
            body = f"@cfunction($f, {self.result.julia()}, ({types}))"
            return [f"macro {self.name}(f)", f"    return :({body})", "end"]
        names = [parameter.name for parameter in self.parameters]
        call = [f"(:{self.name}, LIBRARY)", self.result.julia(), f"({types})", *names]
        return [f"{self.name}({', '.join(names)}) =", f"    ccall({', '.join(call)})"]

    def python(self) -> list[str]:
        types = [f"    {each.python()},  # {each.name}" for each in self.parameters]
        if self.is_callback:
            return [f"{self.name} = ctypes.CFUNCTYPE(", f"    {self.result.python()},", *types, ")"]
        start = [f"{self.name} = declare(", f'    "{self.name}",', f"    {self.result.python()},"]
        return [*start, *types, ")"]


@dataclass(frozen=True)
class Header:
    constants: list[tuple[str, str]]
    functions: list[Function]

    @staticmethod
    def read() -> "Header":
        text = (ROOT / "include/densfit.h").read_text()
        text = re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)
        constants = re.findall(r"^#define (\w+) (\d+)$", text, flags=re.MULTILINE)
        functions = []
        for statement in re.sub(r'#.*|extern "C" \{|\}', "", text).split(";"):
            statement = " ".join(statement.split())
            if not statement or statement.startswith("typedef struct"):
                continue
            plain = re.sub(r"^typedef (\w+) \(\*(\w+)\)", r"\1 \2", statement)
            head, _, rest = plain.removesuffix(")").partition("(")
            parameters = [Variable.parse(part) for part in rest.split(",") if part != "void"]
            result = Variable.parse(head)
            functions.append(Function(result.name, result, parameters, plain != statement))
        return Header(constants, functions)

    def fortran(self) -> list[str]:
        lines = [f"! {NOTICE}", "module densfit_raw", "  use, intrinsic :: iso_c_binding"]
        lines += ["  implicit none", ""]
        for name, value in self.constants:
            # Fortran ignores case, and would take the version's macro for its function.
            name = name.replace("ABI_VERSION", "HEADER_ABI_VERSION")
            lines.append(f"  integer(c_int32_t), parameter :: {name} = {value}")
        for function in self.functions:
            start = "  abstract interface" if function.is_callback else "  interface"
            lines += ["", start, *function.fortran(), "  end interface"]
        return [*lines, "end module densfit_raw"]

    def julia(self) -> list[str]:
        lines = [f"# {NOTICE}", ""]
        lines += [f"const {name} = Int32({value})" for name, value in self.constants]
        return lines + [line for each in self.functions for line in ["", *each.julia()]]

    def python(self) -> list[str]:
        lines = [f"# {NOTICE}", "# fmt: off", "", "import ctypes", ""]
        lines += ["from ._library import declare", ""]
        lines += [f"{name} = {value}" for name, value in self.constants]
        return lines + [line for each in self.functions for line in ["", *each.python()]]

    def signatures(self) -> list[str]:
        """The committed list with what is new at its end. Nothing in it may change or go."""
        current = [f"{name} = {value}" for name, value in self.constants]
        current += [function.signature() for function in self.functions]
        promised = (ROOT / SIGNATURES).read_text().splitlines()
        if broken := [line for line in promised if line not in current]:
            sys.exit("\n  ".join([f"the header breaks what {SIGNATURES} promises:", *broken]))
        return promised + [line for line in current if line not in promised]


@dataclass(frozen=True)
class Listing:
    """What densfit_help() says of each calculation, and of building a likelihood."""

    topics: dict[str, Any]

    @staticmethod
    def read(path: Path) -> "Listing":
        library, result, text = ctypes.CDLL(str(path)), ctypes.c_void_p(), ctypes.c_char_p()
        library.densfit_help(b"", ctypes.byref(result))
        library.densfit_result_json(result, ctypes.byref(text))
        fields = json.loads(text.value or b"")
        return Listing({"likelihood": fields["likelihood"], **fields["calculations"]})

    def names(self, kinds: set[str]) -> list[str]:
        options = (each for topic in self.topics.values() for each in walk(topic))
        return sorted({name for _, name, option in options if option["kind"] in kinds})

    def julia(self, header: Header) -> list[str]:
        lines = [f"# {LISTING_NOTICE}", ""]
        for constant, kinds in JULIA_SETS.items():
            names = "".join(f'"{name}", ' for name in self.names(kinds)).strip()
            lines.append(f"const {constant} = ({names})")
        named = {function.name.removeprefix("densfit_") for function in header.functions}
        for name, topic in self.topics.items():
            if function := JULIA_NAMES.get(name, name if name in named else None):
                lines += ["", '@doc raw"""', *page(topic), f'""" {function}']
        return lines

    def markdown(self) -> list[str]:
        lines = [f"<!-- {LISTING_NOTICE} -->", "# Options", "", *OPTIONS_PAGE.splitlines()]
        for name, topic in self.topics.items():
            takes = "" if topic["takes"] == "options" else f", on a {topic['takes']}"
            lines += ["", f"## `{name}`{takes}", "", *page(topic)]
        return lines


def walk(topic: dict[str, Any], depth: int = 0) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """Each option, and after it those of its sections."""
    for name, option in topic["options"].items():
        yield depth, name, option
        yield from walk(option, depth + 1)


def page(topic: dict[str, Any]) -> list[str]:
    lines = [f"{topic['about']}.", ""]
    for depth, name, option in walk(topic):
        notes = [option["kind"], *["required"] * option["required"]]
        if option["default"]:
            notes.append(f"default {option['default']}")
        if option["flag"] not in (None, f"--{name.replace('_', '-')}"):
            notes.append(f"the command has `{option['flag']}`")
        lines.append(f"{'  ' * depth}- `{name}` ({', '.join(notes)}): {option['help']}")
    return lines


def built_library() -> Path:
    """`cargo build` and `cargo test` both renew the one in deps/."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
    name = "libdensfit.dylib" if sys.platform == "darwin" else "libdensfit.so"
    return Path(os.environ.get("DENSFIT_LIBRARY", target / "release/deps" / name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true")
    checks = parser.parse_args().check
    header, listing = Header.read(), Listing.read(built_library())
    files = {
        SIGNATURES: header.signatures(),
        "bindings/fortran/densfit_raw.f90": header.fortran(),
        "bindings/julia/src/raw.jl": header.julia(),
        "bindings/python/densfit/_raw.py": header.python(),
        "bindings/julia/src/declared.jl": listing.julia(header),
        "docs/options.md": listing.markdown(),
    }
    for name, lines in files.items():
        path, text = ROOT / name, "\n".join(lines) + "\n"
        if not checks:
            path.write_text(text)
        elif path.read_text() != text:
            sys.exit(f"{name} is stale; run scripts/generate_bindings.py")


if __name__ == "__main__":
    main()
