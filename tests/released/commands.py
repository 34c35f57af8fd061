"""Records or checks the command's flags, exit codes, JSON fields and table columns.

commands.py record|check RECORDS RELEASED_FILES

It runs $DENSFIT among the fixtures. flags.txt has a line for each command. In commands.txt a
call follows `$`, and the next line has its outcome. There a JSON value stands as its type, and a
list as the union of its elements: i is an integer, n a number, s a string, b a Boolean, - null.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from functools import reduce
from pathlib import Path

LETTERS = {int: "i", float: "n", str: "s", bool: "b", type(None): "-"}
FLAG = re.compile(r"^ {2,6}(?:(-\w), )?(--[\w-]+)((?: ?\[?=?<[^>]+>\]?(?:\.\.\.)?)*)", re.MULTILINE)


def densfit(*arguments):
    command = [os.environ["DENSFIT"], *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def flags(command):
    """Words such as --json, -o=V, --at=[V] and --over=V..., from the help."""
    words, text = [], densfit(*command.split()[1:], "--help").stdout
    for short, long, values in FLAG.findall(text.split("\nExample")[0]):
        form = re.sub("<[^>]+>", "V", values).replace(" ", "")
        words += [f"{name}={form}" if form else name for name in (short, long) if name]
    return words


def lost_flags(line):
    command, released = line.split(": ")
    today = flags(command)
    # A flag that took one value may come to take none or several as well.
    today += [re.sub(r"=(\[V\]|V\.\.\.)$", "=V", word) for word in today]
    return [f"{command} has lost {word}" for word in released.split() if word not in today]


def union(first, second):
    """A list or an object outweighs a null beside it."""
    if isinstance(first, dict) and isinstance(second, dict):
        both = {key: union(first[key], second[key]) for key in first if key in second}
        return first | second | both
    if isinstance(first, list) and isinstance(second, list):
        return [reduce(union, first + second)] if first + second else []
    if isinstance(first, str) and isinstance(second, str):
        return "".join(sorted({*first, *second}))
    assert "-" in (first, second), f"a list mixes {first} and {second}"
    return second if first == "-" else first


def shape(value):
    if isinstance(value, dict):
        return {key: shape(member) for key, member in value.items()}
    if isinstance(value, list):
        elements = [shape(element) for element in value]
        is_tuple = len({type(element) for element in elements if element != "-"}) > 1
        return {str(i): e for i, e in enumerate(elements)} if is_tuple else union([], elements)
    return LETTERS[type(value)]


def differences(old, new, path):
    """Fields may be added, and a null may gain a value. Warnings may come and go."""
    if old == "-":
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old:
            if key in new:
                yield from differences(old[key], new[key], f"{path}.{key}")
            else:
                yield f"{path}.{key} is gone"
    elif isinstance(old, list) and isinstance(new, list):
        if old and new:
            yield from differences(old[0], new[0], f"{path}[]")
        elif old and not path.endswith("warnings"):
            yield f"{path} is empty"
    elif not (
        isinstance(old, str) and isinstance(new, str) and {*new} <= {*old.replace("n", "ni")}
    ):
        yield f"{path} was {json.dumps(old)} and is {json.dumps(new)}"


def outcome(call):
    before = set(Path().iterdir())
    done = densfit(*shlex.split(call), "--json")
    files = {path.name: columns(path) for path in sorted(set(Path().iterdir()) - before)}
    printed = shape(json.loads(done.stdout)) if done.stdout else "-"
    return {"exit": done.returncode, "files": files, "json": printed}, done.stderr


def columns(path):
    names = path.read_text().splitlines()[0].split(",") if path.suffix == ".csv" else []
    return dict.fromkeys(names, "n")


def changed_outcome(call, line):
    old, (new, said) = json.loads(line), outcome(call)
    if old["exit"] != new["exit"]:
        return [f"densfit {call}: exit code {new['exit']}, not {old['exit']}\n{said}"]
    found = [fault for key in ("files", "json") for fault in differences(old[key], new[key], key)]
    return [f"densfit {call}: {fault}" for fault in found]


def record(records):
    listing = densfit("--help").stdout.split("Commands:")[1].split("\n\n")[0]
    names = [name for name in re.findall(r"^  (\w\S*)", listing, re.MULTILINE) if name != "help"]
    commands = ["densfit", *(f"densfit {name}" for name in names)]
    (records / "flags.txt").write_text("".join(f"{c}: {' '.join(flags(c))}\n" for c in commands))
    calls = re.findall(r"^\$ (.*)", (records / "commands.txt").read_text(), re.MULTILINE)
    assert not (lacking := set(names) - {call.split()[0] for call in calls}), f"call {lacking}"
    lines = [f"$ {c}\n{json.dumps(outcome(c)[0], separators=(',', ':'))}\n" for c in calls]
    (records / "commands.txt").write_text("".join(lines))


def check(records):
    commands = (records / "flags.txt").read_text().splitlines()
    calls = re.findall(r"^\$ (.*)\n(.*)", (records / "commands.txt").read_text(), re.MULTILINE)
    faults = [fault for line in commands for fault in lost_flags(line)]
    faults += [fault for call, line in calls for fault in changed_outcome(call, line)]
    print(f"{len(commands) - 1} commands, {len(calls)} calls")
    sys.exit("\n".join(faults) or None)


def main(mode, records, released):
    records, fixtures = Path(records).resolve(), Path(released).resolve() / "tests/fixtures"
    with tempfile.TemporaryDirectory() as folder:
        for inputs in (fixtures / "version1", fixtures / "toys", records):
            shutil.copytree(inputs, folder, dirs_exist_ok=True)
        os.chdir(folder)
        {"record": record, "check": check}[mode](records)


main(*sys.argv[1:])
