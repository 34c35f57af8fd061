#!/usr/bin/env python3
"""Runs the manual's commands, and fails if a page shows other output or plots than they give.

It needs `densfit` and a `python3` with NumPy on the PATH, and runs each page that has an `output`
block. The tutorial comes first, and every other page in docs/ starts in a copy of its folder.

- A page's `sh` blocks run in one shell. `<!-- not run: REASON -->` on the line above skips one.
  `cargo run --release --` stands for `densfit`, and other cargo commands are left to .ci/run.
- An `output` block shows what the `sh` block before it prints. A line `...` stands for any lines
  but warnings, and so does a missing block. Words must match, and numbers agree to a `Tolerance`.
- A picture is docs/images/PAGE/NAME.svg, where a block of that page draws NAME.svg. Its labels are
  compared like output. Any other needs `<!-- drawn by: PROGRAM -->` on the line above.

To add an example, write its commands, an empty `output` block and the picture's link, and run
--update. Then read the page, since nothing checks its prose.
"""

import argparse
import difflib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parent.parent
DOCS = ROOT / "docs"
TUTORIAL = DOCS / "tutorial.md"

BLOCK = re.compile(
    r"(?P<skip>^<!-- not run: [^\n]+ -->\n)?^```sh\n(?P<commands>.*?)^```\n"
    r"(?:\n*^```output\n(?P<output>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)
PICTURE = re.compile(r"(?:<!-- drawn by: (?P<program>\S+) -->\n)?!\[[^\]]*\]\((?P<path>[^)]+)\)")
NUMBER = re.compile(r"(?<![\w.])[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?")
INTERVAL = re.compile(rf"\[({NUMBER.pattern})[^,\]]*, ({NUMBER.pattern})")
ERROR = re.compile(rf" ± ({NUMBER.pattern})")
PROGRESS = re.compile(r"^[^\n]+: \d+ %(, .* left)?\n", re.MULTILINE)
# These are rounding or sampling noise alone. Where one is bad, a warning's words say so.
NOISE = re.compile(r"(checksum|EDM =|tree depth|E-BFMI) [\w.+-]+")
GAP = "...\n"


class Failure(Exception):
    """A page that cannot be run."""


@dataclass(frozen=True)
class Tolerance:
    """How far a number may be from the one shown. A decimal's last digit may always be off by one.

    Instruction sets round differently, so each trains a slightly different model from one seed.
    """

    errors: float  # the `a` of `a ± e`, in units of `e`
    width: float  # an interval's end, as a share of its width
    count: float  # a whole number, as a share of it
    share: float  # any other number, as a share of it
    least: float  # ... or by this much, for those that are near zero
    most: float = 1.5  # ... but by no more, since an nll's size says nothing of its precision

    def allowed(self, line: str, number: re.Match[str]) -> float:
        size = abs(float(number[0]))
        if error := ERROR.match(line, number.end()):
            return self.errors * float(error[1])
        if line.endswith("± ", 0, number.start()):
            return self.count * size
        for interval in INTERVAL.finditer(line):
            if number.start() in (interval.start(1), interval.start(2)):
                return self.width * (float(interval[2]) - float(interval[1]))
        if number[0].lstrip("+-").isdigit():
            return self.count * size
        return max(self.least, min(self.share * size, self.most))


# The models differ by a few hundredths of a statistical error, which moves a result by up to 1 %.
# Dataset sizes are rounded to two digits, the last of which can be a tenth of them.
FITS = Tolerance(errors=0.1, width=0.02, count=0.1, share=0.03, least=0.003)
# Toys keep their seeds, so only those near a threshold change sides: less than fresh toys' noise,
# which is 1.4 errors. The error of a threshold is itself known to about a fifth.
TOYS = Tolerance(errors=2, width=0.05, count=0.4, share=0.1, least=0.03)
# Chains part ways after any difference, so two runs are independent. This is about four standard
# deviations of their difference, for 4,000 draws; an effective sample size is the noisiest.
DRAWS = Tolerance(errors=6, width=0.15, count=0.7, share=0.1, least=0.003)
# The expected histogram is of drawn events, whose noise moves a deviance by about 1. In the bulk
# of 15 bins' χ² that is 0.07 in the p-value, or over three errors of 500 toys.
GOODNESS = Tolerance(errors=8, width=0.05, count=0.4, share=0.15, least=0.03, most=3)
TOLERANCES = {
    r"densfit posterior": DRAWS,
    r"densfit goodness": GOODNESS,
    r"--toys|--members|densfit (draw|validate|interpolation|ratio|classify)": TOYS,
}


@dataclass(frozen=True)
class Block:
    """A page's `sh` block, with the `output` block that follows it."""

    line: int
    commands: str
    shown: str | None
    shown_span: tuple[int, int]

    @staticmethod
    def all_in(text: str) -> list["Block"]:
        matches = [match for match in BLOCK.finditer(text) if not match["skip"]]
        if sum(match["output"] is not None for match in matches) != text.count("```output\n"):
            raise Failure("an `output` block does not follow an `sh` block that is run")
        return [
            Block(
                line=text.count("\n", 0, match.start("commands")),
                commands=match["commands"],
                shown=match["output"],
                shown_span=match.span("output"),
            )
            for match in matches
        ]

    @property
    def tolerance(self) -> Tolerance:
        matching = (each for key, each in TOLERANCES.items() if re.search(key, self.commands))
        return next(matching, FITS)


def without_cargo(commands: str) -> str:
    return re.sub(r"(?m)^cargo .*", ":", commands.replace("cargo run --release -- ", "densfit "))


def run(blocks: list[Block], folder: Path) -> list[str]:
    """Runs the blocks in one shell, as a reader would, and gives what each printed."""
    with tempfile.TemporaryDirectory() as logs:
        files = [Path(logs, str(block.line)) for block in blocks]
        script = "".join(
            f"exec > {shlex.quote(str(file))} 2>&1\n{without_cargo(block.commands)}"
            for block, file in zip(blocks, files, strict=True)
        )
        shell = ["bash", "-euo", "pipefail", "-c", script]
        status = subprocess.run(shell, cwd=folder, stdin=subprocess.DEVNULL).returncode
        printed = [PROGRESS.sub("", file.read_text("utf-8")) for file in files if file.exists()]
    if status != 0 or len(printed) < len(blocks):
        line = blocks[len(printed) - 1].line
        raise Failure(f"the block at line {line} ended with status {status}:\n{printed[-1]}")
    return printed


def words(line: str) -> list[str]:
    return NUMBER.sub("#", NOISE.sub(r"\1", line)).split()


def last_digit(number: str) -> float:
    return 10.0 ** int(Decimal(number).as_tuple().exponent) if "." in number else 0.0


def agrees(shown: str, printed: str, tolerance: Tolerance) -> bool:
    shown, printed = NOISE.sub(r"\1", shown), NOISE.sub(r"\1", printed)
    return words(shown) == words(printed) and all(
        abs(float(old[0]) - float(new))
        <= 1.001 * max(tolerance.allowed(shown, old), last_digit(old[0]), last_digit(new))
        for old, new in zip(NUMBER.finditer(shown), NUMBER.findall(printed), strict=True)
    )


def differences(shown: str, printed: str, tolerance: Tolerance) -> str:
    """The lines that disagree, as a diff."""
    old, new = shown.splitlines(), printed.splitlines()
    for index, (before, after) in enumerate(zip(old, new, strict=False)):
        new[index] = before if agrees(before, after, tolerance) else after
    return "\n".join(difflib.unified_diff(old, new, "shown", "now", n=1, lineterm=""))


def abridged(printed: str, shown: str) -> str:
    """Leaves out what the page leaves out. After a gap, the next line is found by its words."""
    lines = printed.splitlines(keepends=True)
    first, *parts = (part.splitlines() for part in re.split(r"(?m)^\.\.\.\n", shown))
    kept, position = lines[: len(first)], len(first)
    for part in parts:
        # The last part ends the output, even where an earlier line has the same words.
        earliest = len(lines) - len(part) if part is parts[-1] else 0
        rest = range(max(position, earliest), len(lines))
        start = next((i for i in rest if part and words(lines[i]) == words(part[0])), len(lines))
        kept += [line for line in lines[position:start] if line.startswith("warning: ")]
        position = start + len(part)
        kept += [GAP, *lines[start:position]]
    return "".join(kept + lines[position:])


def check_output(page: Path, blocks: list[Block], printed: list[str], update: bool) -> list[str]:
    text, problems = page.read_text("utf-8"), []
    for block, output in reversed(list(zip(blocks, printed, strict=True))):
        shown = GAP if block.shown is None else block.shown
        output = abridged(output, shown)
        if update and block.shown is not None:
            start, end = block.shown_span
            text = text[:start] + output + text[end:]
        elif diff := differences(shown, output, block.tolerance):
            problems.append(f"the block at line {block.line} prints something else:\n{diff}")
    if update:
        page.write_text(text, "utf-8")
    return problems[::-1]


def labels(picture: Path) -> str:
    """A plot's titles and legends. Its ticks may change with the last digit of a range."""
    elements = ElementTree.parse(picture).iterfind(".//{*}text")
    texts = ("".join(element.itertext()) for element in elements)
    return "\n".join(text for text in texts if re.search(r"[A-Za-z%]", text))


def check_picture(picture: Path, blocks: list[Block], folder: Path, update: bool) -> str | None:
    block = next((block for block in blocks if picture.name in block.commands.split()), None)
    drawn = list(folder.rglob(picture.name))
    if block is None or len(drawn) != 1 or picture.suffix != ".svg":
        return f"{picture.name} is not an SVG file that a block draws"
    if update:
        picture.parent.mkdir(exist_ok=True)
        shutil.copyfile(drawn[0], picture)
    if not picture.exists():
        return f"{picture.name} is missing"
    diff = differences(labels(picture), labels(drawn[0]), block.tolerance)
    return f"{picture.name} has other labels now:\n{diff}" if diff else None


def check_pictures(page: Path, blocks: list[Block], folder: Path, update: bool) -> list[str]:
    home = DOCS / "images" / page.stem.lower()
    unused, problems = set(home.glob("*")), []
    for match in PICTURE.finditer(page.read_text("utf-8")):
        picture = (page.parent / match["path"]).resolve()
        unused.discard(picture)
        if match["program"]:
            files = (picture, ROOT / match["program"])
            problems += [f"{file.name} is missing" for file in files if not file.exists()]
        elif picture.parent != home:
            problems.append(f"{picture.name} is not in {home.relative_to(ROOT)}")
        elif problem := check_picture(picture, blocks, folder, update):
            problems.append(problem)
    return problems + [f"{file.relative_to(ROOT)} is not shown" for file in sorted(unused)]


def check(page: Path, work: Path, update: bool) -> list[str]:
    folder = work / page.stem.lower()
    if page.parent == DOCS and page != TUTORIAL:
        shutil.copytree(work / TUTORIAL.stem, folder, ignore=shutil.ignore_patterns("*.svg"))
    else:
        folder.mkdir(parents=True)
    try:
        blocks = Block.all_in(page.read_text("utf-8"))
        problems = check_output(page, blocks, run(blocks, folder), update)
    except Failure as failure:
        return [str(failure)]
    return problems + check_pictures(page, blocks, folder, update)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("pages", nargs="*", type=Path, help="only these, after the tutorial")
    parser.add_argument("--update", action="store_true", help="rewrite the output and pictures")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="work in this new folder")
    options = parser.parse_args()
    pages = [page.resolve() for page in options.pages] or [*DOCS.glob("*.md"), ROOT / "README.md"]
    failed = False
    with tempfile.TemporaryDirectory() as scratch:
        for page in [TUTORIAL, *sorted(set(pages) - {TUTORIAL})]:
            began, text = time.monotonic(), page.read_text("utf-8")
            if "```output\n" not in text and not PICTURE.search(text):
                print(f"{page.name}: not run, since it shows no output or picture")
                continue
            problems = check(page, options.keep or Path(scratch), options.update)
            verdict = "FAILED" if problems else "updated" if options.update else "true"
            print(f"{page.name}: {verdict} ({time.monotonic() - began:.0f} s)", flush=True)
            for problem in problems:
                print(f"{page.name}: {problem}", file=sys.stderr)
            failed |= bool(problems)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
