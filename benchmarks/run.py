"""Reruns one row of docs/benchmarks.md, and exits with 1 if any route, value or bound is wrong."""

import argparse
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import records
from measuring import PEERS, Measurement, measure, warm_up
from rows import ROWS


def _line(run: Measurement) -> str:
    known = run.job.instance.value
    numbers = ("-" if number is None else f"{number:.10g}" for number in (run.objective, run.bound, known))
    return (
        f"{run.job.instance.name:<36}{run.job.contender:<14}{'yes' if run.proved else 'no':<7}"
        + "".join(f"{number:>13}" for number in numbers)
        + f"{run.seconds:>9.2f}"
        + "".join(f"\n    WRONG: {fault}" for fault in run.faults)
    )


def _keep(run: Measurement) -> None:
    instance = run.job.instance
    is_ours = run.job.contender not in PEERS and not run.faults
    if is_ours and instance.upper_bound is not None and run.route and run.objective:
        records.keep(
            records.Record(instance.name, int(run.objective), run.proved, tuple(run.route)), instance
        )


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog="rows:\n" + "\n".join(f"  {name:<18}{row.about}" for name, row in ROWS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("row", choices=ROWS, metavar="ROW")
    parser.add_argument("--data", type=Path, required=True, metavar="FOLDER", help="searched at any depth")
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="of instance names")
    parser.add_argument("--jobs", type=int, default=1, metavar="N", help="runs at a time (default: 1)")
    parser.add_argument("--peer-python", default=sys.executable, metavar="PATH", help="has ortools and pyvrp")
    parser.add_argument("--keep-records", action="store_true", help="add new ones to records.csv")
    options = parser.parse_args()
    row = ROWS[options.row]
    jobs = [job for job in row.jobs(options.data) if options.only.search(job.instance.name)]
    if missing := sorted({job.instance.name for job in jobs if job.instance.source is None}):
        parser.error(
            f"{options.data} lacks {', '.join(missing)}; add the files, or choose others with --only"
        )
    if not jobs or options.jobs < 1:
        parser.error("--jobs must be at least 1" if jobs else "--only matches no instance of this row")

    headings = "".join(f"{heading:>13}" for heading in ("objective", "bound", "known"))
    print(f"{'instance':<36}{'contender':<14}{'proved':<7}{headings}{'seconds':>9}", flush=True)
    runs = []
    with ProcessPoolExecutor(options.jobs, get_context("spawn"), warm_up) as workers:
        for run in workers.map(partial(measure, peer_python=options.peer_python), jobs):
            print(_line(run), flush=True)
            runs.append(run)
            if options.keep_records:
                _keep(run)
    print("", *row.summary(runs), sep="\n")
    if wrong := sum(bool(run.faults) for run in runs):
        print(f"{wrong} WRONG")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
