"""What a run gives back."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._assess.gene_table import GeneRow
from .._assess.record import Branch, Record, Support
from .._errors import InputError, counted
from .._trees.flat import FlatTree
from .._trees.libraries import Target
from .._trees.shape import count_below, leaves_of, subtree_ends, to_newick
from .tables import format_number, to_tsv

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Stored results must open in every later release: add a migration when this changes.
_PICKLE_FORMAT = 2


class Result:
    """A species tree with its score and branch support. Returned by the functions, not built."""

    def __init__(
        self,
        record: Record,
        genes: Callable[[], list[GeneRow]],
        target: Target,
        inputs: Sequence[str] = (),
    ) -> None:
        self._record, self._gene_rows, self._target, self._inputs = record, genes, target, inputs

    @property
    def score(self) -> float:
        """The total MulRF distance from the gene trees to `tree`."""
        return self._record.score

    @property
    def gene_scores(self) -> list[float]:
        """Each gene tree's distance times its weight, in input order; they add up to `score`."""
        return list(self._record.gene_scores)

    @property
    def objective(self) -> float:
        """The quantity minimised: `score`, unless options change what counts or collapse branches."""
        return self._record.objective

    @property
    def proven(self) -> bool:
        """Whether no binary tree within the constraints has a lower objective."""
        return self._record.proven

    @property
    def rooted(self) -> bool:
        return self._record.rooted

    @property
    def species(self) -> list[str]:
        """The tree's leaves, sorted."""
        return list(self._record.species)

    @cached_property
    def tree(self) -> Any:
        """The tree in the input's library; a `dendropy.Tree` for paths and text."""
        return self._build(self._target.library)

    @cached_property
    def branches(self) -> list[Branch]:
        """The internal branches, each once."""
        record = self._record
        sizes, ends = count_below(record.shape), subtree_ends(record.parents)
        branches = []
        for node, support in self._distinct_supports():
            side = record.labels[node : ends[node]]
            if 2 * sizes[node] > sizes[0]:
                side = record.labels[:node] + record.labels[ends[node] :]
            branches.append(
                support.branch(tuple(record.species[s] for s in sorted(leaves_of(side))))
            )
        return branches

    @cached_property
    def genes(self) -> list[GeneRow]:
        """Each gene tree's source, size, distance, duplications and losses."""
        return self._gene_rows()

    def newick(self, *, supports: bool = True) -> str:
        """The tree, labelled with bootstrap percentages if there are any, else with concordance."""
        flat = self._flat()
        labels = [f"{s:g}" if supports and s is not None else None for s in self._labels]
        return to_newick(flat.parents, [a or b for a, b in zip(flat.names, labels, strict=True)])

    def to_dendropy(self) -> Any:
        """A new `dendropy.Tree`, with each branch's counts as annotations of the node below it."""
        return self._build("dendropy")

    def to_biopython(self) -> Any:
        """A new Biopython tree, with the Newick labels as confidences."""
        return self._build("biopython")

    def to_dict(self) -> dict[str, Any]:
        """What `--json` writes."""
        from copy import deepcopy

        internal = ("parents", "labels", "supports", "notes", "remarks")
        fields = {k: deepcopy(v) for k, v in self._record._asdict().items() if k not in internal}
        branches = [b._asdict() | {"species": list(b.species)} for b in self.branches]
        head = {"newick": self.newick(), "n_trees": len(self._record.gene_scores)}
        return head | fields | {"branches": branches}

    def summary(self) -> str:
        """A few lines on the input, the score and how well the branches are supported."""
        record = self._record
        n_branches = sum(1 for _ in self._distinct_supports()) + record.n_collapsed
        score = f"MulRF score {format_number(record.score)}"
        if record.notes or record.n_collapsed:
            score += f"; objective {format_number(record.objective)}"
        if record.proven:
            score += " (proven optimal)"
        elif record.settings.get("refine"):
            score += " (weak branches settled by quartets, so a lower score may exist)"
        elif "searches" in record.settings:
            score += " (best found; not proven optimal)"
        margins = f"{record.n_without_margin:,} of {counted(n_branches, 'branch', 'branches')}"
        labels = f"bootstrap percentages of {counted(record.n_replicates, 'replicate')}"
        lines = [
            f"{counted(len(record.gene_scores), 'gene tree')}, {record.n_species:,} species, "
            f"{counted(record.n_leaves, 'leaf', 'leaves')}; species from {record.species_from}",
            *record.notes,
            *record.remarks,
            score,
            f"{margins} with no margin (not chosen by the data)"
            + (f"; {record.n_collapsed:,} collapsed" if record.n_collapsed else ""),
            f"the tree is {'rooted' if record.rooted else 'unrooted'}; "
            f"labels are {labels if record.n_replicates else 'gene concordance percentages'}",
        ]
        return "\n".join(lines)

    def write_branch_table(self, path: str | os.PathLike[str]) -> None:
        """Write `branches` as tab-separated text."""
        self._write(path, to_tsv(Branch._fields, self.branches))

    def write_gene_table(self, path: str | os.PathLike[str]) -> None:
        """Write `genes` as tab-separated text."""
        self._write(path, to_tsv(GeneRow._fields, self.genes))

    def plot(self, path: str | os.PathLike[str] | None = None) -> Figure:
        """Draw the tree with matplotlib, and save it as PNG, SVG or PDF if given a path."""
        from . import figure

        drawn = figure.draw(self._record, self._labels)
        if path is not None:
            self._write(path, figure.render(drawn, figure.format_of(os.fsdecode(path))))
        return drawn

    def _write(self, path: str | os.PathLike[str], content: str | bytes) -> None:
        from .files import check_writable, write_all

        check_writable(os.fsdecode(path), self._inputs)
        write_all({os.fsdecode(path): content})

    def _distinct_supports(self) -> Iterator[tuple[int, Support]]:
        """Both children of a root lie on one branch."""
        record = self._record
        for node, support in enumerate(record.supports):
            if support and not (record.rooted and record.parents[node] == 0 and node > 1):
                yield node, support

    @cached_property
    def _labels(self) -> list[float | None]:
        field = "bootstrap" if self._record.n_replicates else "concordance"
        return [support and getattr(support.branch(), field) for support in self._record.supports]

    def _flat(self) -> FlatTree:
        record = self._record
        names = [record.species[label] if label >= 0 else None for label in record.labels]
        return FlatTree(record.parents, names, self._labels, rooted=record.rooted)

    def _build(self, library: str) -> Any:
        flat = self._flat()
        annotations = []
        for support, label in zip(self._record.supports, self._labels, strict=True):
            values = support.branch()._asdict() | {"support": label} if support else {}
            annotations.append({k: v for k, v in values.items() if isinstance(v, int | float)})
        return self._target._replace(library=library).build(flat, annotations)

    def __repr__(self) -> str:
        record = self._record
        trees = counted(len(record.gene_scores), "gene tree")
        return f"<Result: {record.n_species:,} species, {trees}, score {format_number(self.score)}>"

    def _repr_html_(self) -> str:
        from .notebook import to_html

        return to_html(self.summary(), self.newick(), len(self.species), self.plot)

    def __getstate__(self) -> dict[str, Any]:
        """Built-in types only: the libraries' trees overflow the stack, and may change."""
        supports = [support and tuple(support) for support in self._record.supports]
        return {
            "format": _PICKLE_FORMAT,
            "record": self._record._asdict() | {"supports": supports},
            "genes": [tuple(row) for row in self.genes],
            "library": self._target.library,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["format"] > _PICKLE_FORMAT:
            raise InputError("this result was stored by a newer mulrf-plugin; upgrade to open it")
        # Format 1 lacks the record's later fields, whose defaults say that nothing was measured.
        supports = [values and Support(*values) for values in state["record"]["supports"]]
        self._record = Record(**state["record"] | {"supports": supports})
        self._target = Target(state["library"])
        self._gene_rows, self._inputs = lambda: [GeneRow(*row) for row in state["genes"]], ()
