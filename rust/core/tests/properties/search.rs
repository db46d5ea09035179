use fastrand::Rng;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::search::spr::sparse::Neighborhood;
use mulrf_core::search::{self, Effort, Job, Plan, exact};
use mulrf_core::trees::resolve::{Resolved, complete};
use mulrf_core::{Control, Criterion, Families, Problem, Tree};

use crate::oracle::{self, assert_close};
use crate::random::{self, for_seeds};

/// A partly resolved tree on some of the species.
fn partial_tree(n: usize, rng: &mut Rng) -> Tree {
    let tree = random::species_tree(n, true, rng);
    let kept = rng.u32(4..=n as u32);
    tree.restricted(|node| tree.label[node] < kept)
}

fn plan(effort: Effort, constraint: Option<Tree>) -> Plan {
    Plan { seed: 7, effort, refine: None, samples: Samples(None), start: None, constraint }
}

fn infer(problem: &Problem, plan: &Plan) -> search::Outcome {
    search::run(problem, plan, Job::Search(0), &Control::default())
}

fn displayed(tree: &Tree, problem: &Problem) -> i64 {
    Neighborhood::of(&Resolved::arbitrarily(tree).tree, &problem.plain_profile()).displayed()
}

#[test]
fn exact_and_heuristic_searches_match_brute_force() {
    let all_trees: Vec<_> = (0..=8).map(oracle::all_trees).collect();
    assert_eq!(all_trees[8].len(), 10395);
    for_seeds(120, |rng| {
        let n = if rng.u8(..8) == 0 { 8 } else { rng.usize(4..8) };
        let families = random::families(n, rng.usize(1..9), rng);
        let problem = Problem::new(&families, Criterion::default());
        let constraint = rng.bool().then(|| partial_tree(n, rng));
        let allowed = |tree: &&Tree| constraint.iter().all(|c| oracle::displays(tree, c));
        let scores = all_trees[n].iter().filter(allowed).map(|tree| oracle::score(tree, &families));
        let least = scores.fold(f64::INFINITY, f64::min);
        for effort in [Effort::Default, Effort::Exact] {
            let found = infer(&problem, &plan(effort, constraint.clone()));
            assert!(allowed(&&found.tree));
            assert_close(oracle::score(&found.tree, &families), least);
            assert_eq!(found.proven, effort == Effort::Exact);
        }
        // The heuristic runs first and would hide a fault in the dynamic programme.
        let gene = constraint.as_ref().map(|tree| mulrf_core::Gene::of_single_copy(tree, n));
        let profile = problem.profile(|_| 1, gene.as_ref());
        let optimum = exact::optimum(&profile, &Control::default()).unwrap().to_tree();
        assert!(allowed(&&optimum));
        assert_close(oracle::score(&optimum, &families), least);
    });
}

#[test]
fn constraints_hold_in_every_job_and_a_start_is_never_worsened() {
    for_seeds(60, |rng| {
        let n = rng.usize(5..40);
        let families = random::families(n, 12, rng);
        let problem = Problem::new(&families, Criterion::default());
        let start = random::species_tree(n, false, rng);
        let kept = rng.u32(4..=n as u32);
        let constraint =
            start.restricted(|node| start.label[node] < kept).contracted(|n| n % 3 == 0);
        let plan =
            Plan { start: Some(start.clone()), ..plan(Effort::Quick, Some(constraint.clone())) };
        let jobs = [Job::Search(0), Job::Search(1), Job::Replicate(0)];
        let outcomes = search::run_all(&problem, &plan, &jobs, &Control::default());
        let hurried = search::run_all(&problem, &plan, &jobs, &Control::with_time_limit(Some(0.0)));
        assert!(outcomes.iter().flatten().all(|found| oracle::displays(&found.tree, &constraint)));
        let found = &outcomes[0].as_ref().unwrap().tree;
        assert!(oracle::score(found, &families) <= oracle::score(&start, &families) + 1e-9);
        assert_eq!(
            oracle::species_splits(&hurried[0].as_ref().unwrap().tree),
            oracle::species_splits(&start)
        );
        assert_eq!(hurried[1..], [None, None]);
    });
}

#[test]
fn completion_displays_the_partial_tree_and_keeps_a_guide_that_does() {
    for_seeds(1000, |rng| {
        let n = rng.usize(4..25);
        let partial = partial_tree(n, rng);
        let guide = Resolved::arbitrarily(&random::species_tree(n, false, rng)).tree;
        let completed = complete(&partial, &guide);
        assert_eq!(oracle::species_splits(&completed.to_tree()).len(), n - 3);
        assert!(oracle::displays(&completed.to_tree(), &partial));
        assert_eq!(complete(&partial, &completed), completed);
    });
}

#[test]
fn threads_and_packing_do_not_change_the_result() {
    let rng = &mut Rng::with_seed(1);
    let problem = Problem::new(&random::families(200, 300, rng), Criterion::default());
    let plan = plan(Effort::Quick, None);
    let on = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    let (copy, same_plan, _) =
        search::unpack(&search::pack(&problem, &plan, &Default::default())).unwrap();
    assert_eq!(
        on(1).install(|| infer(&problem, &plan)),
        on(3).install(|| infer(&copy, &same_plan))
    );
}

#[test]
fn large_trees_of_any_shape_are_recovered_from_incomplete_genes() {
    let (n, rng) = (700, &mut Rng::with_seed(2));
    let mut caterpillar = Tree::default();
    let mut spine = mulrf_core::NONE;
    for species in 0..n as u32 {
        spine = caterpillar.push(spine, mulrf_core::NONE);
        caterpillar.push(spine, species);
    }
    for truth in [caterpillar.unrooted(), random::species_tree(n, false, rng)] {
        let mut gene = || {
            let kept: Vec<bool> = (0..truth.n_nodes()).map(|_| rng.u8(..10) > 0).collect();
            truth.restricted(|node| kept[node])
        };
        let trees = (0..30).map(|_| gene()).collect();
        let families = Families { n_species: n, trees, weights: vec![1.0; 30] };
        let problem = Problem::new(&families, Criterion::default());
        let found = infer(&problem, &plan(Effort::Default, None));
        assert_eq!(displayed(&found.tree, &problem), problem.plain_profile().ceiling());
    }
}

#[test]
fn a_tree_is_pieced_together_from_small_overlapping_genes() {
    let n = 1500;
    let labels: Vec<u32> = (0..n).collect();
    let truth = random::rooted_tree(&labels, false, &mut Rng::with_seed(3));
    let window =
        |first: u32| truth.restricted(|node| (first..first + 30).contains(&truth.label[node]));
    let trees: Vec<_> = (0..n).step_by(10).map(window).collect();
    let families = Families { n_species: n as usize, weights: vec![1.0; trees.len()], trees };
    let problem = Problem::new(&families, Criterion::default());
    let found = infer(&problem, &plan(Effort::Default, None));
    assert!(
        displayed(&found.tree, &problem) as f64 >= 0.999 * problem.plain_profile().ceiling() as f64
    );
}

#[test]
fn a_search_that_begins_on_a_draw_ends_where_no_move_gains_on_all_the_genes() {
    for_seeds(3, |rng| {
        let problem = Problem::new(&crate::refine::plentiful_families(rng), Criterion::default());
        let profile = problem.plain_profile();
        assert!(profile.drawn().is_some_and(|drawn| 10 * drawn.n_leaves() < profile.n_leaves()));
        let found = Resolved::arbitrarily(&infer(&problem, &plan(Effort::Default, None)).tree).tree;
        assert!(Neighborhood::of(&found, &profile).best_moves(&found, 0).is_empty());
    });
}
