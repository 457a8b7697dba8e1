"""The `altplan` command."""

import argparse
import sys
from collections.abc import Sequence

from altcore.cli.fit_flags import add_fit_flags, with_signed_values
from altcore.cli.requirement_flags import REQUIREMENT_COMMANDS, add_requirement_commands
from altcore.errors import AltError
from altcore.reporting.formats.code_pages import spell_out
from altcore.version import __version__


def main(arguments: Sequence[str] | None = None) -> int:
    spell_out(sys.stdout, sys.stderr)
    args = _parser().parse_args(with_signed_values(sys.argv[1:] if arguments is None else arguments))
    try:
        # Imported late, so that each command loads only what it needs.
        if args.command == "serve":
            from altcore.cli.serve import serve

            return serve(args.port, args.address, browser=not args.no_browser)
        if args.command == "fit":
            from altcore.cli.fit import run_fit

            run_fit(args)
        elif args.command == "map":
            from altcore.cli.error_map import run_map

            run_map(args)
        elif args.command == "rate":
            from altcore.cli.rate import run_rate

            run_rate(args)
        elif args.command in REQUIREMENT_COMMANDS:
            from altcore.cli import requirement

            requirement.run(args)
        else:
            from altcore.cli import commands

            commands.run(args)
    except AltError as error:
        print(f"altplan: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="altplan", description="Plan accelerated life tests by simulation.")
    parser.add_argument("--version", action="version", version=f"altplan {__version__}")
    parser.add_argument("--json", action="store_true", help="print one JSON object instead of tables")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, summary: str, *aliases: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, aliases=aliases)
        sub.set_defaults(command=name)
        if name != "serve":
            sub.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object")
        if name not in ("serve", "fit", "rate"):
            sub.add_argument("study", metavar="STUDY", help="a study file")
        return sub

    add = command("serve", "start the app").add_argument
    add("--port", type=int, metavar="N", help="default: 8501, or the next free one")
    add("--address", metavar="A", help="default: this computer only")
    add("--no-browser", action="store_true", help="do not open a browser")

    add_fit_flags(command("fit", "fit life models to pilot data"))
    add = command("evaluate", "score the study's plans").add_argument
    add("--replicates", type=int, metavar="R", help="simulated tests for each plan (default: 100000)")
    command("optimise", "find the recommended plan", "optimize")
    command("compare", "score the alternatives and the standard plans against the recommended one")
    command("robust", "try the plan against other models, and find the robust plan")
    command("map", "score the two-level plans around the recommended one")
    size = command("size", "find the fewest units, or the shortest test, for a precision or a chance of passing")
    add = size.add_mutually_exclusive_group(required=True).add_argument
    add("--precision", type=float, metavar="R", help="the wanted precision factor, such as 1.5 for ×/÷ 1.5")
    add("--pass-chance", type=float, metavar="P", help="the wanted chance of passing, such as 0.8")
    size.add_argument(
        "--vary", choices=("units", "duration"), default="units", help="what to minimise (default: units)"
    )
    size.add_argument(
        "--allow-for-uncertainty", action="store_true", help="reach it allowing for uncertainty in the model"
    )
    add = command("sweep", "find the best plan over a grid of units and durations").add_argument
    add("--units", type=int, nargs="+", required=True, metavar="N")
    add("--durations", type=float, nargs="+", metavar="T", help="default: the study's")
    add = command("report", "write a report of the chosen plan, or else the recommended one").add_argument
    add("-o", "--output", required=True, metavar="FILE", help="ending in .html, .pdf, .xlsx, or .pptx for one slide")
    add("--run-sheet", metavar="FILE", help="also write the lab's run sheet as CSV")
    add_requirement_commands(command)
    return parser
