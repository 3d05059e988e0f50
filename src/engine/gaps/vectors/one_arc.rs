//! The kernel for counts with at most one long arc. A node has a number `s` with no long arc, and a short, dense vector `u`
//! with one. A join adds `s·s′` to the first and `s·u′ + u·s′` to the second. It also adds the dot product of the two ends
//! of each kind to the slot of a closed arc.
//!
//! A node is kept as a cache line for its header, and then its blocks. The kernel first reads the headers of all the parts,
//! which gives `s` and a list of the vectors that are to be added. It then adds those up in registers.

use super::arena::{Arena, Nodes};
use super::blocks::{Block, Ring, Slot};
use super::kernel::{Header, Kernel, Written, natural};
use super::layout::{OperationId, Slots};
use super::space::{CLOSED, Space};
use crate::engine::budget::{Budget, Spent};
use crate::engine::gaps::graph::{Edge, Node, Pending};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The most blocks that a vector can have. The last slot is never given out, so what makes nothing is added there.
const BLOCKS: usize = 32;
const UNUSED: u8 = u8::MAX;

/// So many blocks fit in the registers.
const AT_ONCE: usize = 4;

/// So many edges before it is needed, a part is fetched into the cache.
const AHEAD: usize = 4;

/// A set of the slots of a vector, which has a machine word for so many blocks.
type SlotSet = [u64; BLOCKS / PER_WORD];
const PER_WORD: usize = 64 / LANES;

/// The vector of a node, which has so many blocks.
#[derive(Clone, Copy, Default)]
struct Vector {
    node: Node,
    size: u32,
}

impl Vector {
    /// So many blocks from `first` on. The arena has room past its last node, so those past its size can be read as zero.
    #[inline(always)]
    fn blocks<const COUNT: usize>(self, nodes: &Nodes, first: usize) -> [Block; COUNT] {
        let (lines, mut blocks) = (&nodes.lines(self.node)[1 + first..][..COUNT], [Block::default(); COUNT]);
        for at in 0..COUNT {
            blocks[at] = lines[at].or_zero(first + at < self.size as usize);
        }
        blocks
    }
}

/// What an operation makes of the slots that it has been asked about.
struct Map {
    asked: SlotSet,
    /// The slots that it adds to any others, and those one or two for each slot.
    sources: SlotSet,
    targets: [[u8; 2]; BLOCKS * LANES],
}

/// The node under way.
#[derive(Default)]
struct Sum {
    header: Header,
    blocks: [Block; BLOCKS],
    /// By operation of the layout. These are kept from one node to the next.
    maps: Vec<Map>,
}

#[derive(Default)]
pub(super) struct OneArc {
    sum: Sum,
    /// Room for the vectors that are yet to be added to it, and for the pairs whose dot products are; each with its factor.
    scaled: Vec<(Vector, u64)>,
    paired: Vec<([Vector; 2], u64)>,
}

/// The slots of some blocks that are not zero.
#[inline(always)]
fn nonzero(blocks: &[Block]) -> SlotSet {
    let mut slots = SlotSet::default();
    for (word, blocks) in slots.iter_mut().zip(blocks.chunks(PER_WORD)) {
        let (mut found, mut bits) = (Block::default(), Block::BITS);
        for block in blocks {
            found = found.or(bits.zip(block.zeros(), |bit, zeros| bit & !zeros));
            bits = bits.zip(bits, |bit, _| bit << LANES);
        }
        *word = found.any();
    }
    slots
}

impl Map {
    /// Asks the algebra what the operation makes of some `new` slots.
    #[inline(never)]
    fn extend(&mut self, id: OperationId, new: SlotSet, slots: &mut Slots, budget: &mut Budget) -> Result<(), Spent> {
        sets::unite(&mut self.asked, &new);
        for source in sets::positions(&new) {
            let found = slots.apply(id, source as Slot, budget)?;
            if found.len() > self.targets[source].len() {
                return Err(slots.overfull());
            }
            self.targets[source].iter_mut().zip(&found).for_each(|(own, &target)| *own = target as u8);
            self.sources[source / 64] |= if found.is_empty() { 0 } else { sets::bit(source) };
        }
        Ok(())
    }
}

