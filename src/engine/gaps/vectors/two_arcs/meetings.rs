//! The *meetings* of a join: the products of a high gap, their *source*, with a *partner* in the other part that has the
//! other end of either of its arcs.
//!
//! They are sorted into *layers*. A layer has at most one product of whole blocks for each block of sources, and finds all
//! their partners in the same way, so its loop has no branch.

use super::sparse::{BlockSet, Dense, Vector};
use super::stored::Stored;
use crate::engine::gaps::vectors::blocks::{Block, Ring, Slot};
use crate::engine::gaps::vectors::space::{DISCARDED, Space, is_low, locate};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// Gaps whose open ends are alike, by a number below [`CLASSES`]. Many nodes have no gaps of some classes, and skip whole
/// layers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Class(pub u8);

const CLASSES: usize = 8;

/// One meeting.
#[derive(Clone, Copy)]
pub(super) struct Meeting {
    pub source: Slot,
    pub partner: Slot,
    pub target: Slot,
    /// Those of the source and of the partner.
    pub classes: [Class; 2],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Closes {
    /// The arc of the source's row. A block has one partner, and each of its lanes keeps its column.
    Row,
    /// The arc of its column. The lanes have different low partners, which are the same for many rows, and one target.
    Column,
    /// Both, with a high partner for each lane, and one target.
    Both,
}

/// The meetings of one block of sources in one layer.
#[derive(Clone, Copy, Default)]
struct BlockProduct {
    /// For [`Closes::Row`], a slot and a block. Otherwise the number of a [`Gather`], and a place in [`Meetings::targets`].
    partner: u32,
    target: u16,
    lanes: u8,
}

/// The slot of the partner of each lane.
#[derive(Clone, Copy)]
struct Gather([Slot; LANES]);

impl Gather {
    /// Its slots are zero in every vector.
    const EMPTY: Self = Self([DISCARDED; LANES]);

    fn allows(&self, lane: usize, partner: Slot) -> bool {
        [DISCARDED, partner].contains(&self.0[lane])
    }

    #[inline(always)]
    fn read(&self, other: &Dense) -> Block {
        let (numbers, mut block) = (other.numbers(), Block::default());
        for lane in 0..LANES {
            block.0[lane] = numbers[usize::from(self.0[lane])];
        }
        block
    }
}

struct Layer {
    closes: Closes,
    classes: [Class; 2],
    sources: BlockSet,
    /// For [`Closes::Row`], the blocks that it adds to.
    images: BlockSet,
    /// By block.
    products: Vec<BlockProduct>,
}

/// Which of 64 layers a join needs.
struct Index {
    /// For sources and for partners, and by set of classes: the layers whose class is in that set.
    by_classes: [[u64; 1 << CLASSES]; 2],
    /// The layers that close both arcs.
    of_both: u64,
}

#[derive(Default)]
struct Layers {
    all: Vec<Layer>,
    indexes: Vec<Index>,
}

impl Layers {
    /// Adds an empty layer, and gives its number.
    fn push(&mut self, closes: Closes, classes: [Class; 2]) -> usize {
        let (number, (sources, images, products)) = (self.all.len(), Default::default());
        self.all.push(Layer { closes, classes, sources, images, products });
        self.indexes.resize_with(number / 64 + 1, || Index { by_classes: [[0; _]; 2], of_both: 0 });
        let index = &mut self.indexes[number / 64];
        for (by_set, class) in index.by_classes.iter_mut().zip(classes) {
            for set in (0..by_set.len()).filter(|set| set >> class.0 & 1 != 0) {
                by_set[set] |= sets::bit(number);
            }
        }
        index.of_both |= if closes == Closes::Both { sets::bit(number) } else { 0 };
        number
    }

