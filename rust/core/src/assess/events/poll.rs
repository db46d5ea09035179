//! Putting questions to the families. Answers that the resamples will need again are kept.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use rayon::prelude::*;

use super::placement::{Question, QuestionKey, Vote};
use super::recipient::{Passage, PathsByDirection};
use super::resample::{Additive, ByGroup, Resample};
use super::sum::Sum;
use super::whole_families::WholeFamilies;
use crate::control::Control;
use crate::cpu::tuned;

/// Two copies that were placed at random would go in different directions this often, and two
/// that a duplication in the clade made, less often.
const PARTED_BY_CHANCE: f64 = 0.4;
/// A family's vote depends on the species that it draws. Few families draw several times each.
const ENOUGH_VOTES: usize = 1600;
const MOST_TURNS: usize = 4;
/// A family that has no clade of so many neighbouring questions is passed over for all of them at once.
const BATCH: usize = 16;
/// Up to this many batches are asked of one family after another, so that it is fetched once.
const BATCHES_TOGETHER: usize = 32;

/// The families' votes at one node. An *excess* is the first onward direction less the second.
#[derive(Clone, Copy, Debug, Default)]
pub struct Votes {
    pub weight: Sum,
    /// For each direction.
    pub back: f64,
    pub onward: [f64; 2],
    pub excess: Sum,
    /// The same among the clear quartets.
    pub clear: [f64; 2],
    pub clear_excess: Sum,
    /// Among the loci that have another copy in the direction back.
    pub paired_excess: Sum,
    /// Back, less each onward direction.
    pub back_excess: [Sum; 2],
    pub parted: f64,
    pub parted_beyond_chance: Sum,
    /// The families in which the clade has the most copies, and those in which each direction has.
    pub most_copies: [f64; 4],
    pub with_lengths: f64,
}

impl Votes {
    #[inline(always)]
    fn add(&mut self, vote: &Vote) {
        let [back, first, second] = vote.toward;
        self.weight.add(vote.weight);
        self.back += back;
        self.onward.add_times(&[first, second], 1.0);
        self.excess.add(first - second);
        self.clear.add_times(&vote.clear, 1.0);
        self.clear_excess.add(vote.clear[0] - vote.clear[1]);
        self.paired_excess.add(vote.paired[0] - vote.paired[1]);
        self.back_excess[0].add(back - first);
        self.back_excess[1].add(back - second);
        self.parted += vote.parted;
        self.parted_beyond_chance.add(vote.parted - PARTED_BY_CHANCE * vote.multi_copy);
        self.most_copies.add_times(&vote.most_copies, 1.0);
        self.with_lengths += if vote.has_lengths { vote.weight } else { 0.0 };
    }

    /// In shares of the families. The `weight` stays.
    pub fn as_shares(&self) -> Self {
        let share = if self.weight.total > 0.0 { 1.0 / self.weight.total } else { 0.0 };
        Self {
            weight: self.weight,
            back: share * self.back,
            onward: self.onward.map(|votes| share * votes),
            excess: self.excess.times(share),
            clear: self.clear.map(|votes| share * votes),
            clear_excess: self.clear_excess.times(share),
            paired_excess: self.paired_excess.times(share),
            back_excess: self.back_excess.map(|votes| votes.times(share)),
            parted: share * self.parted,
            parted_beyond_chance: self.parted_beyond_chance.times(share),
            most_copies: self.most_copies.map(|votes| share * votes),
            with_lengths: share * self.with_lengths,
        }
    }

    /// With the onward directions swapped.
    pub fn turned(&self) -> Self {
        fn swapped<T>([first, second]: [T; 2]) -> [T; 2] {
            [second, first]
        }
        Self {
            onward: swapped(self.onward),
            excess: self.excess.times(-1.0),
            clear: swapped(self.clear),
            clear_excess: self.clear_excess.times(-1.0),
            paired_excess: self.paired_excess.times(-1.0),
            back_excess: swapped(self.back_excess),
            ..*self
        }
    }

    /// How many families of equal weight would give shares as precise.
    pub fn n_families(&self) -> f64 {
        self.weight.z().powi(2)
    }
}

impl Additive for Votes {
    fn add_times(&mut self, other: &Self, times: f64) {
        self.weight.add_times(&other.weight, times);
        self.back += times * other.back;
        self.onward.add_times(&other.onward, times);
        self.excess.add_times(&other.excess, times);
        self.clear.add_times(&other.clear, times);
        self.clear_excess.add_times(&other.clear_excess, times);
        self.paired_excess.add_times(&other.paired_excess, times);
        (0..2).for_each(|k| self.back_excess[k].add_times(&other.back_excess[k], times));
        self.parted += times * other.parted;
        self.parted_beyond_chance.add_times(&other.parted_beyond_chance, times);
        self.most_copies.add_times(&other.most_copies, times);
        self.with_lengths += times * other.with_lengths;
    }
}

/// All that the families say to one question.
#[derive(Default)]
pub struct Answer {
    pub votes: ByGroup<Votes>,
    /// Each family that has an excess: its place among those drawn, and its excess among all quartets
    /// and among the clear ones.
    pub excesses: Vec<(usize, [f64; 2])>,
    paths: OnceLock<PathsByDirection>,
    /// Those that have been worked out, each with its way and its resample.
    passages: Mutex<Vec<(usize, Resample, Passage)>>,
}

