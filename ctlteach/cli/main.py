"""The command line: its grammar, and errors as plain sentences."""

import argparse
import sys
from importlib.metadata import version
from pathlib import Path

from ctlteach.cli import lab


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ctlteach", description="A first course in feedback control."
    )
    parser.add_argument("--version", action="version", version=version("ctlteach"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    opener = command("lab", "Lay out the course in a folder and open it in JupyterLab.")
    opener.epilog = "Any further options, after the folder, go to JupyterLab."
    opener.add_argument("folder", nargs="?", type=Path, default=Path(lab.DEFAULT_FOLDER))
    opener.add_argument("--files-only", action="store_true", help="do not start JupyterLab")

    refresher = command("refresh", "Run notebooks and store their outputs (for authors).")
    refresher.add_argument(
        "paths", nargs="*", type=Path, default=[Path("notebooks"), Path("solutions")]
    )

    stripper = command("exercises", "Regenerate exercises/ from solutions/ (for authors).")
    stripper.add_argument("names", nargs="*", help="only these notebooks, such as 08_root_locus")
    return parser


def _split(arguments: list[str]) -> tuple[list[str], list[str]]:
    """Ours and JupyterLab's. In `lab --port 9000`, 9000 must not be taken for the folder."""
    if arguments[:1] != ["lab"]:
        return arguments, []
    count = 2 if arguments[1:] and not arguments[1].startswith("-") else 1
    ours = [flag for flag in arguments[count:] if flag in ("-h", "--help", "--files-only")]
    rest = [flag for flag in arguments[count:] if flag not in ours]
    if "--files-only" in ours:
        return arguments, []
    return arguments[:count] + ours, rest


def _run(options: argparse.Namespace, passed_on: list[str]) -> None:
    if options.command == "lab":
        if options.files_only:
            lab.prepare(options.folder)
        else:
            lab.open_lab(options.folder, passed_on)
        return
    from ctlteach.cli import authoring

    if options.command == "refresh":
        for path in authoring.notebooks_in(options.paths):
            print(f"{path}: {'stored' if authoring.refresh(path) else 'unchanged'}", flush=True)
    else:
        for path in authoring.make_exercises(Path("solutions"), Path("exercises"), options.names):
            print(f"{path}: stored")


def main(arguments: list[str] | None = None) -> int:
    ours, passed_on = _split(sys.argv[1:] if arguments is None else arguments)
    options = _parser().parse_args(ours)
    try:
        _run(options, passed_on)
    except (ValueError, OSError) as error:
        print(f"ctlteach {options.command}: {error}", file=sys.stderr)
        return 1
    return 0
