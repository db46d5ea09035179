//! Each species' genes, with their names.

use crate::read::Texts;
use crate::reduce::families::Families;
use crate::reduce::samples::Samples;

#[derive(Clone, Copy, Debug)]
pub struct Gene {
    pub tree: u32,
    pub leaf: u32,
    /// Among its given tree's leaves.
    rank: u32,
}

/// The leaves' names, for the canonical trees.
#[derive(Clone, Copy)]
pub struct GeneNames<'a> {
    /// By given tree, and then by the rank of the leaf.
    pub names: &'a [Texts],
    pub given_trees: &'a [u32],
    pub given_nodes: &'a [Vec<u32>],
}

impl<'a> GeneNames<'a> {
    pub fn of(&self, gene: &Gene) -> &'a str {
        self.names[self.given_trees[gene.tree as usize] as usize].get(gene.rank as usize)
    }

    /// By family, and then in the order of the leaves. Of a family's samples only the first is read.
    pub fn by_species(&self, families: &Families, samples: &Samples) -> Vec<Vec<Gene>> {
        let (mut genes, mut ranks) = (vec![Vec::new(); families.n_species], Vec::new());
        let numbers = 0..samples.n_families(families.trees.len());
        let firsts = numbers.filter_map(|family| samples.trees_of(family).next());
        for number in firsts.filter(|&tree| families.weights[tree] > 0.0) {
            let (tree, given) = (&families.trees[number], &self.given_nodes[number]);
            let leaves = (0..tree.n_nodes()).filter(|&node| tree.is_leaf(node));
            ranks.clear();
            ranks.resize(tree.n_nodes() + 1, 0);
            leaves.clone().for_each(|leaf| ranks[given[leaf] as usize + 1] = 1);
            (1..ranks.len()).for_each(|node| ranks[node] += ranks[node - 1]);
            for leaf in leaves {
                let gene = Gene {
                    tree: number as u32,
                    leaf: leaf as u32,
                    rank: ranks[given[leaf] as usize],
                };
                genes[tree.label[leaf] as usize].push(gene);
            }
        }
        genes
    }
}
