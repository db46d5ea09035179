//! The verdict on a clade whose genes lie in two places. The manual has these rules as a table.
//!
//! The manual: `docs/event-tests.md#second-parents`.

use super::recipient::Recipient;
use super::sum::SIGNIFICANCE;

/// In substitutions a site: such genes hardly align. Bread wheat's parents are 0.06 apart.
const TOO_FAR_TO_CROSS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SignalCause {
    Hybrid,
    Allopolyploid,
    /// Between the clade and a lineage one node away.
    GeneFlow,
    /// The two lineages exchanged genes, and the data do not say which received them.
    UnknownDirection,
    /// Errors that the gene trees share could give the signal.
    LongBranches,
    /// The genes lie in one place, which is not the tree's.
    Misplaced,
    /// The two lineages could not cross: the signal is bias, or transfer.
    TooFar,
    /// It is an event in too few resamples.
    Unsteady,
}

impl SignalCause {
    pub fn is_event(self) -> bool {
        matches!(self, Self::Hybrid | Self::Allopolyploid | Self::GeneFlow)
    }

    /// Whether the clade's genes would give other clades a signal.
    pub fn misleads(self) -> bool {
        matches!(self, Self::Hybrid | Self::Allopolyploid | Self::Misplaced)
    }
}

/// What was measured along the path from a clade's own place to its second.
#[derive(Clone, Copy, Debug)]
pub struct Evidence {
    pub p_value: f64,
    /// Whether loci have a copy in each place.
    pub has_both_copies: bool,
    /// Whether the lengths show that the clade received genes, and that those lie nearer to the donor's.
    pub is_named_by_lengths: bool,
    /// The side that the lengths point to at the node with the greatest excess, if any.
    pub recipient: Option<Recipient>,
    pub n_nodes: usize,
    /// Those whose excess long branches would not give.
    pub n_firm_nodes: usize,
    /// Whether the greatest excess is surely one-sided.
    pub is_one_sided: bool,
    /// Whether some families keep the clade at the tree's own place.
    pub has_own_place: bool,
    pub ends_rootward: bool,
    /// Whether the signal survives leaving out each clade along the path, and meets no marked clade's path.
    pub stands_alone: bool,
    /// The path between the two lineages, if the lengths are substitutions a site.
    pub substitutions: Option<f64>,
}

impl Evidence {
    /// Copies and lengths mark the recipient itself. Topologies alone may point to its neighbour.
    pub fn marks_the_clade(&self) -> bool {
        self.has_both_copies || self.is_named_by_lengths
    }

    pub fn verdict(&self) -> SignalCause {
        let is_firm = self.marks_the_clade() || self.n_firm_nodes >= self.n_nodes.min(2);
        let is_plain_step = self.n_nodes == 1 && self.is_one_sided && !self.ends_rootward;
        match self.recipient {
            _ if self.p_value > SIGNIFICANCE || !is_firm => SignalCause::LongBranches,
            _ if !self.marks_the_clade() && !self.has_own_place => SignalCause::Misplaced,
            _ if self.substitutions.is_some_and(|path| path > TOO_FAR_TO_CROSS) => {
                SignalCause::TooFar
            }
            _ if self.has_both_copies => SignalCause::Allopolyploid,
            _ if self.is_named_by_lengths => SignalCause::Hybrid,
            None | Some(Recipient::Clade) if self.stands_alone => SignalCause::Hybrid,
            Some(Recipient::Neither) => SignalCause::UnknownDirection,
            _ if is_plain_step => SignalCause::GeneFlow,
            _ => SignalCause::UnknownDirection,
        }
    }
}