    /// Those that serve a source and a partner with these sets of `classes`. Two high gaps meet only if the source `is_left`.
    #[inline(always)]
    fn needed(&self, classes: [u32; 2], is_left: bool) -> impl Iterator<Item = &Layer> {
        let [sources, partners] = classes.map(|set| set as usize % (1 << CLASSES));
        // A `flat_map` over `sets::bits` gives the same layers, but is slower here.
        let (mut next, mut rest) = (0, 0u64);
        std::iter::from_fn(
            #[inline(always)]
            move || {
                while rest == 0 {
                    let Index { by_classes, of_both } = self.indexes.get(next)?;
                    rest = by_classes[0][sources] & by_classes[1][partners] & if is_left { u64::MAX } else { !of_both };
                    next += 1;
                }
                let number = 64 * (next - 1) + rest.trailing_zeros() as usize;
                rest &= rest - 1;
                Some(&self.all[number])
            },
        )
    }
}

/// The meetings of one space.
#[derive(Default)]
pub(super) struct Meetings {
    /// Those whose source is in the left part, and those whose source is in the right one. If the join `commutes`, the first
    /// serve for both.
    layers: [Layers; 2],
    pub commutes: bool,
    /// By class, its blocks.
    classes: [BlockSet; CLASSES],
    /// The gathers of high slots. Each belongs to one product.
    of_both: Vec<Gather>,
    /// Those of low slots, each with the block of columns that it serves.
    of_columns: Vec<(usize, Gather)>,
    /// The slots that the lanes of a product are added up into.
    targets: Vec<Slot>,
}

/// The memory for the meetings of one node.
#[derive(Default)]
pub(super) struct Workspace {
    /// The part in which partners are looked up. It is zero between joins.
    other: Dense,
    /// What the gathers of low slots find there.
    gathered: Vec<Block>,
    /// By target of the meetings, the products whose lanes are yet to be added up. It is empty between nodes.
    pub dots: Vec<Block>,
}

fn place_of<T>(list: &mut Vec<T>, fits: impl Fn(&T) -> bool, new: impl FnOnce() -> T) -> usize {
    list.iter().position(fits).unwrap_or_else(|| {
        list.push(new());
        list.len() - 1
    })
}

impl Meetings {
    pub fn classify(&mut self, slot: Slot, class: Class) {
        self.classes[usize::from(class.0)].insert(slot);
    }

    /// The set of the classes that a vector has, all of whose slots have been [classified](Self::classify).
    #[inline(always)]
    pub fn classes(&self, vector: Vector) -> u32 {
        (0..).zip(&self.classes).fold(0, |set, (class, blocks)| set | u32::from(blocks.intersects(vector)) << class)
    }

    /// Adds a meeting whose source `is_left`, or else is on the right.
    pub fn insert(&mut self, space: &Space, Meeting { source, partner, target, classes }: Meeting, is_left: bool) {
        let ((block, lane), column) = (locate(source), |slot| space.cell(slot).map(|cell| cell.column));
        let closes = match is_low(partner) {
            true if column(source) == column(target) => Closes::Row,
            true => Closes::Column,
            false => Closes::Both,
        };
        let into = match closes {
            Closes::Row => locate(target).0,
            _ => place_of(&mut self.targets, |&own| own == target, || target),
        };
        let fits = |layer: &Layer| {
            let own = layer.products.get(block).copied().unwrap_or_default();
            let has_partner = || match closes {
                Closes::Row => own.partner == u32::from(partner),
                Closes::Column => self.of_columns[own.partner as usize].1.allows(lane, partner),
                Closes::Both => true,
            };
            (layer.closes, layer.classes) == (closes, classes)
                && (own.lanes == 0 || own.lanes >> lane & 1 == 0 && usize::from(own.target) == into && has_partner())
        };
        let layers = &mut self.layers[usize::from(!is_left)];
        let at = layers.all.iter().position(fits).unwrap_or_else(|| layers.push(closes, classes));
        let layer = &mut layers.all[at];
        layer.sources.insert(source);
        layer.products.resize(layer.products.len().max(block + 1), BlockProduct::default());
        let own = &mut layer.products[block];
        if own.lanes == 0 {
            let columns = column(source).map_or(0, |column| locate(column).0);
            let serves = |(own, gather): &(usize, Gather)| *own == columns && gather.allows(lane, partner);
            own.partner = match closes {
                Closes::Row => partner.into(),
                Closes::Column => place_of(&mut self.of_columns, serves, || (columns, Gather::EMPTY)) as u32,
                Closes::Both => {
                    self.of_both.push(Gather::EMPTY);
                    self.of_both.len() as u32 - 1
                }
            };
        }
        (own.target, own.lanes) = (into as u16, own.lanes | 1 << lane);
        match closes {
            Closes::Row => layer.images.insert(target),
            Closes::Column => self.of_columns[own.partner as usize].1.0[lane] = partner,
            Closes::Both => self.of_both[own.partner as usize].0[lane] = partner,
        }
    }

    /// Adds `count` times the meetings of a join, and gives the steps that it took. Some wait for [`Self::finish`].
    #[inline(always)]
    pub fn add(
        &self,
        ring: impl Ring,
        parts: [Stored; 2],
        count: u64,
        workspace: &mut Workspace,
        sum: &mut Dense,
    ) -> usize {
        let mut work = 0;
        for side in (0..2).filter(|&side| parts[side].vector.sets.len() > 1) {
            let (own, other) = (parts[side], parts[1 - side]);
            let (mut pages, mut has_gathered) = (0, false);
            let layers = &self.layers[if self.commutes { 0 } else { side }];
            for layer in layers.needed([own.header.present, other.header.present], side == 0) {
                let needed = if layer.closes == Closes::Both { other.vector } else { other.vector.lows() };
                if needed.sets.len() > pages {
                    pages = needed.sets.len();
                    work += workspace.other.combine(
                        needed,
                        #[inline(always)]
                        |_, block| block.scale(ring, count),
                    );
                }
                if layer.closes == Closes::Column && !std::mem::replace(&mut has_gathered, true) {
                    workspace.gathered.clear();
                    for (_, gather) in &self.of_columns {
                        workspace.gathered.push(gather.read(&workspace.other));
                    }
                }
                work += self.add_layer(ring, layer, own.vector, workspace, sum);
            }
            workspace.other.clear(0..pages);
        }
        work
    }

