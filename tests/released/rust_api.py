"""Prints Rust that uses each public item in rustdoc's JSON. main.rs has the macros.

rust_api.py DENSFIT.json
"""

import json
import sys
import textwrap
from pathlib import Path

CRATE = json.loads(Path(sys.argv[1]).read_text())
UNSTABLE = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone"}
PRELUDE = {
    *["AsRef", "Box", "Clone", "Copy", "Default", "Eq", "ExactSizeIterator", "Fn", "FnMut"],
    *["FnOnce", "From", "FromIterator", "Into", "IntoIterator", "Iterator", "Option", "Ord"],
    *["PartialEq", "PartialOrd", "Send", "Sized", "String", "Sync", "Unpin", "Vec"],
}
imports = set()


def item(identifier):
    return CRATE["index"][str(identifier)]


def variant_of(value):
    """The tag and the content of a serialised Rust enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def listed(parts, brackets="<>"):
    parts = list(parts)
    return f"{brackets[0]}{', '.join(parts)}{brackets[1]}" if parts else ""


def path_name(path):
    crate, *modules, name = CRATE["paths"][str(path["id"])]["path"]
    if crate == "densfit" or name in PRELUDE:
        return name
    home = f"std::{modules[0]}" if crate in ("core", "alloc", "std") else crate.split("_core")[0]
    if name in ("Error", "Result"):
        return f"{home}::{name}"
    imports.add(f"{home}::{name}")
    return name


class Writer:
    """Spells types, with `this` for `Self` and `elided` for a lifetime that is left out."""

    def __init__(self, this="Self", elided=None):
        self.this, self.elided = this, elided

    def lifetime(self, name):
        return self.elided or name if name in (None, "'_") else name

    def type(self, value):
        match variant_of(value):
            case "resolved_path", path:
                return self.path(path)
            case "generic" | "primitive", name:
                return self.this if name == "Self" else name
            case "tuple", parts:
                return f"({', '.join(map(self.type, parts))})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                traits = [self.path(bound["trait"]) for bound in dynamic["traits"]]
                return "dyn " + " + ".join(filter(None, [*traits, dynamic["lifetime"]]))
            case "borrowed_ref", reference:
                words = [self.lifetime(reference["lifetime"]), reference["is_mutable"] and "mut"]
                inner = self.type(reference["type"])
                inner = (
                    f"({inner})" if inner.startswith(("dyn", "impl")) and "+" in inner else inner
                )
                return "&" + " ".join(filter(None, [*words, inner]))
        raise NotImplementedError(value)

    def argument(self, value):
        kind, content = variant_of(value)
        return self.lifetime(content) if kind == "lifetime" else self.type(content)

    def path(self, path, more=()):
        kind, given = variant_of(path["args"] or {"angle_bracketed": {"args": []}})
        if kind == "parenthesized":
            inputs = ", ".join(map(Writer(self.this).type, given["inputs"]))
            return f"{path_name(path)}({inputs}){self.output(given)}"
        equal = [
            f"{constraint['name']} = {self.type(constraint['binding']['equality']['type'])}"
            for constraint in given.get("constraints", [])
        ]
        return path_name(path) + listed([*map(self.argument, given["args"]), *equal, *more])

    def bound(self, value):
        kind, content = variant_of(value)
        if kind == "outlives":
            return self.lifetime(content)
        if kind == "use":
            return f"use<{', '.join(self.lifetime(variant_of(used)[1]) for used in content)}>"
        return "?" * (content["modifier"] == "maybe") + self.path(content["trait"])

    def bounds(self, values):
        return " + ".join(map(self.bound, values))

    def parameters(self, generics):
        assert not generics["where_predicates"], generics
        for parameter in generics["params"]:
            name, (kind, content) = parameter["name"], variant_of(parameter["kind"])
            if kind == "const":
                yield f"const {name}: {self.type(content['type'])}"
            elif not content.get("is_synthetic"):
                yield f"{name}: {self.bounds(content['bounds'])}" if content.get("bounds") else name

    def output(self, signature):
        return f" -> {self.type(signature['output'])}" if signature["output"] else ""


def caller(function, callee, this="Self", outer=()):
    """A function with the released signature, whose body calls today's."""
    inner = function["inner"]["function"]
    inputs, writer = inner["sig"]["inputs"], Writer(this)
    generics = [*outer, *writer.parameters(inner["generics"])]
    types, output = [writer.type(kind) for _, kind in inputs], writer.output(inner["sig"])
    if inputs and inputs[0][0] == "self" and "borrowed_ref" in inputs[0][1]:
        borrowing = Writer(this, "'s")
        if borrowing.output(inner["sig"]) != output:
            types[0], output = borrowing.type(inputs[0][1]), borrowing.output(inner["sig"])
            generics.append("'s")
    generics.sort(key=lambda parameter: not parameter.startswith("'"))
    names = "abcdefghij"[: len(types)]
    arguments = ", ".join(f"{name}: {kind}" for name, kind in zip(names, types, strict=True))
    head = "const " * inner["header"]["is_const"] + f"fn {function['name']}{listed(generics)}"
    return f"{head}({arguments}){output} {{ {callee}({', '.join(names)}) }}"


