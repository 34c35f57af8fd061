"""Runs a program under valgrind's memcheck, and fails on every report but one kind.

memcheck.py PROGRAM [ARGUMENT...]

The Rust compiler may compute on the payload of a `None` before it tests the tag, and drop the
result. If that computation branches, as `saturating_mul` does, memcheck reports a jump on an
uninitialised value. Whether it does changes with inlining, and so from one build to the next.

Such a value comes from the library's own stack, which its code cannot read uninitialised without
`MaybeUninit`; .ci/bindings checks that it has none. So a jump is excused if it lies in the library
and its value comes from that stack. Tracking origins is slow, and is done only after a report.
"""

import subprocess
import sys
import tempfile
from xml.etree import ElementTree

LEAKS = "definite,indirect"


def reports(*options):
    with tempfile.NamedTemporaryFile() as file:
        command = ["valgrind", "--quiet", "--xml=yes", f"--xml-file={file.name}", *options]
        command += ["--child-silent-after-fork=yes", "--leak-check=full"]
        command += [f"--show-leak-kinds={LEAKS}", f"--errors-for-leak-kinds={LEAKS}"]
        status = subprocess.run([*command, *sys.argv[1:]], check=False).returncode
        return status, ElementTree.parse(file.name).findall("error")


def is_excused(report):
    places = [stack.findtext("frame/obj", "") for stack in report.findall("stack")]
    return (
        report.findtext("kind") == "UninitCondition"
        and "created by a stack allocation" in report.findtext("auxwhat", "")
        and all("libdensfit.so" in place for place in places)
    )


def show(report):
    for part in report.iter():
        if part.tag in ("what", "auxwhat", "text"):
            print(part.text, file=sys.stderr)
        elif part.tag == "frame":
            print("   ", part.findtext("fn") or part.findtext("obj"), file=sys.stderr)


status, found = reports()
if found and all(report.findtext("kind") == "UninitCondition" for report in found):
    status, found = reports("--track-origins=yes")
for report in found:
    print("excused:" if is_excused(report) else "error:", end=" ", file=sys.stderr)
    show(report)
sys.exit(status != 0 or not all(map(is_excused, found)))
