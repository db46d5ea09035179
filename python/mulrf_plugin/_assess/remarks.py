"""Lines for the summary that need the gene trees, which a result does not keep."""

from collections.abc import Iterator

from .._errors import some_of
from .._reduce.prepared import Prepared
from .._reduce.subtrees import describe_weights


def remarks_on_input(run: Prepared, uses_votes: bool) -> Iterator[str]:
    dataset = run.dataset
    if excluded := dataset.excluded | dataset.excluded_samples:
        yield f"excluded: {some_of(sorted(excluded))}"
    if dataset.family_ends:
        yield f"the trees of each file count as one family: {len(dataset.family_ends):,} in all"
    yield from dataset.remarks
    if run.cut and uses_votes:
        yield describe_weights(dataset, run.cut, run.cutter.is_scale_given)
        if run.cut.seems_error_free:
            yield (
                "they have no supports and hardly a branch of length zero, so short branches count in "
                "full, as suits simulated trees; give estimated trees their supports"
            )
