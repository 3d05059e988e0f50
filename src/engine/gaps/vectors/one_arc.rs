//! The kernel for counts with at most one long arc. A node has a number `s` with no long arc, a number `c` with one that is
//! closed, and a short vector `u` for one that is open. A join adds `s·s′`, `s·c′ + c·s′` and `s·u′ + u·s′` to those. It also
//! adds to `c` the dot product of the two ends of each kind.
//!
//! Many nodes have no vector, and the others have numbers in only some blocks of theirs. Just those are read and written.

use super::arena::{Arena, Nodes};
use super::blocks::{Block, PER_WORD, Ring, Slot, is_large};
use super::kernel::{Header, Kernel, Written};
use super::layout::{Operation, OperationId, Slots};
use super::space::{CLOSED, Space};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::algebra::Op;
use crate::engine::gaps::graph::{Edge, Node, Pending};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The blocks of a vector. The last is never given out. An operation adds to one slot of it what goes to [`CLOSED`], and to
/// another what goes nowhere, which takes no branch.
const BLOCKS: usize = 32;
const FOR_CLOSED: u8 = u8::MAX - 1;
const NOWHERE: u8 = u8::MAX;

/// So many edges before it is needed, a part is fetched into the cache.
const AHEAD: usize = 4;

/// A set of the slots of a vector, which has a machine word for so many blocks.
type SlotBits = [u64; BLOCKS / PER_WORD];
const JUST_CLOSED: SlotBits = [1 << CLOSED, 0, 0, 0];

/// A node: its header and the set of its slots that may not be zero, which fill a cache line, and then its blocks. Only those
/// that are [present](Header::present) are its own.
#[derive(Clone, Copy)]
struct Stored<'a>(&'a [Block; 1 + BLOCKS]);

impl<'a> Stored<'a> {
    #[inline(always)]
    fn read(nodes: Nodes<'a>, node: Node) -> Self {
        Self(nodes.first_lines(node))
    }

    #[inline(always)]
    fn header(self) -> &'a Header {
        Header::of(self.0)
    }

    #[inline(always)]
    fn nonzero(self) -> &'a SlotBits {
        &bytemuck::cast_ref::<_, [SlotBits; 2]>(&self.0[0])[1]
    }

    #[inline(always)]
    fn block(self, number: usize) -> Block {
        self.0[1 + number % BLOCKS]
    }
}

/// What an operation makes of the slots that it has been asked about.
struct SlotMap {
    asked: SlotBits,
    /// The slots of blocks that it adds to any others, and those one or two for each slot.
    sources: SlotBits,
    targets: [[u8; 2]; BLOCKS * LANES],
}

/// By operation of the layout.
#[derive(Default)]
struct SlotMaps(Vec<SlotMap>);

impl SlotMaps {
    /// The map of an operation, once it has the `needed` slots.
    #[inline(always)]
    fn find(
        &mut self,
        id: OperationId,
        needed: &SlotBits,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<&SlotMap, Spent> {
        let asked = self.0.get(id.index()).map_or([0; _], |map| map.asked);
        let new: SlotBits = std::array::from_fn(|word| needed[word] & !asked[word]);
        if new != [0; _] {
            self.extend(id, new, slots, budget)?;
        }
        Ok(&self.0[id.index()])
    }

    /// Adds some `new` slots to the map of an operation, and checks that what it makes fits in a vector.
    #[inline(never)]
    fn extend(&mut self, id: OperationId, new: SlotBits, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        let operations = slots.layout.operations.len();
        budget.hold::<SlotMap>(operations - self.0.len())?;
        self.0.resize_with(operations, || SlotMap { asked: [0; _], sources: [0; _], targets: [[NOWHERE; 2]; _] });
        let map = &mut self.0[id.index()];
        sets::unite(&mut map.asked, &new);
        for source in sets::positions(&new) {
            let found = slots.apply(id, source as Slot, budget)?;
            if found.len() > map.targets[source].len() {
                return Err(slots.overfull());
            }
            map.targets[source].iter_mut().zip(&found).for_each(|(own, &slot)| *own = target(slot));
            map.sources[source / 64] |=
                if found.is_empty() || source == usize::from(CLOSED) { 0 } else { sets::bit(source) };
        }
        let into = slots.layout.operations[id.index()].into;
        if slots.layout.spaces[into].low_blocks() >= BLOCKS { Err(slots.overfull()) } else { Ok(()) }
    }
}

/// The slot of the vector under way that an operation adds to in place of this one.
#[inline(always)]
fn target(slot: Slot) -> u8 {
    if slot == CLOSED { FOR_CLOSED } else { slot as u8 }
}

/// The node under way.
struct Sum<'a> {
    header: Header,
    nonzero: SlotBits,
    /// Those that are not present are zero.
    blocks: &'a mut [Block; BLOCKS],
    /// The products that came from pairing ends or from operations. Each may add a rounding to one slot.
    products: usize,
}