type Kept = Arc<OnceLock<Arc<Answer>>>;

/// Questions that one thread asks of one family after another.
fn in_parts<T: Sync>(questions: &[T]) -> impl ParallelIterator<Item = &[T]> {
    let a_part = questions.len().div_ceil(2 * rayon::current_num_threads());
    questions.par_chunks(a_part.clamp(1, BATCH * BATCHES_TOGETHER)).with_max_len(1)
}

pub struct Poll<'a> {
    pub whole: &'a WholeFamilies,
    pub control: &'a Control,
    has_duplications: bool,
    kept: Mutex<HashMap<QuestionKey, Kept>>,
}

impl<'a> Poll<'a> {
    pub fn new(whole: &'a WholeFamilies, control: &'a Control) -> Self {
        let mut trees = whole.families.iter().flat_map(|family| &family.trees);
        let has_duplications = trees.any(|tree| !tree.duplications.is_empty());
        Self { whole, control, has_duplications, kept: Mutex::default() }
    }

    /// Gives `note` each question's sums, with the place and the vote of each family drawn for its clade.
    /// `turns` tells how often a family votes, from how many there are.
    fn ask_together<T: Default>(
        &self,
        (questions, turns): (&[&Question], impl Fn(usize) -> usize),
        note: impl Fn(&mut T, usize, &Vote),
    ) -> Vec<T> {
        let sums = |question: &&Question| {
            let n_drawn = self.whole.n_drawn_for(question.clade_species());
            (n_drawn, turns(n_drawn), T::default())
        };
        let (mut sums, mut buffer) = (Vec::from_iter(questions.iter().map(sums)), Vec::new());
        let drawn = |batch: &[&Question]| {
            self.whole.are_drawn_for(batch.iter().flat_map(|question| question.clade_species()))
        };
        let drawn: Vec<_> = questions.chunks(BATCH).map(drawn).collect();
        for (place, family) in self.whole.families.iter().enumerate() {
            if self.control.is_cancelled() {
                break;
            }
            let batches = questions.chunks(BATCH).zip(sums.chunks_mut(BATCH)).zip(&drawn);
            for ((questions, sums), _) in batches.filter(|(_, is_drawn)| is_drawn[place]) {
                tuned(
                    #[inline(always)]
                    || {
                        for (question, (n_drawn, turns, sums)) in questions.iter().zip(sums) {
                            if place < *n_drawn {
                                note(sums, place, &question.vote(family, *turns, &mut buffer));
                            }
                        }
                    },
                );
            }
        }
        sums.into_iter().map(|(.., sums)| sums).collect()
    }

    /// For very many questions, of which nothing is kept.
    pub fn survey(&self, questions: &[Question]) -> Vec<Votes> {
        self.control.start_pass(questions.len());
        let ask = |part: &[Question]| {
            let votes = self.ask_together(
                (&Vec::from_iter(part), |_| 1),
                #[inline(always)]
                |votes: &mut Votes, _, vote| votes.add(vote),
            );
            self.control.advance(part.len());
            votes
        };
        in_parts(questions).flat_map_iter(ask).collect()
    }

    fn kept(&self, question: &Question) -> Kept {
        let mut kept = self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        kept.entry(question.key(self.has_duplications)).or_default().clone()
    }

    pub fn answer(&self, question: &Question) -> Arc<Answer> {
        self.kept(question).get_or_init(|| self.ask(&[question]).swap_remove(0).into()).clone()
    }

    /// The same for several questions, of which the new ones are asked together.
    pub fn answers(&self, questions: &[Question]) -> Vec<Arc<Answer>> {
        let is_new = |question: &&Question| self.kept(question).get().is_none();
        in_parts(&Vec::from_iter(questions.iter().filter(is_new))).for_each(|part| {
            for (question, answer) in part.iter().zip(self.ask(part)) {
                self.kept(question).get_or_init(|| answer.into());
            }
        });
        questions.iter().map(|question| self.answer(question)).collect()
    }

    fn ask(&self, questions: &[&Question]) -> Vec<Answer> {
        let turns = |n_families: usize| (ENOUGH_VOTES / n_families.max(1)).clamp(1, MOST_TURNS);
        self.ask_together(
            (questions, turns),
            #[inline(always)]
            |answer: &mut Answer, place, vote| {
                answer.votes.of(place).add(vote);
                let excess = [vote.toward[1] - vote.toward[2], vote.clear[0] - vote.clear[1]];
                answer.excesses.extend((excess != [0.0; 2]).then_some((place, excess)));
            },
        )
    }

    /// What the lengths say of the genes that take the onward direction `way`.
    pub fn passage(&self, question: &Question, way: usize, resample: &Resample) -> Passage {
        let measure = || {
            let drawn = &self.whole.families[..self.whole.n_drawn_for(question.clade_species())];
            let numbered = drawn.iter().enumerate();
            PathsByDirection::new(
                numbered.flat_map(|(place, answer)| question.paths(answer, place)),
            )
        };
        let answer = self.answer(question);
        let known = || answer.passages.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().iter().find(|found| found.0 == way && found.1 == *resample) {
            return found.2;
        }
        let passage = answer.paths.get_or_init(measure).passage(way, resample);
        known().push((way, *resample, passage));
        passage
    }
}