impl Sum {
    /// Adds the `scaled` vectors to so many blocks from `first` on.
    #[inline(always)]
    fn add_scaled<const COUNT: usize>(
        &mut self,
        ring: impl Ring,
        scaled: &[(Vector, u64)],
        nodes: &Nodes,
        first: usize,
    ) {
        let own: &mut [Block; COUNT] = self.blocks[first..].first_chunk_mut().expect("a vector has no more blocks");
        let mut sums = *own;
        for &(vector, factor) in scaled {
            let blocks = vector.blocks::<COUNT>(nodes, first);
            for at in 0..COUNT {
                sums[at] = sums[at].plus_product(ring, blocks[at], Block::splat(factor));
            }
        }
        *own = sums;
    }

    /// Adds the products of the opening ends in one vector of each pair, and the other ends in the other.
    #[inline(always)]
    fn add_paired(&mut self, ring: impl Ring, paired: &[([Vector; 2], u64)], nodes: &Nodes, space: &Space) {
        let mut dots = Block::default();
        for number in sets::bits(space.opening) {
            for &([left, right], count) in paired {
                let (left, right) = (left.blocks::<2>(nodes, number), right.blocks::<2>(nodes, number));
                let mut products = left[0].times(ring, right[1]);
                if space.unordered & sets::bit(number) != 0 {
                    products = products.plus_product(ring, right[0], left[1]);
                }
                dots = dots.plus_product(ring, products, Block::splat(count));
            }
        }
        // A whole block is added, since the processor cannot quickly read one of which a lane has just been written.
        self.blocks[0] = self.blocks[0].plus(ring, Block::splat(ring.sum(dots.0)).only(1 << CLOSED));
    }

    /// Adds `count` times what an operation makes of the node that begins some `lines`.
    #[inline(always)]
    fn apply(
        &mut self,
        ring: impl Ring,
        id: OperationId,
        lines: &[Block],
        count: u64,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        while self.maps.len() <= id.index() {
            budget.hold::<Map>(1)?;
            self.maps.push(Map { asked: [0; _], sources: [0; _], targets: [[UNUSED; 2]; _] });
        }
        let (part, map) = (Header::of(lines), &mut self.maps[id.index()]);
        let blocks = &lines[1..][..part.size as usize];
        let nonzero = nonzero(blocks);
        if nonzero.iter().zip(map.asked).fold(0, |new, (own, asked)| new | own & !asked) != 0 {
            let new = std::array::from_fn(|word| nonzero[word] & !map.asked[word]);
            map.extend(id, new, slots, budget)?;
        }
        let operation = &slots.layout.operations[id.index()];
        let size = slots.layout.spaces[operation.into].low_blocks();
        if size >= BLOCKS {
            return Err(slots.overfull());
        }
        let (numbers, sums): (&[u64], &mut [u64]) =
            (bytemuck::cast_slice(blocks), bytemuck::cast_slice_mut(&mut self.blocks));
        let (header, plain, mut terms) =
            (&mut self.header, ring.scale(part.plain, count), 1 + operation.of_plain.len());
        header.plain = ring.add_product(header.plain, plain, natural(operation.kept));
        for target in operation.of_plain.iter().map(|&slot| usize::from(slot)) {
            sums[target] = ring.add(sums[target], plain);
        }
        for (word, nonzero) in nonzero.iter().enumerate().take(blocks.len().div_ceil(PER_WORD)) {
            for source in sets::bits(nonzero & map.sources[word]).map(|bit| 64 * word + bit) {
                let value = ring.scale(numbers[source], count);
                for target in map.targets[source].map(usize::from) {
                    sums[target] = ring.add(sums[target], value);
                }
                terms += 1;
            }
        }
        (header.space, header.size) = (operation.into as u32, size as u32);
        header.roundings = header.roundings.max(part.roundings) + 2 * terms as u64;
        budget.work(terms)
    }
}

