//! Searches and bootstrap replicates, as jobs that give the same result wherever they run.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use fastrand::Rng;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::escape::{self, Effort};
use super::exact;
use super::quartets::refine::refine;
use super::quartets::votes::Voters;
use crate::control::{Control, Stage};
use crate::reduce::canonical::Numbering;
use crate::reduce::gene::Gene;
use crate::reduce::problem::Problem;
use crate::reduce::profile::Profile;
use crate::reduce::samples::Samples;
use crate::reduce::subtrees::CutFamilies;
use crate::search::spr::sparse::Neighborhood;
use crate::search::start::paths::path_tree;
use crate::search::start::start_tree;
use crate::trees::binary::BinaryTree;
use crate::trees::resolve::complete;
use crate::trees::tree::Tree;

/// How to search. Both trees are unrooted and single-copy, and may be partial.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Plan {
    pub seed: u64,
    pub effort: Effort,
    /// If given, each job ends with their votes on its branches.
    pub refine: Option<Arc<CutFamilies>>,
    /// Trees that are resampled together.
    pub samples: Samples,
    pub start: Option<Tree>,
    pub constraint: Option<Tree>,
}

#[derive(Clone, Copy, Debug)]
pub enum Job {
    Search(u32),
    Replicate(u32),
}

/// Where a tree came from, before any votes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Route {
    /// Neighbour joining on the paths between species.
    Paths,
    Search,
    Exact,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// Binary and unrooted.
    pub tree: Tree,
    /// For a replicate, the nodes of `tree` whose branch ties with an interchange, in order. How
    /// a tie was broken is no evidence, so these must not count as support.
    pub ties: Vec<u32>,
    pub route: Route,
    pub proven: bool,
    /// False if the job was stopped early.
    pub finished: bool,
}

/// The branches that the score does not choose, and that are not `favoured` by the quartets.
fn tied_branches(tree: &BinaryTree, profile: &Profile, favoured: &[bool]) -> Vec<u32> {
    let margins = Neighborhood::of(tree, profile).margins(tree);
    let is_tied = |node: usize| {
        margins[node].is_some_and(|margin| margin <= 0) && favoured.get(node) != Some(&true)
    };
    tree.lower_nodes().filter(|&node| is_tied(node as usize)).collect()
}

/// With plentiful genes, a draw of them makes most of the climb.
fn start_from_splits(profile: &Profile, rng: &mut Rng, control: &Control) -> BinaryTree {
    let Some(drawn) = profile.drawn() else { return start_tree(profile, rng) };
    escape::optimize(start_tree(&drawn, rng), &drawn, Effort::Quick, rng, control).tree
}

/// The tree of least distance that a search from `start` finds, and whether it is proven to be that.
fn least_distance(
    start: BinaryTree,
    profile: &Profile,
    plan: &Plan,
    job: Job,
    rng: &mut Rng,
    control: &Control,
) -> (BinaryTree, bool) {
    // Resampling changes a replicate, and refinement a tree, far more than a longer search would.
    let effort = match (job, plan.effort) {
        (Job::Search(_), Effort::Default) if plan.refine.is_some() => Effort::Quick,
        (Job::Search(_), effort) => effort,
        (Job::Replicate(_), Effort::Quick | Effort::Default) => Effort::Quick,
        (Job::Replicate(_), Effort::Thorough | Effort::Exact) => Effort::Default,
    };
    let found = escape::optimize(start, profile, effort, rng, control);
    if let (Effort::Exact, Job::Search(0)) = (plan.effort, job)
        && let Some(optimum) = exact::optimum(profile, control)
    {
        let is_better = Neighborhood::of(&optimum, profile).displayed() > found.displayed();
        return (if is_better { optimum } else { found.tree }, true);
    }
    (found.tree, false)
}

