//! The kernel for counts with at most one long arc. A node has a number `s` with no long arc, and a short, dense vector `u`
//! with one. A join adds `s·s′` to the first and `s·u′ + u·s′` to the second. It also adds the dot product of the two ends
//! of each kind to the slot of a closed arc.

use super::arena::{Arena, Nodes};
use super::blocks::{Block, Ring, Slot};
use super::kernel::{Header, Kernel, Written, natural};
use super::layout::{Layout, OperationId, Slots};
use super::space::CLOSED;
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
type SlotSet = [u64; BLOCKS / PER_WORD];
const PER_WORD: usize = 64 / LANES;

/// A node: its header and the set of its slots that are not zero, which fill a cache line, and then its blocks.
#[derive(Clone, Copy)]
struct Stored<'a> {
    header: &'a Header,
    nonzero: &'a SlotSet,
    blocks: &'a [Block],
}

impl<'a> Stored<'a> {
    #[inline(always)]
    fn read(lines: &'a [Block]) -> Self {
        let (header, nonzero) = (Header::of(lines), &bytemuck::cast_ref::<_, [SlotSet; 2]>(&lines[0])[1]);
        Self { header, nonzero, blocks: &lines[1..][..header.size as usize] }
    }
}

/// What an operation makes of the slots that it has been asked about.
struct Map {
    asked: SlotSet,
    /// The slots that it adds to any others, and those one or two for each slot.
    sources: SlotSet,
    targets: [[u8; 2]; BLOCKS * LANES],
}

impl Map {
    #[inline(always)]
    fn has_all(&self, slots: &SlotSet) -> bool {
        slots.iter().zip(self.asked).fold(0, |new, (own, asked)| new | own & !asked) == 0
    }
}

#[derive(Default)]
pub(super) struct OneArc {
    /// The vector under way.
    sum: [Block; BLOCKS],
    /// By operation of the layout.
    maps: Vec<Map>,
}

/// Adds to `products` those of the opening ends of one vector, in these `blocks`, and the other ends of the second.
#[inline(always)]
fn pair_ends(ring: impl Ring, mut products: Block, blocks: u64, [opening, closing]: [&[Block]; 2]) -> Block {
    for number in sets::bits(blocks) {
        if let (Some(&opening), Some(&closing)) = (opening.get(number), closing.get(number + 1)) {
            products = products.plus_product(ring, opening, closing);
        }
    }
    products
}

impl OneArc {
    #[inline(always)]
    fn add_scaled(&mut self, ring: impl Ring, header: &mut Header, blocks: &[Block], factor: u64) {
        for (sum, &block) in self.sum.iter_mut().zip(blocks) {
            *sum = sum.plus_product(ring, block, Block::splat(factor));
        }
        header.size = header.size.max(blocks.len() as u32);
    }

