"""`python -m densfit convert FILE OUT`: a ROOT or HDF5 file as a table that the command reads."""

import argparse
import os
import sys

from . import Error, InputError, Table, _files


def convert(source: str, target: str, columns: list[str] | None) -> None:
    parts = _files.split(source)
    if parts and os.path.exists(target) and os.path.samefile(parts[0], target):
        raise InputError(f"{target} is also the input")
    arrays, skipped = _files.read(source, columns)
    if skipped and not columns:
        left_out = ", ".join(skipped)
        print(f"warning: not one number for each event, so left out: {left_out}", file=sys.stderr)
    table = Table(arrays)
    table.write(target)
    print(f"wrote {len(table)} events of {', '.join(table.keys())} to {target}", file=sys.stderr)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m densfit")
    command = parser.add_subparsers(required=True, dest="command").add_parser(
        "convert",
        help="convert a ROOT or HDF5 file",
        epilog="example: python -m densfit convert events.root:Events events.parquet",
    )
    command.add_argument("file", metavar="FILE[:NAME]", help="NAME picks one of several tables")
    command.add_argument("output", metavar="OUT", help="its extension chooses the format")
    command.add_argument("--columns", metavar="A,B", help="default: every numeric one")
    arguments = parser.parse_args()
    try:
        convert(
            arguments.file, arguments.output, arguments.columns and arguments.columns.split(",")
        )
    # uproot and h5py report a damaged file with exceptions of many types.
    except Exception as error:
        place = "" if isinstance(error, Error) else f"{arguments.file}: "
        print(f"error: {place}{error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
