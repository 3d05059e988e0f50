//! The kernel for counts with at most one long arc. A node has a number `s` with no long arc, and a short, dense vector `u`
//! with one. A join adds `s·s′` to the first and `s·u′ + u·s′` to the second. It also adds the dot product of the two ends
//! of each kind to the slot of a closed arc.

use super::arena::{Arena, Nodes};
use super::blocks::{Block, PER_WORD, Ring, Slot};
use super::kernel::{Header, Kernel, Written};
use super::layout::{Layout, OperationId, Slots};
use super::space::CLOSED;
use crate::bytes::nonzero_bytes;
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Edge, Pending};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The blocks of the vector under way. The last is never given out, so what makes nothing is added to a slot of it.
const BLOCKS: usize = 32;
const UNUSED: u8 = u8::MAX;

/// So many edges before it is needed, a part is fetched into the cache.
const AHEAD: usize = 4;

/// A set of the slots of a vector, which has a machine word for so many blocks.
type SlotBits = [u64; BLOCKS / PER_WORD];

/// A node: its header and the set of its slots that are not zero, which fill a cache line, and then its blocks.
#[derive(Clone, Copy)]
struct Stored<'a> {
    header: &'a Header,
    nonzero: &'a SlotBits,
    blocks: &'a [Block],
}

impl<'a> Stored<'a> {
    #[inline(always)]
    fn read(lines: &'a [Block]) -> Self {
        let (header, nonzero) = (Header::of(lines), &bytemuck::cast_ref::<_, [SlotBits; 2]>(&lines[0])[1]);
        Self { header, nonzero, blocks: &lines[1..][..header.size as usize] }
    }
}

/// What an operation makes of the slots that it has been asked about.
struct SlotMap {
    asked: SlotBits,
    /// The slots that it adds to any others, and those one or two for each slot.
    sources: SlotBits,
    targets: [[u8; 2]; BLOCKS * LANES],
}

impl SlotMap {
    #[inline(always)]
    fn has_all(&self, slots: &SlotBits) -> bool {
        slots.iter().zip(self.asked).fold(0, |new, (own, asked)| new | own & !asked) == 0
    }
}

#[derive(Default)]
pub(super) struct OneArc {
    /// The vector under way.
    sum: [Block; BLOCKS],
    /// By operation of the layout.
    maps: Vec<SlotMap>,
}

/// Adds to `dots` `count` times the products of the opening ends of one node, in these `blocks`, and the other ends of the
/// second.
#[inline(always)]
fn pair_ends(ring: impl Ring, mut dots: Block, blocks: u64, [opening, closing]: [Stored; 2], count: u64) -> Block {
    for number in sets::bits(blocks & u64::from(opening.header.present & closing.header.present >> 1)) {
        dots = dots.plus_product(ring, opening.blocks[number].scale(ring, count), closing.blocks[number + 1]);
    }
    dots
}

/// How many blocks reach to the last of a set.
#[inline(always)]
fn size(blocks: u32) -> usize {
    (u32::BITS - blocks.leading_zeros()) as usize
}

impl OneArc {
    #[inline(always)]
    fn add_scaled(&mut self, ring: impl Ring, header: &mut Header, part: Stored, factor: u64) {
        if factor != 0 {
            for (sum, &block) in self.sum.iter_mut().zip(part.blocks) {
                *sum = sum.plus_product(ring, block, Block::splat(factor));
            }
            header.present |= part.header.present;
        }
    }

