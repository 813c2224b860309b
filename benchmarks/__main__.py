"""Run the benchmarks, or those named. The exit status is 1 if a target is missed."""

import argparse
import os
import sys
from importlib import import_module

BENCHMARKS = ("calls", "ensembles", "stiff", "single", "fit", "threads", "memory", "derivation", "scaling")


def duration(seconds: float) -> str:
    scale, unit = (1e6, "us") if seconds < 1e-3 else (1e3, "ms") if seconds < 1 else (1, "s")
    return f"{seconds * scale:.3g} {unit}"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or BENCHMARKS
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}. Use one of: {', '.join(BENCHMARKS)}.")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads spin, and CPU time would count them
    row = "{:30} {:>9} {:>12} {:>9} {:>7} {:>7}  {}".format
    print(row("Work", "Ours", "Peer", "", "Ratio", "Target", ""))
    missed = False
    for name in names:
        for found in import_module(f"benchmarks.{name}").compare():
            met, bound = found.ratio >= found.target, ">" if found.stopped else ""
            missed |= not met
            times = duration(found.ours), found.peer, bound + duration(found.theirs)
            verdict = f"{'met' if met else 'MISSED':6} {found.note}"
            print(
                row(found.work, *times, f"{bound}{found.ratio:.2f}", f"{found.target:g}", verdict), flush=True
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