def trait_impls(impls):
    plain = {}
    for block in impls:
        if block["is_negative"] or path_name(block["trait"]) in UNSTABLE:
            continue
        writer = Writer(Writer().type(block["for"]))
        members = [(m["name"], m["inner"].get("assoc_type")) for m in map(item, block["items"])]
        equal = [f"{name} = {writer.type(alias['type'])}" for name, alias in members if alias]
        bound, generics = (
            writer.path(block["trait"], equal),
            [*writer.parameters(block["generics"])],
        )
        if all(name.startswith("'") and name not in bound for name in generics):
            if "&" in bound:
                bound = "for<'r> " + Writer(writer.this, "'r").path(block["trait"], equal)
            plain.setdefault(writer.this.replace("'a", "'_"), []).append(bound)
        else:
            has = f"fn has{listed([*generics, f'This: {bound}'])}() {{}}"
            names = [g.removeprefix("const ").split(":")[0] for g in generics if g[0] != "'"]
            call = f"has::{listed([*names, writer.this])}()"
            yield f"const _: () = {{ {has} fn check{listed(generics)}() {{ {call} }} }};"
    for this, bounds in plain.items():
        yield f"implements!({this}: {' + '.join(bounds)});"


def impls(identifiers):
    blocks = [item(identifier)["inner"]["impl"] for identifier in identifiers]
    yield from trait_impls(b for b in blocks if b["trait"] and not b["blanket_impl"])
    for block in (block for block in blocks if not block["trait"]):
        this, outer = Writer().type(block["for"]), [*Writer().parameters(block["generics"])]
        for member in map(item, block["items"]):
            path = f"{this.split('<')[0]}::{member['name']}"
            if constant := member["inner"].get("assoc_const"):
                yield f"const _: {Writer(this).type(constant['type'])} = {path};"
            else:
                yield caller(member, path, this, outer)


def fields(kind, this):
    """The public fields of a struct or a variant, and whether there are no others."""
    form, content = variant_of(kind)
    if form == "tuple":
        found, is_whole = [field for field in content if field is not None], None not in content
    else:
        found = content["fields"] if content else []
        is_whole = not (content and content["has_stripped_fields"])
    types = {f["name"]: Writer(this).type(f["inner"]["struct_field"]) for f in map(item, found)}
    return types, is_whole


def struct(entry, inner):
    name = entry["name"]
    types, is_whole = fields(inner["kind"], name)
    if types:
        listing = ", ".join(f"{field}: {kind}" for field, kind in types.items())
        yield f"fields!({name} {{ {listing} }});".replace("'a ", "")
    if is_whole and "non_exhaustive" not in entry["attrs"]:
        moved = ", ".join(f"{field}: a.{field}" for field in types)
        yield f"fn literal(a: {name}) -> {name} {{ {name} {{ {moved} }} }}"
    yield from impls(inner["impls"])


def enum(entry, inner):
    name, arms = entry["name"], []
    for variant in map(item, inner["variants"]):
        kind, path = variant["inner"]["variant"]["kind"], f"{name}::{variant['name']}"
        types, _ = fields(kind, name)
        rest = [".."] * ("non_exhaustive" in variant["attrs"])
        if variant_of(kind)[0] == "tuple":
            pattern = listed([f"f{field}" for field in types] + rest, "()")
        else:
            pattern = listed([f"{field}: f{field}" for field in types] + rest, "{}")
        checks = "".join(f" let _: {kind} = f{field}; " for field, kind in types.items())
        arms.append(f"{path}{pattern} => {{{checks}}}")
    arms += ["_ => {}"] * ("non_exhaustive" in entry["attrs"])
    yield f"fn variants(a: {name}) {{ match a {{ {' '.join(arms)} }} }}"
    yield from impls(inner["impls"])


def trait(entry, inner):
    """Calls each method, and implements the trait with and without those that have defaults."""
    name, writer = entry["name"], Writer()
    methods = list(map(item, inner["items"]))
    for method in methods:
        yield caller(method, f"T::{method['name']}", "T", [f"T: {name} + ?Sized"])
    yield f"implements!(dyn {name}: {writer.bounds(inner['bounds'])});"
    for user, overrides in [("Least", False), ("Most", True)]:
        yield f"struct {user};"
        yield f"impl {name} for {user} {{"
        for method in methods:
            function = method["inner"]["function"]
            if overrides or not function["has_body"]:
                inputs = ", ".join(
                    f"{'self' if argument == 'self' else '_'}: {writer.type(kind)}"
                    for argument, kind in function["sig"]["inputs"]
                )
                head = method["name"] + listed(writer.parameters(function["generics"]))
                yield f"    fn {head}({inputs}){writer.output(function['sig'])} {{ loop {{}} }}"
        yield "}"


def uses(entry):
    name, (kind, inner) = entry["name"], variant_of(entry["inner"])
    if kind == "function":
        return [caller(entry, f"densfit::{name}")]
    if kind == "constant":
        return [f"const _: {Writer().type(inner['type'])} = {name};"]
    if kind == "type_alias":
        generics = listed(Writer().parameters(inner["generics"]))
        return [
            f"fn alias{generics}(a: {name}{generics}) -> {Writer().type(inner['type'])} {{ a }}"
        ]
    return {"struct": struct, "enum": enum, "trait": trait}[kind](entry, inner)


exports = map(item, item(CRATE["root"])["inner"]["module"]["items"])
entries = sorted((item(e["inner"]["use"]["id"]) for e in exports), key=lambda e: e["name"])
blocks = ["\n    ".join(["const _: () = {", *uses(entry)]) + "\n};" for entry in entries]
names = ", ".join(entry["name"] for entry in entries if "function" not in entry["inner"])
print("// Written by `.ci/released record`. Do not edit.")
print(textwrap.fill(f"use densfit::{{{names}}};", 100, subsequent_indent="    "))
print(
    *(f"use {path};" for path in sorted(imports) if path.split("::")[-1] not in UNSTABLE), sep="\n"
)
print("", *blocks, sep="\n")
