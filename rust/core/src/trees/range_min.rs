//! Range minima in constant time, from which least common ancestors follow.

#[derive(Clone, Debug, Default)]
pub struct RangeMin<T> {
    /// Row `r` holds the minima of the runs of 2^r values.
    rows: Vec<T>,
    width: usize,
}

impl<T: Ord + Copy> RangeMin<T> {
    pub fn new(rows: Vec<T>) -> Self {
        let mut table = Self { rows, width: 0 };
        table.add_rows();
        table
    }

    /// Starts again with other values, in the same memory.
    #[inline(always)]
    pub fn refill(&mut self, values: impl Iterator<Item = T>) {
        self.rows.clear();
        self.rows.extend(values);
        self.add_rows();
    }

    #[inline(always)]
    fn add_rows(&mut self) {
        let (width, rows) = (self.rows.len(), &mut self.rows);
        rows.reserve_exact(width * width.max(1).ilog2() as usize);
        let mut run = 1;
        while 2 * run <= width {
            let previous = rows.len() - width;
            rows.extend_from_within(previous..);
            let (lower, upper) = rows[previous..].split_at_mut(width);
            for (value, &ahead) in upper.iter_mut().zip(&lower[run..]) {
                *value = ahead.min(*value);
            }
            run *= 2;
        }
        self.width = width;
    }

    /// The least value in `start..end`, which must not be empty.
    #[inline(always)]
    pub fn min(&self, start: usize, end: usize) -> T {
        let row = (end - start).ilog2() as usize;
        let base = row * self.width;
        self.rows[base + start].min(self.rows[base + end - (1 << row)])
    }
}

/// Least common ancestors among nodes numbered in preorder.
#[derive(Clone, Debug)]
pub struct Ancestors(RangeMin<u32>);

impl Ancestors {
    pub fn new(parent: &[u32]) -> Self {
        Self(RangeMin::new(parent.to_vec()))
    }

    #[inline(always)]
    pub fn lca(&self, a: u32, b: u32) -> u32 {
        // Whether the two are one node cannot be predicted, so the table is asked either way.
        let (low, high) = (a.min(b) as usize, a.max(b) as usize);
        std::hint::select_unpredictable(a == b, a, self.0.min(high.min(low + 1), high + 1))
    }
}

const BLOCK: usize = 8;

/// The same in a sixth of the memory, for when thousands of large trees are held at once.
#[derive(Clone, Debug)]
pub enum CompactAncestors {
    Short(Blocks<u16>),
    Long(Blocks<u32>),
}

impl CompactAncestors {
    pub fn new(parent: &[u32]) -> Self {
        match u16::try_from(parent.len()) {
            Ok(_) => Self::Short(Blocks::new(parent.iter().map(|&parent| parent as u16))),
            Err(_) => Self::Long(Blocks::new(parent.iter().copied())),
        }
    }

    #[inline(always)]
    pub fn lca(&self, a: u32, b: u32) -> u32 {
        match self {
            Self::Short(blocks) => blocks.lca(a, b),
            Self::Long(blocks) => blocks.lca(a, b),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Blocks<T> {
    /// For each node: its parent, and the least parent from its block's start, and to its block's end.
    nodes: Vec<[T; 3]>,
    blocks: RangeMin<T>,
}

impl<T: Ord + Copy + Into<u32>> Blocks<T> {
    fn new(parents: impl Iterator<Item = T>) -> Self {
        let mut nodes: Vec<[T; 3]> = parents.map(|parent| [parent; 3]).collect();
        for block in nodes.chunks_mut(BLOCK) {
            (1..block.len()).for_each(|at| block[at][1] = block[at][1].min(block[at - 1][1]));
            (1..block.len())
                .rev()
                .for_each(|at| block[at - 1][2] = block[at - 1][2].min(block[at][2]));
        }
        let blocks = RangeMin::new(nodes.iter().step_by(BLOCK).map(|first| first[2]).collect());
        Self { nodes, blocks }
    }

    #[inline(always)]
    fn lca(&self, a: u32, b: u32) -> u32 {
        let (first, last) = (a.min(b) as usize + 1, a.max(b) as usize);
        if first / BLOCK >= last / BLOCK {
            let between = self.nodes[first..last + 1].iter();
            return between.fold(a.min(b), |least, node| least.min(node[0].into()));
        }
        let ends = self.nodes[first][2].min(self.nodes[last][1]);
        let inner = first / BLOCK + 1..last / BLOCK;
        if inner.is_empty() { ends } else { ends.min(self.blocks.min(inner.start, inner.end)) }
            .into()
    }
}
