//! One pass over the families for all the questions.

use super::questions::{Part, Question};
use crate::reduce::subtrees::Subtree;
use crate::search::quartets::nearest::{DECAY, Group, WIDTH};
use crate::search::quartets::tally::{Tally, add};
use crate::search::quartets::votes::Voters;
use crate::search::quartets::weigh;

/// A lead of less than this share of a family's votes is rounding.
const ROUNDING: f64 = 1e-5;

/// On one hypothesis.
#[derive(Clone)]
pub struct Answer {
    /// For each question.
    pub tallies: Vec<Tally>,
    /// The families that voted, each with its lead for the hypothesis over the better rival.
    pub leads: Vec<(usize, f64)>,
}

/// For each species, its first tips in a subtree by their turns; 0 where there is none.
struct TipsBySpecies(Vec<[u16; WIDTH]>);

impl TipsBySpecies {
    fn set(&mut self, subtree: &Subtree, is_present: bool) {
        for (at, tip) in (1..=u16::MAX).zip(&subtree.tips[1..]) {
            if let Some(place) = self.0[usize::from(tip.species)].get_mut(usize::from(tip.turn)) {
                *place = if is_present { at } else { 0 };
            }
        }
    }

    /// The nearest tips of a part, weighted as in a branch's votes.
    fn group(&self, part: &Part) -> Option<Group> {
        let mut present = part.iter().filter(|entry| self.0[entry.0 as usize][0] > 0).peekable();
        let (least_steps, mut group) = (present.peek()?.1, Group { len: 0, ..Group::ROOT });
        for &(species, steps) in present {
            let tips = &self.0[species as usize][..WIDTH - group.len];
            let n_tips = tips.iter().take_while(|&&tip| tip > 0).count();
            for &tip in &tips[..n_tips] {
                let weight = DECAY.powi((steps - least_steps) as i32) / n_tips as f32;
                (group.tips[group.len], group.weights[group.len]) = (tip, weight);
                group.len += 1;
            }
            if group.len == WIDTH {
                break;
            }
        }
        group.without(|_| false)
    }

    fn groups(&self, [a, b, c, d]: &[Part; 4]) -> Option<[Group; 4]> {
        Some([self.group(a)?, self.group(b)?, self.group(c)?, self.group(d)?])
    }
}

/// `asked` has the questions of each hypothesis.
pub fn ask(asked: &[Vec<Question>], n_species: usize, voters: &Voters) -> Vec<Answer> {
    let blank = |questions: &Vec<Question>| Answer {
        tallies: vec![Tally::default(); questions.len()],
        leads: Vec::new(),
    };
    let questions: Vec<&Question> = asked.iter().flatten().collect();
    let start =
        || (Vec::from_iter(asked.iter().map(blank)), TipsBySpecies(vec![[0; WIDTH]; n_species]));
    let runs = voters.in_runs(
        n_species.max(questions.len()),
        start,
        |(answers, tips), indexed, number| {
            let mut votes = vec![[0.0; 3]; questions.len()];
            for (_, family, weight) in voters.trees_of(number) {
                for subtree in &family.subtrees {
                    tips.set(subtree, true);
                    indexed.mrca_depths.load(subtree);
                    for (question, votes) in questions.iter().zip(&mut votes) {
                        if let Some(groups) = tips.groups(&question.parts) {
                            add(
                                votes,
                                weigh::votes(family, subtree, &indexed.mrca_depths, &groups),
                                weight,
                            );
                        }
                    }
                    tips.set(subtree, false);
                }
            }
            let mut votes = votes.into_iter();
            for answer in answers {
                let (mut lead, mut total) = (0.0, 0.0);
                for (tally, [first, second, third]) in answer.tallies.iter_mut().zip(&mut votes) {
                    tally.add_family([first, second, third]);
                    (lead, total) =
                        (lead + first - second.max(third), total + first + second + third);
                }
                answer.leads.extend((f64::abs(lead) > ROUNDING * total).then_some((number, lead)));
            }
        },
    );
    let mut all: Vec<Answer> = asked.iter().map(blank).collect();
    for (answers, _) in runs {
        for (total, answer) in all.iter_mut().zip(answers) {
            total
                .tallies
                .iter_mut()
                .zip(&answer.tallies)
                .for_each(|(total, more)| total.merge(more));
            total.leads.extend(answer.leads);
        }
    }
    all
}