impl Sum<'_> {
    /// Adds `factor` times the numbers with a long arc of a `part`.
    #[inline(always)]
    fn add_scaled(&mut self, ring: impl Ring, part: Stored, factor: u64) {
        let Header { closed, present, .. } = *part.header();
        self.header.closed = ring.add_product(self.header.closed, closed, factor);
        if present != 0 {
            self.header.present |= present;
            sets::unite(&mut self.nonzero, part.nonzero());
            for number in sets::bits(present.into()) {
                let sum = &mut self.blocks[number % BLOCKS];
                *sum = sum.plus_product(ring, part.block(number), Block::splat(factor));
            }
        }
    }

    /// Adds `count` times a part whose gaps stay as they are. With no room for a long arc, it adds only the number with none.
    #[inline(always)]
    fn add(&mut self, ring: impl Ring, part: Stored, count: u64, has_room: bool) {
        self.header.add(ring, part.header(), count);
        if has_room {
            self.add_scaled(ring, part, count);
        }
    }

    /// The same for the join of two parts, but for the arcs that it closes.
    #[inline(always)]
    fn join(&mut self, ring: impl Ring, [left, right]: [Stored; 2], count: u64, has_room: bool) {
        self.header.space = self.header.space.max(left.header().space).max(right.header().space);
        if right.header().plain != 0 {
            self.add(ring, left, ring.scale(right.header().plain, count), has_room);
        }
        if left.header().plain != 0 && has_room {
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
            *dots = dots.plus_product(ring, opens.block(bit).scale(ring, count), closes.block(bit + 1));
            self.products += 1;
        }
    }

    /// Adds the edges that are joins or apply no operation, and says whether those are all. They are most of the work, and have
    /// a loop of their own so that its values stay in registers.
    #[inline(always)]
    fn add_joins(&mut self, ring: impl Ring, node: Pending, nodes: Nodes, spaces: &[Space]) -> bool {
        let (has_room, mut are_all, mut dots) = (node.place.room > 0, true, Block::default());
        let (mut space, mut opening) = (0, opening_blocks(&spaces[0]));
        for (at, edge) in node.edges.iter().enumerate() {
            nodes.prefetch(node.ahead.get(at + AHEAD), 4);
            if let Edge::Join { left, right, count, .. } = *edge {
                let (parts, count) = ([Stored::read(nodes, left), Stored::read(nodes, right)], ring.number(count));
                self.join(ring, parts, count, has_room);
                if space != self.header.space {
                    (space, opening) = (self.header.space, opening_blocks(&spaces[usize::from(self.header.space)]));
                }
                if opening != 0 && has_room {
                    self.pair_ends(ring, parts, count, opening, &mut dots);
                }
            } else if let Edge::Apply { part, op: Op::NONE, count, .. } = *edge {
                self.add(ring, Stored::read(nodes, part), ring.number(count), has_room);
            } else {
                are_all = false;
            }
        }
        if self.products > 0 {
            self.header.closed = ring.add(self.header.closed, ring.sum(dots.0));
        }
        are_all
    }

    /// Adds `count` times what an operation makes of a `part`.
    #[inline(always)]
    fn apply(&mut self, ring: impl Ring, operation: &Operation, map: &SlotMap, part: Stored, count: u64) {
        let plain = self.header.apply(ring, operation, part.header(), count);
        let (sums, mut reached): (&mut [u64; BLOCKS * LANES], SlotBits) = (bytemuck::cast_mut(self.blocks), [0; _]);
        let mut add = |targets: &[u8], number: u64| {
            for slot in targets.iter().map(|&slot| usize::from(slot)) {
                sums[slot] = ring.add(sums[slot], number);
                reached[slot / 64] |= sets::bit(slot);
                self.header.present |= 1 << (slot / LANES);
                self.products += 1;
            }
        };
        if plain != 0 {
            operation.of_plain.iter().for_each(|&slot| add(&[target(slot)], plain));
        }
        if part.header().closed != 0 {
            add(&map.targets[usize::from(CLOSED)], ring.scale(part.header().closed, count));
        }
        let numbers: &[u64] = bytemuck::cast_slice(&part.0[1..]);
        for word in 0..size(part.header().present).div_ceil(PER_WORD) {
            for source in sets::bits(part.nonzero()[word] & map.sources[word]).map(|bit| 64 * word + bit) {
                add(&map.targets[source], ring.scale(numbers[source], count));
            }
        }
        self.header.closed = ring.add(self.header.closed, std::mem::take(&mut sums[usize::from(FOR_CLOSED)]));
        // The last block is no part of the node.
        self.header.present &= u32::MAX >> 1;
        reached[BLOCKS / PER_WORD - 1] &= u64::MAX >> LANES;
        sets::unite(&mut self.nonzero, &reached);
    }

    /// Writes it to some `lines`, which leaves its blocks zero, and says whether any of its numbers is large.
    #[inline(always)]
    fn write(&mut self, lines: &mut [Block]) -> bool {
        let lines = &mut lines[..1 + BLOCKS];
        let [header, nonzero] = bytemuck::cast_mut::<_, [SlotBits; 2]>(&mut lines[0]);
        (*bytemuck::cast_mut(header), *nonzero) = (self.header, self.nonzero);
        let mut large = Block::default();
        for number in sets::bits(self.header.present.into()) {
            let block = std::mem::take(&mut self.blocks[number % BLOCKS]);
            (lines[1 + number % BLOCKS], large) = (block, large.or(block.large()));
        }
        is_large(self.header.plain) || is_large(self.header.closed) || self.header.present != 0 && large.has_large()
    }
}

