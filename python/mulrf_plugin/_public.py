"""All that the package gives its users."""

from ._api.clade_differences import DifferingClade, differing_clades
from ._api.compare import rf_distance
from ._api.functions import mulrf_assess, mulrf_score, mulrf_supertree, read_trees
from ._api.neighbors import Neighbor, best_spr_neighbor, spr_neighbors
from ._api.simulation.genome_event import GenomeEvent
from ._api.simulation.simulate import FamilyEvents, Simulation, simulate
from ._assess.branch import Branch
from ._assess.event_rows import (
    ForkVotes,
    GeneFlow,
    GenomeDuplication,
    Hybrid,
    SuspectSample,
    UnresolvedSignal,
)
from ._assess.gene_table import GeneRow
from ._assess.history import BranchHistory, FamilyHistory
from ._assess.hypotheses import Hypothesis
from ._assess.outliers import Outlier
from ._assess.rows import (
    Age,
    CalibrationRow,
    CladeDuplications,
    FamilyVotes,
    OrthologGroup,
    SpeciesRow,
)
from ._assess.synteny import Ohnologs
from ._errors import InputError, InputWarning
from ._present.result import Result

__all__ = [
    "Age",
    "Branch",
    "BranchHistory",
    "CalibrationRow",
    "CladeDuplications",
    "DifferingClade",
    "FamilyEvents",
    "FamilyHistory",
    "FamilyVotes",
    "ForkVotes",
    "GeneFlow",
    "GeneRow",
    "GenomeDuplication",
    "GenomeEvent",
    "Hybrid",
    "Hypothesis",
    "InputError",
    "InputWarning",
    "Neighbor",
    "Ohnologs",
    "OrthologGroup",
    "Outlier",
    "Result",
    "Simulation",
    "SpeciesRow",
    "SuspectSample",
    "UnresolvedSignal",
    "best_spr_neighbor",
    "differing_clades",
    "mulrf_assess",
    "mulrf_score",
    "mulrf_supertree",
    "read_trees",
    "rf_distance",
    "simulate",
    "spr_neighbors",
]

# Pickles name a class by its module, and must survive any change to the private layout.
for _name in __all__:
    globals()[_name].__module__ = __package__
