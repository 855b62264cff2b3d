"""irfmatch beside its peers, on the same work in the same run.

    python scripts/benchmark.py [--quick] [GROUP ...]

Each row checks that the answers agree before it reports a ratio. Times are wall time with BLAS on
one thread, so use an idle machine. Each group runs in a process of its own, whose peak memory is
printed with it. The peers are statsmodels, and Dynare under Octave with its optim package.
"""

import argparse
import importlib
import os
import platform
import subprocess
import sys

from benchmarks.measure import peak_megabytes, processor

GROUPS = (
    "bands",
    "targets",
    "solver",
    "python_solvers",
    "large_model",
    "likelihood",
    "commands",
    "montecarlo_studies",
    "workers",
    "steady_state_file",
    "growth",
)


def run_here(group: str, quick: bool) -> None:
    for row in importlib.import_module(f"benchmarks.{group}").rows(quick):
        print(f"  {row}", flush=True)
    print(f"  peak memory of this process: {peak_megabytes():.0f} MB", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(GROUPS))
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the script out")
    parser.add_argument("--here", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    for group in set(options.groups) - set(GROUPS):
        parser.error(f"there is no group {group}; choose from {', '.join(GROUPS)}")
    if options.here:
        return run_here(options.groups[0], options.quick)
    print(f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    pinned = os.environ | dict.fromkeys(["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"], "1")
    failed = 0
    for group in options.groups or GROUPS:
        print(group, flush=True)
        flags = ["--here", "--quick"] if options.quick else ["--here"]
        failed |= subprocess.call([sys.executable, __file__, *flags, group], env=pinned)
    sys.exit(bool(failed))


if __name__ == "__main__":
    main()
