"""Measures the most that any card can gain on a slicing job, without a card. Linux only.

With `--threads 1` all the host's work is on the calling thread, and no shader's is. The ceiling is
that thread's time on `cpu` over its time on `gpu`, less the time of a job too small to count.
"""

import argparse
import os
import statistics
import subprocess
import tempfile
from pathlib import Path

from timing import Command, duration, row
from workloads import PLATE

# Thin layers make the job long beside start-up, whose time varies.
LAYER_HEIGHT = "0.025"


def calling_thread_seconds(command: Command) -> float:
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    # A process that has ended keeps its counts until it is reaped.
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    nanoseconds = int(Path(f"/proc/{process.pid}/schedstat").read_text().split()[0])
    if process.wait() != 0:
        raise SystemExit(f"{command} failed")
    return nanoseconds / 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("boolmask", type=Path, help="our release binary")
    parser.add_argument("model", type=Path)
    parser.add_argument("--baseline", type=Path, help="another binary, to take `cpu`'s time from")
    parser.add_argument("--job", action="append", help="a job's flags, as --job='--aa 4'")
    args = parser.parse_args()
    # On one core, the software adapter's threads cannot slow this one by running beside it.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    tiny = Path(__file__).parent.parent / "examples/data/mirror-test.stl"
    row("job", "`cpu`", "host on `gpu`", "start-up", "ceiling")
    row("---", "--:", "--:", "--:", "--:")
    with tempfile.TemporaryDirectory() as scratch:
        for flags in args.job or ["--aa 4", "--aa 4 --aa-z 4"]:
            job: Command = ["slice", *PLATE, *flags.split(), "--layer-height", LAYER_HEIGHT]
            job += ["--threads", "1", "-o", Path(scratch) / "x.goo"]
            on_cpu: Command = [args.baseline or args.boolmask, *job, args.model, "--backend", "cpu"]
            on_gpu: Command = [args.boolmask, *job, "--backend", "gpu"]
            least: Command = [*on_gpu, tiny, "--layers", "0..1"]
            before = [calling_thread_seconds(on_cpu) for _ in range(2)]
            start_up = statistics.median(calling_thread_seconds(least) for _ in range(3))
            host = calling_thread_seconds([*on_gpu, args.model]) - start_up
            cpu = statistics.median([*before, calling_thread_seconds(on_cpu)])
            row(f"`{flags}`", *map(duration, (cpu, host, start_up)), f"{cpu / host:.1f}x")


if __name__ == "__main__":
    main()
