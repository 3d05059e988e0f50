//! What each sort of edge adds to the node under way.

use super::maps::{FOR_CLOSED, SlotMap, target};
use super::stored::{BLOCKS, JUST_CLOSED, SlotBits, Stored};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Pending};
use crate::engine::gaps::vectors::arena::Nodes;
use crate::engine::gaps::vectors::blocks::{Block, PER_WORD, Ring};
use crate::engine::gaps::vectors::kernel::Header;
use crate::engine::gaps::vectors::layout::Operation;
use crate::engine::gaps::vectors::space::{CLOSED, Space};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// So many edges before it is needed, so many lines of a part are fetched into the cache.
const EDGES_AHEAD: usize = 4;
const LINES_FETCHED: usize = 4;
/// A node with more blocks than that mostly has large parts too, so more of their lines follow a little later.
const LINES_FETCHED_IF_LARGE: usize = 9;

/// The node under way.
pub(super) struct Sum<'a> {
    pub header: Header,
    pub nonzero: SlotBits,
    /// Those that are not present are zero, except for the last, which is no part of the node.
    pub blocks: &'a mut [Block; BLOCKS],
    /// How many blocks of ends its joins have paired, and how many numbers its operations have moved.
    pub paired: usize,
    pub moved: usize,
}

impl<'a> Sum<'a> {
    #[inline(always)]
    pub fn new(blocks: &'a mut [Block; BLOCKS]) -> Self {
        Self { header: Header::default(), nonzero: JUST_CLOSED, blocks, paired: 0, moved: 0 }
    }

    /// Adds `factor` times the numbers with a long arc of a `part`.
    #[inline(always)]
    fn add_scaled(&mut self, ring: impl Ring, part: Stored, factor: u64) {
        let Header { closed, present, .. } = *part.header();
        self.header.closed = ring.add_product(self.header.closed, closed, factor);
        if present != 0 {
            self.header.present |= present;
            sets::unite(&mut self.nonzero, part.nonzero());
            for (number, block) in part.blocks() {
                let sum = &mut self.blocks[number % BLOCKS];
                *sum = sum.plus_product(ring, block, Block::splat(factor));
            }
        }
    }

    /// Adds `count` times a part whose gaps stay as they are.
    #[inline(always)]
    pub fn add(&mut self, ring: impl Ring, part: Stored, count: u64) {
        self.header.add(ring, part.header(), count);
        self.add_scaled(ring, part, count);
    }

    /// The same for the join of two parts, except for the arcs that it closes.
    #[inline(always)]
    fn join(&mut self, ring: impl Ring, [left, right]: [Stored; 2], count: u64) {
        self.header.space = self.header.space.max(left.header().space).max(right.header().space);
        if right.header().plain != 0 {
            self.add(ring, left, ring.scale(right.header().plain, count));
        }
        if left.header().plain != 0 {
            self.add_scaled(ring, right, ring.scale(left.header().plain, count));
        }
    }

    /// Adds to `dots` `count` times the arcs that a join closes. `opening` is what [`opening_blocks`] gives.
    #[inline(always)]
    fn pair_ends(&mut self, ring: impl Ring, [left, right]: [Stored; 2], count: u64, opening: u64, dots: &mut Block) {
        // The other ends of a block's kinds are in the next block of the other part.
        let present = u64::from(left.header().present) | u64::from(right.header().present) << BLOCKS;
        for bit in sets::bits(opening & present & present.rotate_right(BLOCKS as u32 + 1)) {
            let (opens, closes) = if bit < BLOCKS { (left, right) } else { (right, left) };
            *dots = dots.plus_product(ring, opens.block(bit).scale(ring, count), *closes.block(bit + 1));
            self.paired += 1;
        }
    }

