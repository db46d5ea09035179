//! The leaves' own names, which may be those of individuals, kept beside the labels that give their
//! species.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use foldhash::HashMap;

use super::labels::{Label, Labels};
use super::species_rule::Fields;
use crate::trees::tree::NONE;

/// More names than this, twice the most species, are those of genes, unless the user says otherwise.
const MOST_GUESSED: usize = 100_000;

/// One list of names for all the files of a run. The threads add to it in any order.
#[derive(Debug, Default)]
pub struct Roster {
    /// The part of a name that is the individual's, if not all of it.
    field: Option<Fields>,
    /// Whether the user said that there are individuals.
    is_given: bool,
    /// Whether only a tag can make a leaf's species other than its name.
    needs_tag: bool,
    numbers: Mutex<HashMap<Box<str>, u32>>,
    is_given_up: AtomicBool,
}

impl Roster {
    pub fn new(field: Option<Fields>, is_given: bool, needs_tag: bool) -> Self {
        Self { field, is_given, needs_tag, ..Self::default() }
    }

    /// The number of the leaf's individual among the names `met` so far; `NONE` if it names none.
    #[inline]
    pub fn meet(&self, label: Label, met: &mut Labels) -> u32 {
        let name = self.field.as_ref().map_or(Some(label.name), |field| field.of(label.name));
        let name = name.filter(|name| !name.is_empty() && (label.tag.is_some() || !self.needs_tag));
        name.map_or(NONE, |name| met.number(Label::new(name, None)))
    }

    pub fn is_given_up(&self) -> bool {
        self.is_given_up.load(Relaxed)
    }

    /// Adds the names that were `met`, and gives the `leaves` their numbers here.
    pub fn enrol<'a>(&self, met: &Labels, leaves: impl Iterator<Item = &'a mut Vec<u32>>) {
        let mut numbers = self.numbers.lock().unwrap_or_else(PoisonError::into_inner);
        if met.count() == 0 || self.is_given_up() {
            return leaves.for_each(|of_tree| *of_tree = Vec::new());
        }
        let number = |label: Label| {
            let next = numbers.len() as u32;
            numbers
                .get(label.name)
                .copied()
                .unwrap_or_else(|| *numbers.entry(label.name.into()).or_insert(next))
        };
        let renumbered: Vec<u32> = met.iter().map(number).collect();
        self.is_given_up.store(!self.is_given && numbers.len() > MOST_GUESSED, Relaxed);
        drop(numbers);
        leaves
            .flatten()
            .for_each(|leaf| *leaf = renumbered.get(*leaf as usize).copied().unwrap_or(NONE));
    }

    /// By number.
    pub fn names(&self) -> Vec<Box<str>> {
        let numbers = self.numbers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut names = vec![Box::default(); numbers.len()];
        numbers.iter().for_each(|(name, &number)| names[number as usize] = name.clone());
        names
    }
}
