"""Times whole processes against each other, and prints Markdown rows."""

import shutil
import statistics
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]


@dataclass
class Timing:
    seconds: float
    mebibytes: float
    written: int


def run_once(command: Command, folder: Path) -> Timing:
    """Runs a command in a new folder. GNU time reports the peak, free of this process's own."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    started = time.perf_counter()
    result = subprocess.run(
        ["time", "-f", "%M", *command], cwd=folder, capture_output=True, check=False
    )
    seconds = time.perf_counter() - started
    if result.returncode != 0:
        raise SystemExit(f"{command} failed: {result.stderr.decode()}")
    written = sum(file.stat().st_size for file in folder.iterdir())
    return Timing(seconds, int(result.stderr.split()[-1]) / 1024, written)


def race(commands: list[Command], folder: Path, repeats: int) -> list[Timing]:
    """Runs the commands in turn, so that a slow spell of the machine falls on all."""
    rounds = [[run_once(c, folder) for c in commands] for _ in range(repeats)]
    return [
        Timing(
            statistics.median(run.seconds for run in runs),
            max(run.mebibytes for run in runs),
            runs[0].written,
        )
        for runs in zip(*rounds, strict=True)
    ]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def versus(work: str, peer: str, ours: float, theirs: float, *more: str) -> None:
    row(work, peer, duration(ours), duration(theirs), f"{theirs / ours:.1f}x", *more)
