"""Print the figures of docs/performance.md. Run it on an otherwise idle machine."""

import argparse
import importlib

PARTS = ("speed", "corners", "general", "quality", "server")

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)")
parts = parser.parse_args().parts or PARTS
if unknown := set(parts) - set(PARTS):
    parser.error(f"unknown part: {unknown.pop()}")
for part in parts:
    importlib.import_module(f"benchmarks.{part}").run()
