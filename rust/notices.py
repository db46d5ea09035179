"""Writes THIRD-PARTY.txt: the licences of the crates that are linked in. `--check` only compares."""

from __future__ import annotations

import json
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).parents[1]
_HEADING = "The compiled part of mulrf-plugin includes these libraries, under these licences.\n"


def _cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments, "--locked"], cwd=ROOT, text=True)


def _licences(folder: Path) -> Iterator[str]:
    """Of a choice between MIT's and Apache's, the first. A crate may bring a C library, with its own."""
    files = sorted(p for p in folder.rglob("*") if re.match("(?i)licen[cs]e|copyright", p.name))
    has_mit = any("MIT" in path.name.upper() for path in files)
    for path in files:
        if path.is_file() and not (has_mit and re.search("(?i)apache|zlib", path.name)):
            yield path.read_text("utf-8").strip()


def notices() -> str:
    tree = ("tree", "-p", "mulrf-bindings", "-e", "normal,no-proc-macro", "--prefix", "none")
    targets = ("x86_64-unknown-linux-gnu", "x86_64-pc-windows-msvc", "aarch64-apple-darwin")
    listed = _cargo(*tree, *(f"--target={target}" for target in targets))
    linked = set(re.findall(r"^(\S+) v(\S+)", listed, re.MULTILINE))
    users: dict[str, list[str]] = {}
    for crate in json.loads(_cargo("metadata", "--format-version=1"))["packages"]:
        if crate["source"] and (crate["name"], crate["version"]) in linked:
            texts = list(_licences(Path(crate["manifest_path"]).parent))
            for text in dict.fromkeys(
                texts or [f"Its package has no text, and names {crate['license']}."]
            ):
                users.setdefault(text, []).append(crate["name"])
    sections = sorted(
        f"\n===== {', '.join(sorted(names))}\n\n{text}\n" for text, names in users.items()
    )
    return _HEADING + "".join(sections)


if __name__ == "__main__":
    path = ROOT / "THIRD-PARTY.txt"
    if "--check" not in sys.argv:
        path.write_text(notices(), "utf-8")
    elif path.read_text("utf-8") != notices():
        sys.exit("THIRD-PARTY.txt is out of date; run python rust/notices.py")
