//! One tree's text within a file, with what the file says of it elsewhere.

use std::borrow::Cow;
use std::sync::Arc;

use foldhash::HashMap;

use super::error::Fault;
use super::lexer::Cursor;

/// Trees take far more memory than the text of a tiny one, so the size limit alone is not enough.
pub const MAX_TREES: usize = 5_000_000;

pub struct Statement<'a> {
    pub cursor: Cursor<'a>,
    pub name: Option<String>,
    pub translation: Option<Arc<Translation<'a>>>,
    /// Comments on the tree that stand before its text.
    pub comments: Vec<&'a str>,
}

impl<'a> Statement<'a> {
    pub fn bare(cursor: Cursor<'a>) -> Self {
        Self { cursor, name: None, translation: None, comments: Vec::new() }
    }
}

/// BEAST 2 and others put names in double quotes, which NEXUS itself does not have.
pub fn without_double_quotes(name: Cow<'_, str>) -> Cow<'_, str> {
    match name {
        Cow::Borrowed(text) if text.len() > 2 && text.starts_with('"') && text.ends_with('"') => {
            text[1..text.len() - 1].into()
        }
        name => name,
    }
}

#[derive(Default)]
pub struct Translation<'a> {
    pub names: HashMap<Cow<'a, str>, Cow<'a, str>>,
    /// Whether the file has a TRANSLATE table, which must then cover every numbered leaf.
    pub explicit: bool,
    /// The species of genes, where the file lists them apart from the tree. `None` for an ID that it
    /// lists in two species.
    pub species: HashMap<&'a str, Option<&'a str>>,
}

impl<'a> Translation<'a> {
    /// A leaf may be a taxon's name or its number in the TAXA block; a name wins.
    pub fn of_taxa(taxa: &[Cow<'a, str>]) -> Self {
        let numbers = (1..)
            .zip(taxa)
            .map(|(number, name): (u32, _)| (number.to_string().into(), name.clone()));
        let names = taxa.iter().map(|name| (name.clone(), name.clone()));
        Self { names: numbers.chain(names).collect(), ..Self::default() }
    }

    pub fn add_gene(&mut self, id: &'a str, species: &'a str) {
        let known = self.species.entry(id).or_insert(Some(species));
        *known = known.filter(|&earlier| earlier == species);
    }

    /// By a leaf's name, or else by the gene that its annotation names.
    pub fn species_of(&self, name: &str, gene: Option<&str>) -> Result<Option<&'a str>, Fault> {
        let listed = [Some(name), gene].map(|id| self.species.get(id?).copied());
        match listed.into_iter().flatten().reduce(Option::or) {
            Some(None) => Err(Fault::SharedId(name.into())),
            found => Ok(found.flatten()),
        }
    }

    pub fn apply(&self, label: Cow<'a, str>) -> Result<Cow<'a, str>, Fault> {
        let label = without_double_quotes(label);
        let numbered = || label.bytes().all(|byte| byte.is_ascii_digit());
        match self.names.get(&label) {
            Some(name) => Ok(name.clone()),
            None if self.explicit
                && numbered()
                && !self.names.values().any(|name| *name == label) =>
            {
                Err(Fault::Untranslated(label.into()))
            }
            None => Ok(label),
        }
    }
}
