"""What the sentences on several kinds of event share."""

from ..._assess.event_rows import Clade, GenomeDuplication, Hybrid
from ..._errors import some_of

MOST_LISTED = 3
RESAMPLED = "; a call had to hold in resamples of the families"


def named(clade: Clade) -> str:
    return some_of(clade, 3)


def when(event: Hybrid | GenomeDuplication) -> str:
    """Empty unless the tree was dated."""
    if event.age_high is None:
        return ""
    return f", at an age of {event.age_low:.3g} to {event.age_high:.3g}"