/// The blocks of opening ends that a join pairs: those of its left part in the low half, and of its right part in the high one.
#[inline(always)]
fn opening_blocks(space: &Space) -> u64 {
    space.opening | space.unordered << BLOCKS
}

/// How many blocks reach to the last of a set.
#[inline(always)]
fn size(blocks: u32) -> usize {
    (u32::BITS - blocks.leading_zeros()) as usize
}

#[derive(Default)]
pub(super) struct OneArc {
    /// Those of the node under way.
    blocks: [Block; BLOCKS],
    maps: SlotMaps,
}

impl Kernel for OneArc {
    #[inline(always)]
    fn add<R: Ring>(
        &mut self,
        ring: R,
        node: Pending,
        slots: &mut Slots,
        arena: &mut Arena,
        budget: &mut Budget,
    ) -> Result<Written, Spent> {
        let (Pending { place, edges, .. }, nodes) = (node, arena.nodes());
        let mut sum = Sum { header: Header::default(), nonzero: JUST_CLOSED, blocks: &mut self.blocks, products: 0 };
        let are_all = sum.add_joins(ring, node, nodes, &slots.layout.spaces);
        for edge in if are_all { &[] } else { edges } {
            match (edge, edge.application()) {
                (Edge::Join { .. } | Edge::Apply { op: Op::NONE, .. }, _) => {}
                (_, None) => sum.header.plain = ring.add(sum.header.plain, R::ONE),
                (_, Some((part, op, count))) => {
                    let (part, count) = (Stored::read(nodes, part), ring.number(count));
                    if let Some(id) = slots.operation(op, part.header().space.into(), budget)? {
                        let map = self.maps.find(id, part.nonzero(), slots, budget)?;
                        sum.apply(ring, &slots.layout.operations[id.index()], map, part, count);
                    } else {
                        sum.add(ring, part, count, place.room > 0);
                    }
                }
            }
        }
        let is_large = sum.write(arena.free(place.is_brief, 1 + BLOCKS, budget)?);
        let Header { plain, closed, present, .. } = sum.header;
        budget.work(2 + sum.products / 2 + edges.len() * (2 + present.count_ones() as usize) / 2)?;
        Ok(Written {
            lines: 1 + size(present),
            is_zero: plain | closed | u64::from(present) == 0,
            is_large,
            // An edge adds twice to a slot. A term is multiplied twice, and a dot product is added up over its lanes.
            roundings: 2 * edges.len() + sum.products + LANES,
        })
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        let (header, mut blocks) = (Header::of(lines), [Block::default(); BLOCKS]);
        sets::bits(header.present.into()).for_each(|number| blocks[number] = lines[1 + number]);
        let mut numbers = bytemuck::cast_slice(&blocks).to_vec();
        numbers[usize::from(CLOSED)] = header.closed;
        numbers
    }
}
