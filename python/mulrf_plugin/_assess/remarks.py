"""Lines for the summary that need the gene trees, which a result does not keep."""

from collections.abc import Iterator

from .._errors import some_of
from .._read.sources.support_labels import SCALES
from .._reduce.prepared import Prepared
from .._reduce.subtrees import describe_weights


def remarks_on_input(run: Prepared) -> Iterator[str]:
    dataset, options = run.dataset, run.options
    if dataset.excluded:
        yield f"excluded: {some_of(sorted(dataset.excluded))}"
    if dataset.family_ends:
        yield f"the trees of each file count as one family: {len(dataset.family_ends):,} in all"
    yield from dataset.remarks
    if run.cut and (options.refine or options.reports_quartets):
        yield describe_weights(dataset, run.cut, options.supports in SCALES)
        if run.cut.seems_error_free:
            yield "short gene-tree branches count in full, since hardly any has a length of zero"
