"""Run a whole program under a time cap, and measure it. Linux and macOS only."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from statistics import median
from typing import NamedTuple

MULRF = str(Path(sys.executable).with_name("mulrf"))
MEASURES = ("seconds", "cpu_seconds", "peak_mib")


class Run(NamedTuple):
    status: str  # "ok", "timed out" or "failed"
    seconds: float
    cpu_seconds: float
    peak_mib: float
    stdout: str


# A child's peak memory starts at its parent's, so a small process does the starting.
_LAUNCHER = """
import os, signal, sys, time
report, cap, *command = sys.argv[1:]
started = time.perf_counter()
pid = os.posix_spawnp(command[0], command, os.environ, setpgroup=0)
signal.signal(signal.SIGALRM, lambda *_: os.killpg(pid, signal.SIGKILL))
signal.signal(signal.SIGINT, signal.getsignal(signal.SIGALRM))
signal.setitimer(signal.ITIMER_REAL, float(cap))
_, code, usage = os.wait4(pid, 0)
seconds = time.perf_counter() - started
with open(report, "w") as file:
    print(code, seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss, file=file)
"""


def run(
    command: Sequence[object], cap: float, stdin: Path | None = None, folder: Path | None = None
) -> Run:
    with tempfile.TemporaryDirectory() as scratch, open(stdin or os.devnull) as source:
        output, report = Path(scratch, "stdout"), Path(scratch, "report")
        launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, (report, cap, *command))]
        with output.open("w") as sink:
            subprocess.run(
                launch, stdin=source, stdout=sink, stderr=subprocess.DEVNULL, cwd=folder or scratch
            )
        if not report.exists():
            sys.exit(f"cannot start {command[0]}")
        code, seconds, cpu_seconds, peak = map(float, report.read_text().split())
        status = "ok" if code == 0 else "timed out" if seconds >= cap else "failed"
        peak_mib = peak / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(status, seconds, cpu_seconds, peak_mib, output.read_text())


def medians_in_turn(programs: Mapping[str, Callable[[], Run]], repeats: int) -> dict[str, Run]:
    """The programs take turns, so that a slow spell hits all alike.

    One that fails or times out is not run again, and has that run in place of its medians.
    """
    runs: dict[str, list[Run]] = {name: [] for name in programs}
    for _ in range(repeats):
        for name, program in programs.items():
            if all(done.status == "ok" for done in runs[name]):
                runs[name].append(program())
    return {
        name: _median(repeated) if repeated[-1].status == "ok" else repeated[-1]
        for name, repeated in runs.items()
    }


def _median(runs: Sequence[Run]) -> Run:
    return runs[0]._replace(**{of: median(getattr(done, of) for done in runs) for of in MEASURES})


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    models = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return (
        f"{models[0] if models else platform.machine()}, {os.cpu_count()} cores, "
        f"{platform.system()}, Python {platform.python_version()}"
    )


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)
