"""One module for each analysis, with all that it adds to the outputs."""

from collections.abc import Iterator
from typing import Any

from ..._assess.assessment import Record
from .ages import AgesPart
from .doublings import DoublingsPart
from .duplications import DuplicationsPart
from .gene_counts import GeneCountsPart
from .gene_trees import GeneTreesPart
from .history import HistoryPart
from .hybrids import HybridsPart
from .hypotheses import HypothesesPart
from .lengths import LengthsPart
from .orthologs import OrthologsPart
from .outliers import OutliersPart
from .part import Part
from .root import RootPart
from .rooted_genes import RootedGenesPart
from .samples import SamplesPart
from .search import SearchPart
from .signals import SignalsPart
from .supports import SupportsPart
from .suspects import SuspectsPart
from .tree import TreePart
from .votes import VotesPart

PARTS: tuple[type[Part[Any]], ...] = (
    TreePart,
    GeneTreesPart,
    SamplesPart,
    SearchPart,
    SupportsPart,
    VotesPart,
    LengthsPart,
    RootPart,
    DuplicationsPart,
    HistoryPart,
    AgesPart,
    HypothesesPart,
    SuspectsPart,
    OutliersPart,
    SignalsPart,
    HybridsPart,
    DoublingsPart,
    OrthologsPart,
    RootedGenesPart,
    GeneCountsPart,
)
"""In the order of the summary, the methods and the files."""


def parts_in(record: Record) -> Iterator[Part[Any]]:
    return filter(None, (kind.if_in(record) for kind in PARTS))
