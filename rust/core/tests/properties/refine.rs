use std::sync::Arc;

use mulrf_core::read::Forest;
use mulrf_core::reduce::evidence::SupportScale;
use mulrf_core::reduce::samples::Samples;
use mulrf_core::reduce::subtrees::CutFamilies;
use mulrf_core::search::quartets::refine::refine;
use mulrf_core::search::quartets::rooting::rooted_by_duplications;
use mulrf_core::search::quartets::votes::{Count, Voters};
use mulrf_core::search::{self, Effort, Job, Plan};
use mulrf_core::trees::resolve::Resolved;
use mulrf_core::{Control, Criterion, Families, NONE, Problem, Tree};

use crate::oracle;
use crate::quartets::{PERCENT, varied_families};
use crate::random::{self, for_seeds};

fn with_voters<T>(families: &Families, work: impl FnOnce(&Voters) -> T) -> T {
    let cut = CutFamilies::new(families, SupportScale::of(&families.trees), None);
    work(&Voters::new(&cut, Samples::NONE, &Control::default()))
}

fn refined(start: &Tree, families: &Families, constraint: Option<&Tree>) -> Tree {
    let start = Resolved::arbitrarily(start).tree;
    with_voters(families, |voters| refine(start, voters, constraint).tree.to_tree())
}

#[test]
fn quartets_decide_a_branch_that_misplaced_species_silence() {
    // Every gene puts a with b, but each has one species astray, so none has the split itself.
    let text = "(((a1,(a2,a3)),(c1,(c2,c3))),((b1,(b2,b3)),(d1,(d2,d3))));
                (((a1,(a2,a3)),(b1,(b2,b3))),((c1,(c2,c3)),(d1,(d2,d3))));
                (((a1,a2),(b1,(b2,b3))),((c1,(c2,c3)),(d1,(d2,(d3,a3)))));
                (((a1,(a2,a3)),(b1,b2)),((c1,(c2,(c3,b3))),(d1,(d2,d3))));";
    let trees = Forest::from_newick(text).unwrap().trees;
    let families = Families { n_species: 12, trees: trees[2..].to_vec(), weights: vec![1.0; 2] };
    let found = oracle::species_splits(&refined(&trees[0], &families, None));
    assert!(found.contains(&oracle::split(0b000_111_000_111, 0xfff).unwrap()));
}

#[test]
fn one_gene_draws_any_small_tree_to_itself() {
    for_seeds(300, |rng| {
        let n = rng.usize(1..8);
        let [start, gene] = [(); 2].map(|()| random::species_tree(n, false, rng));
        let families = Families { n_species: n, trees: vec![gene.clone()], weights: vec![1.0] };
        assert!(oracle::displays(&refined(&start, &families, None), &gene));
    });
}

#[test]
fn refinement_keeps_constraints() {
    for_seeds(400, |rng| {
        let n = rng.usize(5..20);
        let families = random::families(n, rng.usize(1..6), rng);
        let start = random::species_tree(n, false, rng);
        let constraint = start
            .restricted(|node| !start.label[node].is_multiple_of(5))
            .contracted(|n| n % 3 == 0);
        assert!(oracle::displays(&refined(&start, &families, Some(&constraint)), &constraint));
    });
}

#[test]
fn an_ancient_duplication_shows_the_root() {
    for_seeds(200, |rng| {
        let n = rng.usize(3..20);
        let truth = random::rooted_species_tree(n, rng).tree;
        let mut family = Tree::default();
        family.push(NONE, NONE);
        for offset in [1, 1 + truth.n_nodes() as u32] {
            for (&parent, &label) in truth.parent.iter().zip(&truth.label) {
                family.push(if parent == NONE { 0 } else { parent + offset }, label);
            }
        }
        let families =
            Families { n_species: n, trees: vec![family.unrooted()], weights: vec![1.0] };
        let start = Resolved::arbitrarily(&truth.unrooted()).tree;
        let found = with_voters(&families, |voters| rooted_by_duplications(&start, voters)).tree;
        let [found, truth] =
            [found, truth].map(|tree| oracle::clusters(&tree, |_, label| 1 << label));
        assert!(found[1] == truth[1] || found[1] == truth[0] ^ truth[1]);
    });
}

#[test]
fn threads_and_packing_change_no_refined_tree() {
    for_seeds(30, |rng| {
        let n = rng.usize(4..30);
        let trees: Vec<_> = (0..30).flat_map(|_| varied_families(n, rng).trees).collect();
        let families = Families { n_species: n, weights: vec![0.1; trees.len()], trees };
        let problem = Problem::new(&families, Criterion::default());
        let refine = Some(Arc::new(CutFamilies::new(&families, PERCENT, None)));
        let plan = Plan {
            seed: 1,
            effort: Effort::Quick,
            refine,
            samples: Samples(None),
            start: None,
            constraint: None,
        };
        let on = |threads, problem: &Problem, plan: &Plan| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let jobs = [Job::Search(0), Job::Replicate(0)];
            pool.install(|| search::run_all(problem, plan, &jobs, &Control::default()))
        };
        let (sent_problem, sent_plan, _) =
            search::unpack(&search::pack(&problem, &plan, &Default::default())).unwrap();
        assert_eq!(on(1, &problem, &plan), on(3, &sent_problem, &sent_plan));
    });
}

/// So many noisy copies of one tree that a search begins on a draw of them.
pub fn plentiful_families(rng: &mut fastrand::Rng) -> Families {
    let (n_species, n_trees) = (40, 6000);
    let truth = random::species_tree(n_species, false, rng);
    let mut gene = || {
        let mut labels = Vec::from_iter(0..n_species as u32);
        let order = Vec::from_iter(truth.leaf_labels());
        for at in (0..12).map(|_| rng.usize(..n_species / 2)) {
            labels.swap(order[at] as usize, order[at + 1] as usize);
        }
        let kept = Vec::from_iter((0..truth.n_nodes()).map(|_| rng.u8(..10) > 0));
        let mut tree = truth.restricted(|leaf| kept[leaf]);
        tree.relabel(&labels);
        tree
    };
    let trees = (0..n_trees).map(|_| gene()).collect();
    Families { n_species, trees, weights: vec![1.0; n_trees] }
}

#[test]
fn what_a_draw_began_is_settled_by_all_the_families() {
    for_seeds(3, |rng| {
        let families = plentiful_families(rng);
        let start =
            Resolved::arbitrarily(&random::species_tree(families.n_species, false, rng)).tree;
        with_voters(&families, |voters| {
            assert!(voters.are_plentiful(families.n_species));
            let tree = rooted_by_duplications(&refine(start, voters, None).tree, voters);
            let votes = voters.deciding(&tree, &voters.tallies(&tree, Count::Narrow, |_| true));
            assert!(votes.iter().all(|tally| tally.ranked()[0] == 0));
        });
    });
}
