//! Searches and bootstrap replicates, as jobs that give the same result wherever they run.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::escape::{self, Effort};
use super::{exact, refine};
use crate::control::Control;
use crate::reduce::gene::Gene;
use crate::reduce::problem::Problem;
use crate::reduce::profile::Profile;
use crate::search::spr::sparse::Neighborhood;
use crate::search::start::start_tree;
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::complete;
use crate::trees::tree::Tree;

/// How to search. Both trees are unrooted and single-copy, and may be partial.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub seed: u64,
    pub effort: Effort,
    /// Ends each job with [`refine::refine`].
    pub refine: bool,
    pub start: Option<Tree>,
    pub constraint: Option<Tree>,
}

#[derive(Clone, Copy, Debug)]
pub enum Job {
    Search(u32),
    Replicate(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Binary and unrooted.
    pub tree: Tree,
    /// Before any refinement. Comparable among searches of one problem and plan; higher is better.
    pub displayed: i64,
    /// For a replicate, the nodes of `tree` whose branch ties with an interchange, in order. How
    /// a tie was broken is no evidence, so these must not count as support.
    pub ties: Vec<u32>,
    pub proven: bool,
    /// False if the job was stopped early.
    pub finished: bool,
}

fn tied_branches(tree: &BinaryTree, profile: &Profile, refined: bool) -> Vec<u32> {
    let margins = Neighborhood::of(tree, profile).margins(tree);
    let settled =
        |node| refined && refine::vote(tree, node, profile).is_some_and(|(_, lead)| lead > 0);
    tree.lower_nodes().filter(|&node| margins[node as usize] == Some(0) && !settled(node)).collect()
}

pub fn run(problem: &Problem, plan: &Plan, job: Job, control: &Control) -> Outcome {
    let stream = match job {
        Job::Search(index) => 2 * u64::from(index),
        Job::Replicate(index) => 2 * u64::from(index) + 1,
    };
    let mut rng = Rng::with_seed(Rng::with_seed(plan.seed).u64(..) ^ stream).fork();
    let constraint = plan.constraint.as_ref();
    let constraint_gene = constraint.map(|tree| Gene::of_single_copy(tree, problem.n_species));
    let constraint_gene = constraint_gene.as_ref().filter(|gene| gene.n_splits() > 0);
    let mut resampled = || {
        let mut times = vec![0; problem.n_families];
        (0..times.len()).for_each(|_| times[rng.u32(..problem.n_families as u32) as usize] += 1);
        problem.profile(|family| times[family], constraint_gene)
    };
    let (profile, start_profile, given) = match job {
        // Starting a replicate from the user's tree would lend that tree support.
        Job::Replicate(_) => (resampled(), None, None),
        Job::Search(index) => (
            problem.profile(|_| 1, constraint_gene),
            (index > 0).then(resampled),
            plan.start.as_ref(),
        ),
    };
    let guide = start_tree(start_profile.as_ref().unwrap_or(&profile), &mut rng);
    let start =
        given.into_iter().chain(constraint).fold(guide, |guide, tree| complete(tree, &guide));

    // Resampling changes a replicate far more than a longer search would.
    let effort = match (job, plan.effort) {
        (Job::Search(_), effort) => effort,
        (Job::Replicate(_), Effort::Quick | Effort::Default) => Effort::Quick,
        (Job::Replicate(_), Effort::Thorough | Effort::Exact) => Effort::Default,
    };
    let found = escape::optimize(start, &profile, effort, &mut rng, control);
    let (mut displayed, mut tree, mut proven) = (found.displayed(), found.tree, false);
    if let (Effort::Exact, Job::Search(0)) = (plan.effort, job)
        && let Some(optimum) = exact::optimum(&profile, control)
    {
        let best = Neighborhood::of(&optimum, &profile).displayed();
        if best > displayed {
            (displayed, tree) = (best, optimum);
        }
        proven = true;
    }
    if plan.refine {
        let refined = refine::refine(tree.clone(), &profile, control);
        proven &= refined == tree;
        tree = refined;
    }
    let ties = match job {
        Job::Replicate(_) => tied_branches(&tree, &profile, plan.refine),
        Job::Search(_) => Vec::new(),
    };
    control.count_job();
    Outcome {
        tree: tree.to_tree(),
        displayed,
        ties,
        proven,
        finished: proven || !control.should_stop(),
    }
}

/// Runs jobs side by side. Once time is up none is begun, except the first search.
pub fn run_all(
    problem: &Problem,
    plan: &Plan,
    jobs: &[Job],
    control: &Control,
) -> Vec<Option<Outcome>> {
    let outcomes = Mutex::new(vec![None; jobs.len()]);
    let next = AtomicUsize::new(0);
    // A fixed set of workers: with one task a job, a waiting thread could begin any number of them.
    (0..jobs.len().min(rayon::current_num_threads())).into_par_iter().for_each(|_| {
        loop {
            let index = next.fetch_add(1, Relaxed);
            let Some(&job) = jobs.get(index) else { break };
            if matches!(job, Job::Search(0)) || !control.should_stop() {
                let outcome = run(problem, plan, job, control);
                outcomes.lock().expect("no worker panics")[index] = Some(outcome);
            }
        }
    });
    outcomes.into_inner().expect("no worker panics")
}

/// A problem and plan in compact form, for another process of the same version.
pub fn pack(problem: &Problem, plan: &Plan) -> Vec<u8> {
    postcard::to_allocvec(&(problem, plan)).expect("plain data always serialises")
}

pub fn unpack(bytes: &[u8]) -> Option<(Problem, Plan)> {
    postcard::from_bytes(bytes).ok()
}
