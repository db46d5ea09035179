"""Finds and runs the method through its entry point, without importing the package."""

from importlib.metadata import entry_points
from pathlib import Path

for method in entry_points(group="mulrf_plugin.methods"):
    result = method.load()(Path(__file__).with_name("genes.nwk"))
    print(method.name, result.newick())
    print("score", result.score)
