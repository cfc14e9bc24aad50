"""Runs suites: the modules of this package that have a `run()`."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Unavailable


def main(wanted: list[str]) -> int:
    names = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)]) if module.name[0] != "_"]
    suites = {name: module for name in names if hasattr(module := import_module(f"benchmarks.{name}"), "run")}
    if unknown := set(wanted) - suites.keys():
        print(f"unknown suite {min(unknown)}; the suites are {', '.join(suites)}", file=sys.stderr)
        return 2
    for name in wanted or suites:
        print(f"\n## {name}\n", flush=True)
        try:
            suites[name].run()
        except Unavailable as reason:
            print(f"skipped: {reason}")
    return 0


sys.exit(main(sys.argv[1:]))
