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
    parser.add_argument("--samples", nargs="+", default=["4x1", "4x4"], help="each as AAxAA_Z")
    args = parser.parse_args()
    # On one core, the software adapter's threads cannot slow this one by running beside it.
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    tiny = Path(__file__).parent.parent / "examples/data/mirror-test.stl"
    row("samples", "`cpu`", "host on `gpu`", "start-up", "ceiling")
    row("---", "--:", "--:", "--:", "--:")
    with tempfile.TemporaryDirectory() as scratch:
        for samples in args.samples:
            aa, aa_z = samples.split("x")
            job: Command = [args.boolmask, "slice", *PLATE, "--aa", aa, "--aa-z", aa_z]
            job += ["--threads", "1", "-o", Path(scratch) / "x.goo"]
            on_cpu: Command = [*job, args.model, "--backend", "cpu"]
            least: Command = [*job, tiny, "--backend", "gpu", "--layers", "0..1"]
            before = [calling_thread_seconds(on_cpu) for _ in range(2)]
            start_up = statistics.median(calling_thread_seconds(least) for _ in range(3))
            host = calling_thread_seconds([*job, args.model, "--backend", "gpu"]) - start_up
            cpu = statistics.median([*before, calling_thread_seconds(on_cpu)])
            times = map(duration, (cpu, host, start_up))
            row(f"`--aa {aa} --aa-z {aa_z}`", *times, f"{cpu / host:.1f}x")


if __name__ == "__main__":
    main()
