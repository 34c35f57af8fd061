"""Checks that today's Python package takes every call that a release's signatures allow.

python_api.py FOLDER_OF_THE_RELEASED_PACKAGE
"""

import importlib
import inspect
import sys
from inspect import Parameter

POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def public_items():
    """Each exported name, and each class's public and special members."""
    package = importlib.import_module("densfit")
    items = {name: getattr(package, name) for name in package.__all__}
    for name in package.__all__:
        for member, value in inspect.getmembers(items[name]):
            is_special = member.endswith("__") and inspect.isfunction(value)
            if inspect.isclass(items[name]) and (is_special or not member.startswith("_")):
                items[f"{name}.{member}"] = value
    for module in [module for module in sys.modules if module.split(".")[0] == "densfit"]:
        del sys.modules[module]
    return items


def check_calls(old, new):
    """Binds the fullest call by position, the fullest by name, and the shortest."""
    given = [p for p in inspect.signature(old).parameters.values() if p.kind not in VARIADIC]
    positional = [p.name for p in given if p.kind in POSITIONAL]
    for chosen in (given, [p for p in given if p.default is p.empty]):
        for by_position in (POSITIONAL, POSITIONAL[:1]):
            arguments = [p.name for p in chosen if p.kind in by_position]
            keywords = {p.name: p.name for p in chosen if p.kind not in by_position}
            bound = inspect.signature(new).bind(*arguments, **keywords).arguments
            if any(bound.get(name, name) != name for name in positional):
                raise TypeError("the arguments changed places")


today = public_items()
sys.path.insert(0, sys.argv[1])
released, faults = public_items(), []
for name, old in released.items():
    if name not in today:
        faults.append(f"{name} is gone")
    elif inspect.isfunction(old) or inspect.ismethod(old):
        try:
            check_calls(old, today[name])
        except TypeError as error:
            faults.append(f"{name}: {error}")
print(f"{len(released)} Python names")
sys.exit("\n".join(faults) or None)