    /// Gives the header of the sum, and the numbers that its operations moved. The sum has no other blocks than those present.
    #[inline(always)]
    fn add_edges<R: Ring>(
        &mut self,
        ring: R,
        Pending { place, edges, ahead }: Pending,
        nodes: Nodes,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(Header, usize), Spent> {
        let (mut header, mut dots, mut terms) = (Header::default(), Block::default(), 0);
        for (at, edge) in edges.iter().enumerate() {
            nodes.prefetch(ahead.get(at + AHEAD), 6);
            if let Edge::Join { left, right, count, .. } = *edge {
                let (left, right, count) =
                    (Stored::read(nodes.lines(left)), Stored::read(nodes.lines(right)), ring.number(count));
                let factors = header.join(ring, [left.header, right.header], count);
                if place.room > 0 {
                    self.add_scaled(ring, &mut header, left, factors[0]);
                    self.add_scaled(ring, &mut header, right, factors[1]);
                    let space = &slots.layout.spaces[header.space as usize];
                    if space.opening != 0 {
                        dots = pair_ends(ring, dots, space.opening, [left, right], count);
                        dots = pair_ends(ring, dots, space.unordered, [right, left], count);
                    }
                }
            } else if let Some((node, op, count)) = edge.application() {
                let (part, count) = (Stored::read(nodes.lines(node)), ring.number(count));
                if let Some(id) = slots.operation(op, part.header.space as usize, budget)? {
                    if !self.maps.get(id.index()).is_some_and(|map| map.has_all(part.nonzero)) {
                        self.extend_map(id, part.nonzero, slots, budget)?;
                    }
                    terms += self.apply(ring, &mut header, id, part, count, slots.layout);
                } else {
                    header.add(ring, part.header, count);
                    self.add_scaled(ring, &mut header, part, count);
                }
            } else {
                header.plain = ring.add(header.plain, R::ONE);
            }
        }
        // A whole block is added, since the processor cannot quickly read one of which a lane has just been written.
        self.sum[0] = self.sum[0].plus(ring, Block::splat(ring.sum(dots.0)).only(1 << CLOSED));
        header.present |= 1;
        Ok((header, terms))
    }

    /// Adds `count` times what an operation makes of a `part`, and gives how many numbers it moved. Each may add two roundings
    /// to one slot.
    #[inline(always)]
    fn apply(
        &mut self,
        ring: impl Ring,
        header: &mut Header,
        id: OperationId,
        part: Stored,
        count: u64,
        layout: &Layout,
    ) -> usize {
        let (operation, map) = (&layout.operations[id.index()], &self.maps[id.index()]);
        let (numbers, sums): (&[u64], &mut [u64]) =
            (bytemuck::cast_slice(part.blocks), bytemuck::cast_slice_mut(&mut self.sum));
        let (plain, mut terms) = (header.apply(ring, operation, part.header, count), 1 + operation.of_plain.len());
        for target in operation.of_plain.iter().map(|&slot| usize::from(slot)) {
            sums[target] = ring.add(sums[target], plain);
        }
        for word in 0..part.blocks.len().div_ceil(PER_WORD) {
            for source in sets::bits(part.nonzero[word] & map.sources[word]).map(|bit| 64 * word + bit) {
                let value = ring.scale(numbers[source], count);
                for target in map.targets[source].map(usize::from) {
                    sums[target] = ring.add(sums[target], value);
                }
                terms += 1;
            }
        }
        header.present |= (1 << layout.spaces[operation.into].low_blocks()) - 1;
        terms
    }

    /// Adds the `needed` slots to the map of an operation, and checks that what it makes fits in a vector.
    #[inline(never)]
    fn extend_map(
        &mut self,
        id: OperationId,
        needed: &SlotBits,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let operations = slots.layout.operations.len();
        budget.hold::<SlotMap>(operations - self.maps.len())?;
        self.maps.resize_with(operations, || SlotMap { asked: [0; _], sources: [0; _], targets: [[UNUSED; 2]; _] });
        let map = &mut self.maps[id.index()];
        let new: SlotBits = std::array::from_fn(|word| needed[word] & !map.asked[word]);
        sets::unite(&mut map.asked, &new);
        for source in sets::positions(&new) {
            let found = slots.apply(id, source as Slot, budget)?;
            if found.len() > map.targets[source].len() {
                return Err(slots.overfull());
            }
            map.targets[source].iter_mut().zip(&found).for_each(|(own, &target)| *own = target as u8);
            map.sources[source / 64] |= if found.is_empty() { 0 } else { sets::bit(source) };
        }
        let into = slots.layout.operations[id.index()].into;
        if slots.layout.spaces[into].low_blocks() >= BLOCKS { Err(slots.overfull()) } else { Ok(()) }
    }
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
        let ((mut header, terms), place) = (self.add_edges(ring, node, arena.nodes(), slots, budget)?, node.place);
        let (blocks, mut large) = (size(std::mem::take(&mut header.present)), Block::splat(header.plain).large());
        let (first, lines) = arena.free(place.is_brief, 1 + blocks, budget)?.split_at_mut(1);
        let [stored_header, nonzero] = bytemuck::cast_mut::<_, [SlotBits; 2]>(&mut first[0]);
        *nonzero = SlotBits::default();
        for (word, sums) in self.sum[..blocks].chunks_mut(PER_WORD).enumerate() {
            let (mut found, mut bits) = (Block::default(), Block::BITS);
            for (sum, line) in sums.iter_mut().zip(&mut lines[PER_WORD * word..]) {
                let block = std::mem::take(sum);
                (*line, large) = (block, large.or(block.large()));
                found = found.or(bits.zip(block.zeros(), |bit, zeros| bit & !zeros));
                bits = bits.zip(bits, |bit, _| bit << LANES);
            }
            nonzero[word] = found.any() & u64::from(place.room > 0).wrapping_neg();
            header.present |= u32::from(nonzero_bytes(nonzero[word])) << (PER_WORD * word);
        }
        header.size = size(header.present) as u32;
        *stored_header = bytemuck::cast(header);
        budget.work(2 + terms + node.edges.len() * (2 + blocks) / 2)?;
        Ok(Written {
            lines: 1 + header.size as usize,
            is_zero: header.plain == 0 && header.size == 0,
            is_large: large.has_large(),
            // An edge adds twice to a slot. A term of a dot product is added up over the blocks, the edges and the lanes.
            roundings: node.edges.len() * (2 + slots.layout.spaces[header.space as usize].low_blocks())
                + 2 * terms
                + LANES,
        })
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        bytemuck::cast_slice(Stored::read(lines).blocks).to_vec()
    }
}
