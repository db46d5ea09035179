"""From a true gene tree to an estimated one: evolve DNA along it, then run FastTree."""

from __future__ import annotations

import io
import re
import subprocess
from typing import NamedTuple

import numpy as np
from Bio import Phylo

_RATE_CATEGORIES = 8
_BRANCH_RATE_SPREAD = 0.4
_TRANSITION_BIAS = 3.0


class Substitution(NamedTuple):
    """Exchange rates are in the order AC, AG, AT, CG, CT, GT."""

    frequencies: np.ndarray
    exchange: np.ndarray
    shape: float
    invariant: float


def _rate_matrix(model: Substitution) -> np.ndarray:
    """Scaled to one substitution a unit of time."""
    exchange = np.zeros((4, 4))
    exchange[np.triu_indices(4, 1)] = model.exchange
    generator = (exchange + exchange.T) * model.frequencies
    generator -= np.diag(generator.sum(axis=1))
    return generator / -(model.frequencies @ np.diag(generator))


def alignment(newick: str, sites: int, rate: float, rng: np.random.Generator) -> dict[str, str]:
    """GTR+G+I on a dated tree. `rate`, a site and unit of time, varies by gene and branch."""
    frequencies, exchange = rng.dirichlet([30, 25, 25, 30]), rng.dirichlet([8, 30, 6, 6, 35, 6])
    model = Substitution(frequencies, exchange, rng.uniform(0.5, 1.5), rng.uniform(0.1, 0.4))
    return _evolve(newick, sites, model, rate * rng.gamma(5, 0.2), _BRANCH_RATE_SPREAD, rng)


def hky_alignment(newick: str, sites: int, rng: np.random.Generator) -> dict[str, str]:
    """HKY+G on a tree whose lengths are substitutions a site."""
    exchange = np.array([1, _TRANSITION_BIAS, 1, 1, _TRANSITION_BIAS, 1])
    model = Substitution(rng.dirichlet([30, 25, 25, 30]), exchange, rng.uniform(0.5, 1.5), 0.0)
    return _evolve(newick, sites, model, 1.0, 0.0, rng)


def _evolve(
    newick: str,
    sites: int,
    model: Substitution,
    rate: float,
    branch_spread: float,
    rng: np.random.Generator,
) -> dict[str, str]:
    """Sequences named `species_copy`."""
    frequencies, _, shape, invariant = model
    values, vectors = np.linalg.eig(_rate_matrix(model))
    inverse = np.linalg.inv(vectors)
    draws = np.sort(rng.gamma(shape, size=_RATE_CATEGORIES * 500))
    varying = draws.reshape(_RATE_CATEGORIES, -1).mean(axis=1)
    rates = np.append(varying / varying.mean() / (1 - invariant), 0.0) * rate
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
            lengths = rates * child.branch_length * rng.lognormal(0, branch_spread)
            change = ((vectors * np.exp(np.outer(lengths, values))[:, None, :]) @ inverse).real
            thresholds = change.cumsum(axis=2)[category, bases, :3]
            pending.append((child, (rng.random(sites)[:, None] > thresholds).sum(axis=1)))
    return sequences


def estimate_tree(sequences: dict[str, str], fasttree: str) -> str:
    """FastTree's tree, with its supports, and with leaves named by species alone."""
    fasta = "".join(f">{name}\n{bases}\n" for name, bases in sequences.items())
    command = [fasttree, "-nt", "-quiet", "-nopr", "-boot", "100"]
    done = subprocess.run(command, input=fasta, capture_output=True, text=True, check=True)
    return re.sub(r"_\d+", "", done.stdout.strip())
