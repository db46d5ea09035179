//! Which of the four sides of a fork received the genes, as the paths between them show.
//!
//! Only the recipient's genes have two histories. So the paths among the other three are as long in
//! the families that follow the second parent as in those that follow the first.

/// The recipient's removal must leave less than this share of the change that any other's leaves.
const MOST_LEFT: f64 = 0.5;
/// And the difference must be this many standard errors.
const STANDARD_ERRORS: f64 = 3.0;
/// Genes are nearer if they are so in three pairs of families out of four.
const NEARER: f64 = 0.5;

/// The pairs among a clade and the three directions of a fork.
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The paths of one quartet, in the order of [`PAIRS`], over its family's rate.
pub type Paths = [f32; 6];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recipient {
    Clade,
    /// The lineage that its genes are drawn toward.
    Toward,
    /// Its sister, or the third direction: the two lineages only seem to exchange genes.
    Neither,
}

/// What the lengths say of an excess.
#[derive(Clone, Copy, Debug, Default)]
pub struct Passage {
    /// `None` if they do not tell.
    pub recipient: Option<Recipient>,
    /// Whether the clade's genes are nearer to the other lineage's where they are drawn toward it. They
    /// are not if long branches attract, if paralogs hide, or if the parent is unsampled.
    pub is_nearer: bool,
}

impl Passage {
    pub fn names_the_clade(self) -> bool {
        self.recipient == Some(Recipient::Clade) && self.is_nearer
    }
}

/// The share of the pairs in which the first is greater, less that in which the second is.
pub fn rank_difference(first: impl Iterator<Item = f32>, second: impl Iterator<Item = f32>) -> f64 {
    let mut second: Vec<f32> = second.collect();
    second.sort_unstable_by(f32::total_cmp);
    let (mut sum, mut n_pairs) = (0.0, 0.0);
    for value in first {
        let below = second.partition_point(|&other| other < value);
        let above = second.len() - second.partition_point(|&other| other <= value);
        sum += below as f64 - above as f64;
        n_pairs += second.len() as f64;
    }
    sum / n_pairs
}

/// From at most one quartet a family on each side: those that put the clade at its own place, and
/// those that put it toward the second.
pub fn passage(at_home: &[Paths], away: &[Paths]) -> Passage {
    if at_home.is_empty() || away.is_empty() {
        return Passage::default();
    }
    let shortened: [f64; 6] = std::array::from_fn(|pair| {
        rank_difference(at_home.iter().map(|own| own[pair]), away.iter().map(|own| own[pair]))
    });
    let left_without = |side: usize| {
        let others = PAIRS.iter().zip(shortened).filter(|(pair, _)| !pair.contains(&side));
        (others.map(|(_, change)| change.abs()).fold(0.0, f64::max), side)
    };
    let mut left = [0, 1, 2, 3].map(left_without);
    left.sort_by(|a, b| a.0.total_cmp(&b.0));
    let [(least, side), (next, _), ..] = left;
    let error = ((1.0 / at_home.len() as f64 + 1.0 / away.len() as f64) / 3.0).sqrt();
    let is_plain = least < MOST_LEFT * next && next - least >= STANDARD_ERRORS * error;
    let recipient = match side {
        0 => Recipient::Clade,
        2 => Recipient::Toward,
        _ => Recipient::Neither,
    };
    let is_nearer = shortened[1] >= NEARER.max(STANDARD_ERRORS * error);
    Passage { recipient: is_plain.then_some(recipient), is_nearer }
}
