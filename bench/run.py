"""Runs the benchmark: every job in bench/jobs, or those named."""

import argparse
import importlib
import os
from pathlib import Path

import harness
import report

modules = [
    importlib.import_module(f"jobs.{path.stem}") for path in sorted(Path(__file__).parent.glob("jobs/*.py"))
]
jobs = {job.name: job for module in modules for job in getattr(module, "JOBS", [])}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=", ".join(jobs))
parser.add_argument("--runs", type=int, help="how many times to run each side")
arguments = parser.parse_args()
for name in set(arguments.names) - set(jobs):
    parser.error(f"no job {name}; there are {', '.join(jobs)}")
if not os.access(harness.GNU_TIME, os.X_OK):
    parser.exit(1, "the benchmark needs GNU time for peak memory; install it (Debian: time)\n")

results = []
for name in arguments.names or jobs:
    results.append(harness.run(jobs[name], arguments.runs))
    print(*report.describe(results[-1]), sep="\n", flush=True)
print(f"\n{report.tables(results)}")
