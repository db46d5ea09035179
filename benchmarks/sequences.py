"""From a true gene tree to an estimated one: evolve DNA under GTR+G+I, then run FastTree."""

from __future__ import annotations

import io
import re
import subprocess

import numpy as np
from Bio import Phylo

_RATE_CATEGORIES = 8
_BRANCH_RATE_SPREAD = 0.4


def alignment(newick: str, sites: int, rate: float, rng: np.random.Generator) -> dict[str, str]:
    """Sequences named `species_copy`; `rate` is the mean substitutions per site and unit time."""
    frequencies = rng.dirichlet([30, 25, 25, 30])
    exchange = np.zeros((4, 4))
    exchange[np.triu_indices(4, 1)] = rng.dirichlet([8, 30, 6, 6, 35, 6])
    generator = (exchange + exchange.T) * frequencies
    generator -= np.diag(generator.sum(axis=1))
    generator /= -(frequencies @ np.diag(generator))
    values, vectors = np.linalg.eig(generator)
    inverse = np.linalg.inv(vectors)

    shape, invariant = rng.uniform(0.5, 1.5), rng.uniform(0.1, 0.4)
    draws = np.sort(rng.gamma(shape, size=_RATE_CATEGORIES * 500))
    varying = draws.reshape(_RATE_CATEGORIES, -1).mean(axis=1)
    rates = np.append(varying / varying.mean() / (1 - invariant), 0.0) * rate * rng.gamma(5, 0.2)
    category = np.where(rng.random(sites) < invariant, -1, rng.integers(0, len(varying), sites))

    sequences: dict[str, str] = {}
    pending = [
        (Phylo.read(io.StringIO(newick), "newick").root, rng.choice(4, sites, p=frequencies))
    ]
    while pending:
        clade, bases = pending.pop()
        if not clade.clades:
            sequences[f"{clade.name}_{len(sequences)}"] = "".join("ACGT"[b] for b in bases)
        for child in clade.clades:
            lengths = rates * child.branch_length * rng.lognormal(0, _BRANCH_RATE_SPREAD)
            change = ((vectors * np.exp(np.outer(lengths, values))[:, None, :]) @ inverse).real
            thresholds = change.cumsum(axis=2)[category, bases, :3]
            pending.append((child, (rng.random(sites)[:, None] > thresholds).sum(axis=1)))
    return sequences


def estimate_tree(sequences: dict[str, str], fasttree: str) -> str:
    """FastTree's tree, with its supports, and with leaves named by species alone."""
    fasta = "".join(f">{name}\n{bases}\n" for name, bases in sequences.items())
    command = [fasttree, "-nt", "-gtr", "-quiet", "-nopr", "-boot", "100"]
    done = subprocess.run(command, input=fasta, capture_output=True, text=True, check=True)
    return re.sub(r"_\d+", "", done.stdout.strip())