    /// Adds the edges that are joins or apply no operation, and says whether there are others. These are most of the work, and
    /// have a loop of their own so that its values stay in registers.
    #[inline(always)]
    pub fn add_joins_and_sums(&mut self, ring: impl Ring, node: Pending, nodes: Nodes, spaces: &[Space]) -> bool {
        if node.place.room == 0 {
            return self.add_plain_numbers(ring, node.edges, nodes);
        }
        let (mut has_others, mut dots) = (false, Block::default());
        let (mut space, mut opening) = (0, opening_blocks(&spaces[0]));
        for (at, edge) in node.edges.iter().enumerate() {
            nodes.prefetch(node.ahead.get(at + EDGES_AHEAD), 0..LINES_FETCHED);
            if self.header.present.count_ones() as usize > LINES_FETCHED {
                nodes.prefetch(node.ahead.get(at + EDGES_AHEAD / 2), LINES_FETCHED..LINES_FETCHED_IF_LARGE);
            }
            if let Edge::Join { left, right, count, .. } = *edge {
                let (parts, count) = ([Stored::read(nodes, left), Stored::read(nodes, right)], ring.number(count));
                self.join(ring, parts, count);
                if space != self.header.space {
                    (space, opening) = (self.header.space, opening_blocks(&spaces[usize::from(self.header.space)]));
                }
                if opening != 0 {
                    self.pair_ends(ring, parts, count, opening, &mut dots);
                }
            } else if let Edge::Apply { part, op: Op::NONE, count, .. } = *edge {
                self.add(ring, Stored::read(nodes, part), ring.number(count));
            } else {
                has_others = true;
            }
        }
        if self.paired > 0 {
            self.header.closed = ring.add(self.header.closed, ring.sum(dots.0));
        }
        has_others
    }

    /// The same for a node with no room for a long arc, which needs only the headers of its parts.
    #[inline(always)]
    fn add_plain_numbers(&mut self, ring: impl Ring, edges: &[Edge], nodes: Nodes) -> bool {
        let (mut sum, mut has_others) = (Header::default(), false);
        for edge in edges {
            if let Edge::Join { left, right, count, .. } = *edge {
                let (left, right) = (Header::of(nodes.lines(left)), Header::of(nodes.lines(right)));
                sum.add(ring, left, ring.scale(right.plain, ring.number(count)));
                sum.space = sum.space.max(right.space);
            } else if let Edge::Apply { part, op: Op::NONE, count, .. } = *edge {
                sum.add(ring, Header::of(nodes.lines(part)), ring.number(count));
            } else {
                has_others = true;
            }
        }
        self.header = sum;
        has_others
    }

    /// Adds `count` times what an operation makes of a `part`, whatever the room. A node with none is rarely made so.
    #[inline(always)]
    pub fn apply(&mut self, ring: impl Ring, operation: &Operation, map: &SlotMap, part: Stored, count: u64) {
        let plain = self.header.apply(ring, operation, part.header(), count);
        let (sums, mut reached): (&mut [u64; BLOCKS * LANES], SlotBits) = (bytemuck::cast_mut(self.blocks), [0; _]);
        let mut add = |targets: &[u8], number: u64| {
            for slot in targets.iter().map(|&slot| usize::from(slot)) {
                sums[slot] = ring.add(sums[slot], number);
                reached[slot / 64] |= sets::bit(slot);
                self.header.present |= 1 << (slot / LANES);
            }
            self.moved += 1;
        };
        if plain != 0 {
            operation.of_plain.iter().for_each(|&slot| add(&[target(slot)], plain));
        }
        if part.header().closed != 0 {
            add(&map.targets[usize::from(CLOSED)], ring.scale(part.header().closed, count));
        }
        let extent = u32::BITS - part.header().present.leading_zeros();
        for word in 0..(extent as usize).div_ceil(PER_WORD) {
            for source in sets::bits(part.nonzero()[word] & map.sources[word]).map(|bit| 64 * word + bit) {
                add(&map.targets[source], ring.scale(part.number(source), count));
            }
        }
        self.header.closed = ring.add(self.header.closed, std::mem::take(&mut sums[usize::from(FOR_CLOSED)]));
        // The last block is no part of the node.
        self.header.present &= u32::MAX >> 1;
        reached[BLOCKS / PER_WORD - 1] &= u64::MAX >> LANES;
        sets::unite(&mut self.nonzero, &reached);
    }
}

/// The blocks of opening ends that a join pairs: those of its left part in the low half, and of its right part in the high one.
#[inline(always)]
fn opening_blocks(space: &Space) -> u64 {
    space.opening | space.unordered << BLOCKS
}
