//! Walking away from a clade's own place, for as long as one direction gets more than its share.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use rayon::prelude::*;

use super::placement::Question;
use super::poll::{Poll, Votes};
use super::pruned::{Fork, Pruned, Step};
use super::recipient::Passage;
use super::resample::Resample;
use super::sum::Sum;

/// A walk goes on while the excess is this many standard errors. The whole path is tested later.
const STANDARD_ERRORS_TO_GO_ON: f64 = 2.5;

/// Which quartets an excess is counted among.
#[derive(Clone, Copy, Debug)]
pub enum Among {
    All,
    Clear,
}

/// A node that a clade's genes were asked about.
#[derive(Clone, Copy, Debug)]
pub struct Visit {
    pub fork: Fork,
    /// Which of its onward directions is taken.
    pub way: usize,
    /// In shares of the families, with that direction first.
    pub votes: Votes,
}

impl Visit {
    pub fn step(&self) -> Step {
        self.fork.onward[self.way]
    }

    /// The same visit, taking the other way.
    pub fn turned(&self) -> Self {
        Self { way: 1 - self.way, votes: self.votes.turned(), ..*self }
    }

    /// The excess, and the shares of the way taken and of the other one.
    pub fn among(&self, quartets: Among) -> (Sum, [f64; 2]) {
        match quartets {
            Among::All => (self.votes.excess, self.votes.onward),
            Among::Clear => (self.votes.clear_excess, self.votes.clear),
        }
    }

    fn goes_on(&self) -> bool {
        self.votes.excess.z() >= STANDARD_ERRORS_TO_GO_ON
    }
}

/// A clade, and the tree with it and without it.
#[derive(Clone)]
pub struct Subject<'a> {
    pub clade: usize,
    pub with_clade: Pruned<'a>,
    pub rest: Pruned<'a>,
}

impl<'a> Subject<'a> {
    pub fn new(clade: usize, with_clade: Pruned<'a>) -> Self {
        Self { clade, rest: with_clade.without(clade), with_clade }
    }

    pub fn question(&self, fork: Fork) -> Question<'_> {
        Question::new(&self.with_clade, &self.rest, self.clade, fork)
    }

    /// The two ways along the branch on which the clade sits.
    pub fn home(&self) -> Option<[Step; 2]> {
        let out = Step { from: self.clade, to: self.rest.tree.parent(self.clade) };
        Some(self.rest.fork_after(out).ok()?.onward)
    }
}

/// One of the two walks from a clade's own place.
#[derive(Clone, Debug, Default)]
pub struct Walk {
    /// The nodes that had an excess.
    pub path: Vec<Visit>,
    /// The first node, whether it had one or not.
    pub first: Option<Visit>,
}

#[derive(Clone, Copy)]
pub struct Walker<'a> {
    pub poll: &'a Poll<'a>,
    /// The families that vote. Without one all do, and the poll keeps no answer.
    pub resample: Option<&'a Resample>,
}

impl Walker<'_> {
    /// Takes the `way` of each node if it is given, and else the one with more votes.
    pub fn visit(&self, asked: &[(&Subject, Fork, Option<usize>)]) -> Vec<Visit> {
        let questions: Vec<_> = asked
            .par_iter()
            .with_min_len(16)
            .map(|(subject, fork, _)| subject.question(*fork))
            .collect();
        let votes = match self.resample {
            None => self.poll.survey(&questions),
            Some(drawn) => self
                .poll
                .answers(&questions)
                .iter()
                .map(|answer| answer.votes.total(drawn))
                .collect(),
        };
        let visit = |(&(_, fork, way), votes): (&(_, Fork, Option<usize>), Votes)| {
            let first_way = Visit { fork, way: 0, votes: votes.as_shares() };
            let is_first = way.map_or(votes.excess.total >= 0.0, |way| way == 0);
            if is_first { first_way } else { first_way.turned() }
        };
        asked.iter().zip(votes).map(visit).collect()
    }

    /// Walks from each of the steps, all at one pace.
    fn walk_from(&self, starts: &[(&Subject, Step)]) -> Vec<Walk> {
        let mut walks = vec![Walk::default(); starts.len()];
        let mut going: Vec<(usize, Step)> =
            starts.iter().map(|start| start.1).enumerate().collect();
        while !going.is_empty() {
            let next_fork = |&(index, step): &(usize, Step)| {
                let subject = starts[index].0;
                Some((index, (subject, subject.rest.fork_after(step).ok()?, None)))
            };
            let (indices, asked): (Vec<_>, Vec<_>) = going.iter().filter_map(next_fork).unzip();
            going.clear();
            for (index, visit) in indices.into_iter().zip(self.visit(&asked)) {
                walks[index].first.get_or_insert(visit);
                if visit.goes_on() {
                    walks[index].path.push(visit);
                    going.push((index, visit.step()));
                }
            }
        }
        walks
    }

    /// Both walks of each subject. Each must have a [`Subject::home`].
    pub fn walk(&self, subjects: &[Subject]) -> Vec<[Walk; 2]> {
        let ways =
            |subject| Subject::home(subject).into_iter().flatten().map(move |way| (subject, way));
        let walks = self.walk_from(&subjects.iter().flat_map(ways).collect::<Vec<_>>());
        walks.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect()
    }

    fn drawn(&self) -> &Resample {
        self.resample.unwrap_or(&Resample::ALL)
    }

    pub fn passage(&self, subject: &Subject, visit: &Visit) -> Passage {
        self.poll.passage(&subject.question(visit.fork), visit.way, self.drawn())
    }

    /// Each drawn family's parts in the sums of the excesses along the path, among all quartets and among
    /// the clear ones.
    pub fn by_family(&self, subject: &Subject, path: &[Visit]) -> Vec<[f64; 2]> {
        let mut parts = vec![[0.0; 2]; self.poll.whole.families.len()];
        for Visit { fork, way, votes } in path {
            let share = if *way == 0 { 1.0 } else { -1.0 } / votes.weight.total;
            for &(place, excess) in &self.poll.answer(&subject.question(*fork)).excesses {
                (0..2).for_each(|k| parts[place][k] += share * excess[k]);
            }
        }
        parts
    }

    /// The sums of those parts.
    pub fn excesses(&self, subject: &Subject, path: &[Visit]) -> [Sum; 2] {
        let mut sums = [Sum::default(); 2];
        for (place, parts) in self.by_family(subject, path).into_iter().enumerate() {
            (0..2).for_each(|k| sums[k].add_often(parts[k], self.drawn().times(place)));
        }
        sums
    }
}
