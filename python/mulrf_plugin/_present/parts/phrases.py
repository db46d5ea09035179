"""What the sentences on several kinds of event share."""

from ..._assess.event_rows import GenomeDuplication, Hybrid

MOST_LISTED = 3
RESAMPLED = "; a call had to hold in resamples of the families"


def p_is(p_value: float) -> str:
    return "p < 1e-10" if p_value < 1e-10 else f"p = {p_value:.{2 if p_value > 0.01 else 1}g}"


def when(event: Hybrid | GenomeDuplication) -> str:
    """Empty unless the tree was dated."""
    if event.age_high is None:
        return ""
    return f", at an age of {event.age_low:.3g} to {event.age_high:.3g}"
