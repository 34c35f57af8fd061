"""Builds the shared library with cargo, and puts it into the wheel."""

import json
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

CRATE = Path(__file__).resolve().parents[2]


def build_library() -> Path:
    command = "cargo build --release --locked --lib --message-format json-render-diagnostics"
    messages = subprocess.run(command.split(), cwd=CRATE, check=True, stdout=subprocess.PIPE).stdout
    artifacts = [json.loads(line) for line in messages.splitlines()]
    files = [Path(name) for artifact in artifacts for name in artifact.get("filenames", [])]
    names = ("libdensfit.so", "libdensfit.dylib", "densfit.dll")
    return next(file for file in files if file.name in names)


# hatchling is there while a wheel is built, and need not be for a type check.
class LibraryHook(BuildHookInterface):  # type: ignore[misc, type-arg, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError(
                "in place of an editable install, set PYTHONPATH and DENSFIT_LIBRARY"
            )
        library = build_library()
        platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
        build_data["force_include"][str(library)] = f"densfit/{library.name}"
        for licence in CRATE.glob("LICENSE-*"):
            build_data["extra_metadata"][str(licence)] = licence.name
