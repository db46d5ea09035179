"""The study's bookkeeping: what is kept, and what is never scored."""

import os

import numpy as np
import pytest

import in_process
import peers
from cases import GENES, ROOT, SPECIES_TREE
from processes import Run, medians_in_turn
from scoring import missed_branches
from sequences import alignment
from study import scored
from study_data import remembered
from study_report import ACCURATE, best_rival_table, error_cell, paired_table

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the benchmarks need POSIX")


@pytest.mark.parametrize(
    ("script", "cap", "status"),
    [("exec sleep 60", 0.2, "timed out"), ("true", 60, "empty"), ("exit 1", 60, "failed")],
)
def test_a_peer_without_a_tree_is_reported_and_not_scored(write, script, cap, status):
    program = write("peer", f"#!/bin/sh\n{script}\n")
    program.chmod(0o755)
    done, tree = peers.astral_pro(program, GENES, 1, cap)
    missing = scored({"status": done.status, "tree": tree}, SPECIES_TREE, frozenset("abcde"))
    wrong = scored({"status": "ok", "tree": "((a,c),b,(d,e));"}, SPECIES_TREE, frozenset("abcde"))
    assert error_cell([missing, wrong, wrong]) == f"50.0 ± 0.0, 1 {status}"


def test_a_tree_that_lacks_species_is_not_scored():
    assert (
        error_cell(
            [scored({"status": "ok", "tree": "((a,b),(c,d));"}, SPECIES_TREE, frozenset("abcde"))]
        )
        == "1 incomplete"
    )


def test_the_error_counts_true_branches_missed_however_the_trees_are_rooted():
    assert missed_branches("(((a,b)0.9:1,c),(d,e));", "(a,(b,(c,(d,(e,f)))));") == 0
    assert missed_branches("((a,c),b,(d,e));", "(a,b,c,(d,e));") == 0
    assert missed_branches("((a,d),b,(c,e));", "(a,b,c,(d,e));") == 50


def test_differences_are_paired_by_replicate():
    def trials(*errors):
        return [{"status": "failed"} if error is None else {"error": error} for error in errors]

    results = {"x": {"ours": trials(10, 30, 0), "peer": trials(12, 32, None)}}
    assert paired_table(results, "ours").endswith("| peer | -2.0 ± 0.0 | -2.0 ± 0.0 |\n")


def test_the_best_rival_is_the_one_that_does_best_beside_us():
    errors = {ACCURATE: (10, 30, 20), "weak": (20, 40, 30), "strong": (12, 34, None)}
    trials = {
        method: [{"status": "failed"} if error is None else {"error": error} for error in found]
        for method, found in errors.items()
    }
    table = best_rival_table({"x": trials})
    assert table.endswith("| x | strong | 20.0 | 23.0 | -3.0 ± 1.0 | 0.87 |\n")


def test_finished_work_is_kept_and_interrupted_work_is_not(tmp_path):
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        remembered(tmp_path / "record.json", interrupted)
    assert remembered(tmp_path / "record.json", lambda: {"x": 1}) == {"x": 1}
    assert remembered(tmp_path / "record.json", interrupted) == {"x": 1}


def test_sequences_diverge_at_the_rate_asked_for():
    rng = np.random.default_rng(0)
    pairs = (alignment("(a:1,b:1);", 1000, 0.005, rng).values() for _ in range(200))
    differences = [sum(x != y for x, y in zip(*pair, strict=True)) for pair in pairs]
    assert np.mean(differences) == pytest.approx(10, rel=0.15)


def test_the_timings_within_one_process_run():
    genes = ROOT / "examples/families.nwk"
    assert "| example |" in in_process.neighborhood({"example": genes})
    assert in_process.conversion({"example": genes.read_text()}).count("| example |") == 2


def test_programs_take_turns_and_one_that_fails_is_not_run_again():
    order = []

    def program(name, *runs):
        left = iter(runs)
        return lambda: order.append(name) or next(left)

    quick = [Run("ok", seconds, 2 * seconds, 10 - seconds, "") for seconds in (1, 7, 2)]
    stopped = Run("timed out", 9, 9, 9, "")
    programs = {"a": program("a", *quick), "b": program("b", quick[0], stopped)}
    assert medians_in_turn(programs, 3) == {"a": Run("ok", 2, 4, 8, ""), "b": stopped}
    assert order == list("ababa")