    #[inline(always)]
    fn add_edges<R: Ring>(
        &mut self,
        ring: R,
        Pending { place, edges, ahead }: Pending,
        nodes: &Nodes,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<Header, Spent> {
        let (mut header, mut dots) = (Header::default(), Block::default());
        for (at, edge) in edges.iter().enumerate() {
            nodes.prefetch(ahead.get(at + AHEAD), 6);
            if let Edge::Join { left, right, count, .. } = *edge {
                let (left, right) = (Stored::read(nodes.lines(left)), Stored::read(nodes.lines(right)));
                let factors = header.join(ring, [left.header, right.header], natural(count));
                if place.room > 0 {
                    self.add_scaled(ring, &mut header, left.blocks, factors[0]);
                    self.add_scaled(ring, &mut header, right.blocks, factors[1]);
                    let space = &slots.layout.spaces[header.space as usize];
                    if space.opening != 0 && !left.blocks.is_empty() && !right.blocks.is_empty() {
                        let products = pair_ends(ring, Block::default(), space.opening, [left.blocks, right.blocks]);
                        let products = pair_ends(ring, products, space.unordered, [right.blocks, left.blocks]);
                        dots = dots.plus_product(ring, products, Block::splat(natural(count)));
                    }
                }
            } else if let Some((node, op, count)) = edge.application() {
                let (part, count) = (Stored::read(nodes.lines(node)), natural(count));
                if let Some(id) = slots.operation(op, part.header.space as usize, budget)? {
                    if !self.maps.get(id.index()).is_some_and(|map| map.has_all(part.nonzero)) {
                        self.extend_map(id, part.nonzero, slots, budget)?;
                    }
                    budget.work(self.apply(ring, &mut header, id, part, count, slots.layout))?;
                } else {
                    header.add(ring, part.header, count);
                    self.add_scaled(ring, &mut header, part.blocks, count);
                }
            } else {
                header.plain = ring.add(header.plain, R::ONE);
            }
        }
        // A whole block is added, since the processor cannot quickly read one of which a lane has just been written.
        self.sum[0] = self.sum[0].plus(ring, Block::splat(ring.sum(dots.0)).only(1 << CLOSED));
        // An edge adds twice to a slot. A term of a dot product is added up over the blocks, the edges and the lanes.
        header.roundings += (3 * edges.len() + 2 * header.size as usize + LANES) as u64;
        Ok(header)
    }

    /// Adds `count` times what an operation makes of a `part`, and gives the steps that it took.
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
        header.size = layout.spaces[operation.into].low_blocks() as u32;
        header.roundings += 2 * terms as u64;
        terms
    }

    /// Adds the `needed` slots to the map of an operation, and checks that what it makes fits in a vector.
    #[inline(never)]
    fn extend_map(
        &mut self,
        id: OperationId,
        needed: &SlotSet,
        slots: &mut Slots,
        budget: &mut Budget,
    ) -> Result<(), Spent> {
        let operations = slots.layout.operations.len();
        budget.hold::<Map>(operations - self.maps.len())?;
        self.maps.resize_with(operations, || Map { asked: [0; _], sources: [0; _], targets: [[UNUSED; 2]; _] });
        let map = &mut self.maps[id.index()];
        let new: SlotSet = std::array::from_fn(|word| needed[word] & !map.asked[word]);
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
        let (mut header, place) = (self.add_edges(ring, node, &arena.nodes(), slots, budget)?, node.place);
        let (blocks, mut nonzero, mut large) =
            (header.size as usize, SlotSet::default(), Block::splat(header.plain).large());
        let lines = arena.free(place.is_brief, 1 + blocks, budget)?;
        for (word, nonzero) in nonzero.iter_mut().enumerate().take(blocks.div_ceil(PER_WORD)) {
            let (mut found, mut bits) = (Block::default(), Block::BITS);
            for number in PER_WORD * word..blocks.min(PER_WORD * (word + 1)) {
                let block = std::mem::take(&mut self.sum[number % BLOCKS]);
                (lines[1 + number], large) = (block, large.or(block.large()));
                found = found.or(bits.zip(block.zeros(), |bit, zeros| bit & !zeros));
                bits = bits.zip(bits, |bit, _| bit << LANES);
            }
            *nonzero = found.any() & u64::from(place.room > 0).wrapping_neg();
        }
        let last = |(word, lanes): (usize, &u64)| {
            lanes.checked_ilog2().map_or(0, |lane| PER_WORD * word + lane as usize / LANES + 1)
        };
        header.size = nonzero.iter().enumerate().map(last).max().unwrap_or(0) as u32;
        lines[0] = bytemuck::cast([bytemuck::cast(header), nonzero]);
        budget.work(2 + node.edges.len() * (2 + blocks) / 2)?;
        let is_zero = header.plain == 0 && header.size == 0;
        Ok(Written { lines: 1 + header.size as usize, is_zero, is_large: large.has_large() })
    }

    fn numbers(lines: &[Block]) -> Vec<u64> {
        bytemuck::cast_slice(Stored::read(lines).blocks).to_vec()
    }
}
