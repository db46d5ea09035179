use fastrand::Rng;
use mulrf_core::trees::rooted::RootedTree;
use mulrf_core::{Families, NONE, Tree};

/// Runs `check` once for each seed, naming the seed if it fails.
pub fn for_seeds(count: u64, check: impl Fn(&mut Rng)) {
    struct Report(u64);
    impl Drop for Report {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("failed at seed {}", self.0);
            }
        }
    }
    for seed in 0..count {
        let report = Report(seed);
        check(&mut Rng::with_seed(report.0));
    }
}

/// A rooted tree on these labels. `wide` allows polytomies and nodes with one child.
pub fn rooted_tree(labels: &[u32], wide: bool, rng: &mut Rng) -> Tree {
    fn grow(tree: &mut Tree, parent: u32, labels: &[u32], wide: bool, rng: &mut Rng) {
        let unary = wide && rng.u8(..12) == 0;
        if labels.len() == 1 && !unary {
            tree.push(parent, labels[0]);
            return;
        }
        let node = tree.push(parent, NONE);
        let mut rest = labels;
        while !unary && rest.len() > 1 && (rest.len() == labels.len() || (wide && rng.u8(..4) == 0))
        {
            let part;
            (part, rest) = rest.split_at(rng.usize(1..rest.len()));
            grow(tree, node, part, wide, rng);
        }
        grow(tree, node, rest, wide, rng);
    }
    let mut tree = Tree::default();
    grow(&mut tree, NONE, labels, wide, rng);
    tree
}

pub fn species_tree(n: usize, wide: bool, rng: &mut Rng) -> Tree {
    let mut labels: Vec<u32> = (0..n as u32).collect();
    rng.shuffle(&mut labels);
    rooted_tree(&labels, wide, rng).unrooted()
}

/// A rooted family with missing species, extra copies and supports, often near the order `0..n`.
pub fn family(n: usize, wide: bool, rng: &mut Rng) -> Tree {
    let missing = rng.u8(..8);
    let mut labels: Vec<u32> = (0..n as u32).filter(|_| rng.u8(..10) >= missing).collect();
    if rng.bool() {
        rng.shuffle(&mut labels);
    }
    for _ in 0..rng.usize(..4).max(usize::from(labels.is_empty())) {
        let at = rng.usize(..=labels.len());
        let twin = labels.get(at).copied().filter(|_| rng.bool());
        labels.insert(at, twin.unwrap_or(rng.u32(..n as u32)));
    }
    let mut tree = rooted_tree(&labels, wide, rng);
    for node in 1..tree.n_nodes() {
        if !tree.is_leaf(node) && rng.u8(..5) > 0 {
            tree.set_support(node, f32::from(rng.u8(..=100)));
        }
    }
    tree
}

pub fn families(n: usize, count: usize, rng: &mut Rng) -> Families {
    let trees = (0..count).map(|_| family(n, rng.bool(), rng).unrooted()).collect();
    let choices: &[f64] = if rng.bool() { &[1.0] } else { &[0.0, 0.1, 1.0 / 3.0, 1.0, 2.5, 17.0] };
    let weights = (0..count).map(|_| choices[rng.usize(..choices.len())]).collect();
    Families { n_species: n, trees, weights }
}

/// Gives most edges a length, now and then none, 0, a negative or a huge one.
pub fn add_lengths(tree: &mut Tree, rng: &mut Rng) {
    let odd = [f32::NAN, 0.0, -0.3, 1e-7, 300.0];
    for node in 1..tree.n_nodes() {
        let length = odd.get(rng.usize(..60)).copied().unwrap_or(0.02 + rng.f32());
        tree.set_length(node, length);
    }
}

pub fn rooted_species_tree(n: usize, rng: &mut Rng) -> RootedTree {
    let mut labels: Vec<u32> = (0..n as u32).collect();
    rng.shuffle(&mut labels);
    RootedTree::new(rooted_tree(&labels, false, rng))
}
