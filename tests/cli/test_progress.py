import pytest

from mulrf_plugin import mulrf_supertree, simulate
from mulrf_plugin._cli.progress_line import ProgressLine
from mulrf_plugin._progress import progress_listener

STAGES = ["reading", "cutting", "searching", "voting", "measuring", "testing"]


@pytest.fixture
def run_heard_by(write):
    genes = write("genes.nwk", "\n".join(simulate(n_species=12, n_trees=40).gene_trees))

    def run(listener):
        token = progress_listener.set(listener)
        try:
            # A run this short tells only the last stage of each step, so the search needs its own.
            mulrf_supertree(genes)
            mulrf_supertree(genes, preset="accurate", root="auto")
        finally:
            progress_listener.reset(token)

    return run


def test_each_stage_is_named_with_its_count(run_heard_by):
    heard = set()
    run_heard_by(lambda stage, done, total, _: heard.add((stage, done, total)))
    assert {stage for stage, _, _ in heard} >= set(STAGES)
    assert {(stage, 40, 40) for stage in ("reading", "cutting", "voting", "measuring")} <= heard


@pytest.mark.parametrize("stage", STAGES)
def test_an_interrupt_ends_the_run_in_each_stage(run_heard_by, stage):
    heard = []

    def listener(name, *_):
        heard.append(name)
        if name == stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run_heard_by(listener)
    assert heard.index(stage) == len(heard) - 1


def test_the_time_left_follows_the_pace_of_the_present_pass():
    line = ProgressLine(started=0)
    assert line.text("voting", 100, 2000, 1, now=50).endswith("] 100/2,000 families")
    assert line.text("voting", 500, 2000, 1, now=54).endswith("] 500/2,000 families, 15 s left")
    assert line.text("voting", 600, 2000, 2, now=99).startswith("voting, pass 2 [######  ")
    assert line.text("voting", 610, 2000, 2, now=102).endswith("7 min left")
    assert line.text("reading", 0, 0, 1, now=103).endswith("2 min so far")