impl OneArc {
    /// Adds up the headers of the parts, and applies the operations. It gives how many vectors it has listed as `scaled`, and
    /// how many pairs as `paired`.
    #[inline(always)]
    fn read_headers<R: Ring>(
        &mut self,
        ring: R,
        Pending { edges, ahead, .. }: Pending,
        nodes: &Nodes,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<[usize; 2], Spent> {
        if self.paired.len() < edges.len() {
            self.scaled.resize(2 * edges.len(), Default::default());
            self.paired.resize(edges.len(), Default::default());
        }
        let (all_scaled, all_paired, mut scaled, mut paired) = (&mut self.scaled[..], &mut self.paired[..], 0, 0);
        let mut header = Header::default();
        let mut add_scaled = |header: &mut Header, node: Node, part: &Header, factor: u64| {
            let vector = Vector { node, size: part.size };
            (all_scaled[scaled], header.size) = ((vector, factor), header.size.max(part.size));
            scaled += usize::from((factor != 0) & (part.size != 0));
            vector
        };
        for (at, edge) in edges.iter().enumerate() {
            nodes.prefetch(ahead.get(at + AHEAD), 4);
            if let Edge::Join { left, right, count, .. } = *edge {
                let parts = [Header::of(nodes.lines(left)), Header::of(nodes.lines(right))];
                let factors = header.join(ring, parts, natural(count));
                let left = add_scaled(&mut header, left, parts[0], factors[0]);
                let right = add_scaled(&mut header, right, parts[1], factors[1]);
                all_paired[paired] = ([left, right], natural(count));
                paired += usize::from(left.size.min(right.size) != 0);
            } else if let Some((node, op, count)) = edge.application() {
                let (lines, count) = (nodes.lines(node), natural(count));
                let part = Header::of(lines);
                if let Some(id) = slots.operation(op, part.space as usize, budget)? {
                    self.sum.header = header;
                    self.sum.apply(ring, id, lines, count, slots, budget)?;
                    header = self.sum.header;
                } else {
                    header.add(ring, part, count);
                    add_scaled(&mut header, node, part, count);
                }
            } else {
                header.plain = ring.add(header.plain, R::ONE);
            }
        }
        self.sum.header = header;
        Ok([scaled, paired])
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
        let nodes = &arena.nodes();
        let [scaled, paired] = self.read_headers(ring, node, nodes, slots, budget)?;
        let (sum, scaled, paired) = (&mut self.sum, &self.scaled[..scaled], &self.paired[..paired]);
        let (size, space) = (sum.header.size as usize, &slots.layout.spaces[sum.header.space as usize]);
        if node.place.room > 0 {
            for first in (0..size).step_by(AT_ONCE) {
                match size - first {
                    1 => sum.add_scaled::<1>(ring, scaled, nodes, first),
                    2 => sum.add_scaled::<2>(ring, scaled, nodes, first),
                    _ => sum.add_scaled::<AT_ONCE>(ring, scaled, nodes, first),
                }
            }
            if space.opening != 0 && !paired.is_empty() {
                sum.add_paired(ring, paired, nodes, space);
            }
        }
        let lines = arena.free(node.place.is_brief, 2 + 2 * BLOCKS, budget)?;
        let (mut any, mut large) = (Block::default(), Block::splat(sum.header.plain).large());
        for (line, own) in lines[1..].iter_mut().zip(&mut sum.blocks[..size]) {
            (any, large) = (any.or(*own), large.or(own.large()));
            (*line, *own) = (*own, Block::default());
        }
        let Header { plain, roundings, space, .. } = sum.header;
        let kept = if (node.place.room > 0) & !any.is_zero() { size } else { 0 };
        let roundings = roundings + ((2 + size) * node.edges.len() + LANES) as u64;
        *Header::of_mut(&mut lines[0]) = Header { plain, roundings, space, size: kept as u32, ..Header::default() };
        budget.work(2 + node.edges.len() + scaled.len() * size / 4)?;
        Ok(Written { lines: 1 + kept, is_zero: plain | kept as u64 == 0, is_large: large.has_large() })
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        bytemuck::cast_slice(&lines[1..][..Header::of(lines).size as usize]).to_vec()
    }
}
