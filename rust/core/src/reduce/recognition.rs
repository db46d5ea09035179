//! Whether a species' different labels are individuals, or copies of a gene.
//!
//! Individuals recur across the families, but so do numbered copies (`ash_1`, `ash_2`) and phased
//! subgenomes (`wheat_A`, `wheat_B`). Numbered copies grow rarer with their number, and none comes
//! without all those before it. Subgenomes and old copies keep apart.
//!
//! The manual: `docs/method.md#individuals`.

use std::cmp::Reverse;

use super::drawn::trees_to_check;
use super::individuals::Individuals;
use super::kinship::{Comparisons, Kinship, kinships};
use super::samples::Samples;

/// A species in fewer families says nothing of its labels.
const FEWEST_FAMILIES: u32 = 5;
/// A species' median individual is in at least this share of the families that have the species.
const RECURS: f64 = 0.25;
/// Labels keep apart if another species is the nearer this much more often than their own. Copies
/// from a doubling that species share give a half, and individuals give 0 or less.
const APART: f64 = 0.25;
/// Individuals whose path is over half of that to the next species have parted less than one
/// coalescent unit ago, and so cannot be each other's nearest this surely.
const ALWAYS_TOGETHER: f64 = 0.8;
const STANDARD_ERRORS: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LabelKind {
    /// The labels hardly recur, or no species has two in one family.
    Genes,
    Individuals,
    /// They are numbered within each family, or most are rare.
    Numbered,
    Apart,
    /// They are each other's nearest, but too far apart for individuals of one population.
    Lineages,
    Unclear,
}

/// A label that sits with another species, family after family.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stray {
    pub individual: u32,
    pub sits_with: u32,
    /// Of the families, those in which that species is nearer to it than any other of its own.
    pub share: f64,
}

pub struct Recognition {
    pub verdict: LabelKind,
    /// The two commonest labels of a species that bears the verdict out, or else of any.
    pub example: Option<[u32; 2]>,
    pub strays: Vec<Stray>,
    /// The species whose labels are [`LabelKind::Lineages`].
    pub two_lineages: Vec<u32>,
}

/// In which families a species has which of its labels.
#[derive(Clone, Default)]
struct Presence {
    /// The commonest first.
    labels: Vec<u32>,
    families: u32,
    with_several: u32,
    /// Those that lack some label, and those that have a rarer one without a commoner.
    incomplete: u32,
    out_of_order: u32,
    repeats_a_label: bool,
}

/// For each species; and for each label, its families.
fn presences(individuals: &Individuals, trees: &[usize]) -> (Vec<Presence>, Vec<u32>) {
    let Individuals { families, species_of, n_species } = individuals;
    let mut counts = vec![0; species_of.len()];
    let mut found = vec![Presence::default(); *n_species];
    let species = |label: u32| species_of[label as usize] as usize;
    let labels_of = |&tree: &usize| {
        let mut labels: Vec<u32> = families.trees[tree].leaf_labels().collect();
        labels.sort_unstable_by_key(|&label| (species(label), label));
        for copies in labels.chunk_by(|a, b| a == b) {
            counts[copies[0] as usize] += 1;
            found[species(copies[0])].repeats_a_label |= copies.len() > 1;
        }
        labels.dedup();
        labels
    };
    let by_tree: Vec<Vec<u32>> = trees.iter().map(labels_of).collect();
    let mut order: Vec<u32> =
        (0..counts.len() as u32).filter(|&label| counts[label as usize] > 0).collect();
    order.sort_by_key(|&label| Reverse(counts[label as usize]));
    let mut rank = vec![0; counts.len()];
    for label in order {
        rank[label as usize] = found[species(label)].labels.len();
        found[species(label)].labels.push(label);
    }
    for present in
        by_tree.iter().flat_map(|labels| labels.chunk_by(|&a, &b| species(a) == species(b)))
    {
        let presence = &mut found[species(present[0])];
        presence.families += 1;
        presence.with_several += u32::from(present.len() > 1);
        presence.incomplete += u32::from(present.len() < presence.labels.len());
        presence.out_of_order +=
            u32::from(present.iter().any(|&label| rank[label as usize] >= present.len()));
    }
    (found, counts)
}