    #[inline(always)]
    fn add_layer(
        &self,
        ring: impl Ring,
        layer: &Layer,
        own: Vector,
        workspace: &mut Workspace,
        sum: &mut Dense,
    ) -> usize {
        let Workspace { other, gathered, dots } = workspace;
        if dots.is_empty() {
            dots.resize(self.targets.len(), Block::default());
        }
        let (products, gathered, dots) = (&layer.products[..], &gathered[..], &mut dots[..]);
        match layer.closes {
            Closes::Row => {
                sum.mark(&layer.images.0);
                let numbers = other.numbers();
                layer.sources.visit(
                    own,
                    #[inline(always)]
                    |number, &block| {
                        let BlockProduct { partner, target, lanes } = products[number];
                        let target = sum.block(target.into());
                        *target = target.plus_product(
                            ring,
                            block.only(lanes),
                            Block::splat(numbers[usize::from(partner as Slot)]),
                        );
                    },
                )
            }
            Closes::Column => layer.sources.visit(
                own,
                #[inline(always)]
                |number, &block| {
                    let BlockProduct { partner, target, lanes } = products[number];
                    let target = &mut dots[usize::from(target)];
                    *target = target.plus_product(ring, block.only(lanes), gathered[partner as usize]);
                },
            ),
            Closes::Both => {
                2 * layer.sources.visit(
                    own,
                    #[inline(always)]
                    |number, &block| {
                        let BlockProduct { partner, target, .. } = products[number];
                        let target = &mut dots[usize::from(target)];
                        *target = target.plus(ring, block.times(ring, self.of_both[partner as usize].read(other)));
                    },
                )
            }
        }
    }

    /// Adds what the meetings of a node's joins have left in the workspace, and gives the steps that it took.
    #[inline(always)]
    pub fn finish(&self, ring: impl Ring, workspace: &mut Workspace, sum: &mut Dense) -> usize {
        for (&target, dot) in self.targets.iter().zip(&workspace.dots).filter(|(_, dot)| !dot.is_zero()) {
            sum.add_and_mark(ring, target, ring.sum(dot.0));
        }
        workspace.dots.drain(..).len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::gaps::table::Gap;
    use crate::engine::gaps::vectors::blocks::{PAGE, SLOTS};
    use crate::engine::gaps::vectors::kernel::Header;
    use crate::engine::gaps::vectors::space::{Cell, SlotGroup};
    use crate::engine::semiring::Wrapping;

    #[test]
    fn the_layers_add_each_meeting_once() {
        let (mut space, mut rng) = (Space::default(), fastrand::Rng::with_seed(1));
        let lows = [(); 2 * LANES].map(|()| space.low_slot(SlotGroup::Other).ok().unwrap());
        let highs = [(); 50].map(|()| {
            let cell = Cell::of(lows[rng.usize(..4)], lows[rng.usize(..lows.len())]);
            space.give_high(cell, 0, Gap(1)).ok().unwrap()
        });
        let all = [&lows[..], &highs].concat();
        let number = |side: usize, slot: Slot| u64::from(slot) * (1 + side as u64) + 1;

        let (mut meetings, mut expected) = (Meetings::default(), vec![0; SLOTS]);
        for _ in 0..2000 {
            let [source, partner, target] = [&highs[..], &all, &all].map(|slots| slots[rng.usize(..slots.len())]);
            let side = usize::from(is_low(partner) && rng.bool());
            let classes = [Class(rng.u8(..2)), Class(rng.u8(..2))];
            meetings.insert(&space, Meeting { source, partner, target, classes }, side == 0);
            expected[usize::from(target)] += 3 * number(side, source) * number(1 - side, partner);
        }

        let blocks = [0, 1].map(|side| {
            let block = |at: usize| Block(std::array::from_fn(|lane| number(side, (LANES * at + lane) as Slot)));
            Vec::from_iter((0..2).chain(PAGE..2 * PAGE).map(block))
        });
        let (header, sets) = (Header { present: 0b11, ..Header::default() }, [0b11, (1 << space.cells.len()) - 1]);
        let parts =
            [0, 1].map(|side| Stored { header: &header, vector: Vector { sets: &sets, blocks: &blocks[side] } });
        let (mut workspace, mut sum) = (Workspace::default(), Dense::default());
        meetings.add(Wrapping, parts, 3, &mut workspace, &mut sum);
        meetings.finish(Wrapping, &mut workspace, &mut sum);
        assert!(sum.numbers()[..] == expected);
    }
}