pub fn run(problem: &Problem, plan: &Plan, job: Job, control: &Control) -> Outcome {
    control.enter(Stage::Searching);
    let stream = match job {
        Job::Search(index) => 2 * u64::from(index),
        Job::Replicate(index) => 2 * u64::from(index) + 1,
    };
    let mut rng = Rng::with_seed(Rng::with_seed(plan.seed).u64(..) ^ stream).fork();
    let constraint = plan.constraint.as_ref();
    let constraint_gene = constraint.map(|tree| Gene::of_single_copy(tree, problem.n_species));
    let constraint_gene = constraint_gene.as_ref().filter(|gene| gene.n_splits() > 0);
    let resampled = (!matches!(job, Job::Search(0))).then(|| {
        let mut times = vec![0; problem.n_families];
        let n_trees = plan.refine.as_ref().map_or(times.len(), |cut| cut.families.len());
        let n_families = plan.samples.n_families(n_trees);
        for _ in 0..n_families {
            let drawn = plan.samples.trees_of(rng.u32(..n_families as u32) as usize);
            times[drawn].iter_mut().for_each(|count| *count += 1);
        }
        times
    });
    let profile_of = |times: Option<&Vec<i64>>| {
        problem.profile(|family| times.map_or(1, |times| times[family]), constraint_gene)
    };
    // Starting a replicate from the user's tree would lend that tree support.
    let (times, start_times, given) = match job {
        Job::Replicate(_) => (resampled.as_ref(), None, None),
        Job::Search(_) => (None, resampled.as_ref(), plan.start.as_ref()),
    };
    let weights_of = |cut: &CutFamilies, times: Option<&Vec<i64>>| {
        let mut weights = cut.weights.clone();
        weights.iter_mut().zip(times.into_iter().flatten()).for_each(|(w, &n)| *w *= n as f64);
        weights
    };
    let profile = profile_of(times);
    let by_paths = plan.refine.as_ref().and_then(|cut| {
        let weights = &weights_of(cut, start_times.or(times));
        path_tree(
            problem.n_species,
            &Voters { weights, ..Voters::new(cut, &plan.samples, control) },
            &mut rng,
        )
    });
    // A few misplaced genes silence a split, so the score can lead away from a good tree of paths.
    let needs_no_search = by_paths.as_ref().is_some_and(|found| !found.is_rough)
        && matches!(plan.effort, Effort::Quick | Effort::Default)
        && given.or(constraint).is_none();
    let guide = by_paths.map(|found| found.tree).unwrap_or_else(|| {
        let resampled = start_times.map(|times| profile_of(Some(times)));
        start_from_splits(resampled.as_ref().unwrap_or(&profile), &mut rng, control)
    });
    let start =
        given.into_iter().chain(constraint).fold(guide, |guide, tree| complete(tree, &guide));
    let (mut tree, mut proven) = match needs_no_search {
        true => (start, false),
        false => least_distance(start, &profile, plan, job, &mut rng, control),
    };
    let route = match (needs_no_search, proven) {
        (true, _) => Route::Paths,
        (false, false) => Route::Search,
        (false, true) => Route::Exact,
    };
    let mut favoured = Vec::new();
    if let Some(cut) = &plan.refine {
        control.enter(Stage::Voting);
        let weights = &weights_of(cut, times);
        let voters = Voters { weights, ..Voters::new(cut, &plan.samples, control) };
        let refined = refine(tree.clone(), &voters, constraint);
        proven &= refined.tree == tree;
        (tree, favoured) = (refined.tree, refined.favoured);
    }
    let ties = match job {
        Job::Replicate(_) => tied_branches(&tree, &profile, &favoured),
        Job::Search(_) => Vec::new(),
    };
    control.count_job();
    Outcome {
        tree: tree.to_tree(),
        ties,
        route,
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

/// All that a job needs, in compact form, for another process of the same version.
pub fn pack(problem: &Problem, plan: &Plan, numbering: &Numbering) -> Vec<u8> {
    postcard::to_allocvec(&(problem, plan, numbering)).expect("plain data always serialises")
}

pub fn unpack(bytes: &[u8]) -> Option<(Problem, Plan, Numbering)> {
    postcard::from_bytes(bytes).ok()
}