fn verdict_on_species(presence: &Presence, counts: &[u32], kinships: &[Kinship]) -> LabelKind {
    let mean = |value: fn(&Kinship) -> f64| {
        let labels = presence.labels.iter().map(|&label| &kinships[label as usize]);
        let weight = |kinship: &Kinship| f64::from(kinship.against_one.count);
        labels.clone().map(|kinship| weight(kinship) * value(kinship)).sum::<f64>()
            / labels.map(weight).sum::<f64>()
    };
    let apart = mean(|kinship| kinship.against_one.mean());
    let median = counts[presence.labels[presence.labels.len() / 2] as usize];
    let may_be_numbered =
        presence.incomplete > 0 && presence.out_of_order == 0 && !presence.repeats_a_label;
    let are_lineages = apart < -ALWAYS_TOGETHER
        && mean(|kinship| kinship.paths[0]) > mean(|kinship| kinship.paths[1]) / 2.0;
    if f64::from(median) < RECURS * f64::from(presence.families) {
        LabelKind::Numbered
    } else if apart >= APART {
        LabelKind::Apart
    } else if may_be_numbered || presence.families < FEWEST_FAMILIES {
        LabelKind::Unclear
    } else if are_lineages {
        LabelKind::Lineages
    } else {
        LabelKind::Individuals
    }
}

/// The species of one study are labelled alike, so the clear ones speak for the others.
fn verdict_on_study(verdicts: &[LabelKind]) -> LabelKind {
    let count = |kind| verdicts.iter().filter(|&&other| other == kind).count();
    let [individuals, numbered, apart] =
        [LabelKind::Individuals, LabelKind::Numbered, LabelKind::Apart].map(count);
    let (copies, unclear) =
        (numbered + apart, count(LabelKind::Unclear) + count(LabelKind::Lineages));
    if individuals > 0 && individuals >= 2 * copies && 4 * individuals >= unclear {
        LabelKind::Individuals
    } else if copies >= 2 * individuals && 4 * copies >= unclear {
        if apart > numbered { LabelKind::Apart } else { LabelKind::Numbered }
    } else {
        LabelKind::Unclear
    }
}

fn exceeds(comparisons: Comparisons, level: f64) -> bool {
    comparisons.mean() - STANDARD_ERRORS * comparisons.standard_error() > level
}

/// A hybrid's alleles sit with other species too, but each with either parent by turns.
///
/// Where two individuals keep apart, both seem astray. Then one that mixes with the other species' own
/// individuals is the stray.
fn strays(labels: &[u32], kinships: &[Kinship]) -> Vec<Stray> {
    let of = |label: &u32| &kinships[*label as usize];
    let is_astray = |label: &u32| {
        exceeds(of(label).against_all, APART) && exceeds(of(label).than_its_own, APART)
    };
    let mut found: Vec<u32> = labels.iter().copied().filter(is_astray).collect();
    let mixes = |label: &u32| {
        of(label).among_neighbors.count > 0 && of(label).among_neighbors.mean() > -APART
    };
    if found.len() == labels.len() && found.iter().any(mixes) {
        found.retain(mixes);
    }
    let stray = |individual: u32| {
        let Kinship { neighbor, against_all: Comparisons { count, won, .. }, .. } =
            *of(&individual);
        Some(Stray { individual, sits_with: neighbor?, share: f64::from(won) / f64::from(count) })
    };
    found.into_iter().filter_map(stray).collect()
}

pub fn recognize(individuals: &Individuals, samples: &Samples) -> Recognition {
    let trees = trees_to_check(&individuals.families, samples, &individuals.species_of);
    let (mut presences, counts) = presences(individuals, &trees);
    let recurs = |presence: &Presence| {
        let commonest = counts[presence.labels[0] as usize];
        commonest > 1 && f64::from(commonest) >= RECURS * f64::from(presence.families)
    };
    presences.retain(|presence| presence.with_several > 0 && recurs(presence));
    if presences.is_empty() {
        return Recognition {
            verdict: LabelKind::Genes,
            example: None,
            strays: Vec::new(),
            two_lineages: Vec::new(),
        };
    }
    let kinships = kinships(individuals, &trees);
    let verdicts: Vec<LabelKind> =
        presences.iter().map(|presence| verdict_on_species(presence, &counts, &kinships)).collect();
    let verdict = verdict_on_study(&verdicts);
    let example =
        &presences[verdicts.iter().position(|&other| other == verdict).unwrap_or(0)].labels;
    let species = || presences.iter().map(|presence| &presence.labels).zip(&verdicts);
    let mut strays: Vec<_> = species().map(|(labels, _)| strays(labels, &kinships)).collect();
    strays.retain(|suspects| !suspects.is_empty());
    // No laboratory mixes up most of its species. Their labels are copies from an old doubling.
    if 2 * strays.len() > individuals.n_species {
        strays.clear();
    }
    let lineages = species().filter(|entry| *entry.1 == LabelKind::Lineages);
    Recognition {
        verdict,
        example: Some([example[0], example[1]]),
        strays: strays.concat(),
        two_lineages: lineages
            .map(|(labels, _)| individuals.species_of[labels[0] as usize])
            .collect(),
    }
}
