//! How values and arcs are packed into the lanes of vectors.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::engine::heads::automata::Automata;
use crate::engine::heads::side::Side;

/// Dense tables are used if they have at most so many lanes for each arc.
const LANES_PER_ARC: usize = 6;

pub(super) trait Layout: 'static {
    const LANES: usize;
    const IS_DENSE: bool = Self::LANES > 1;
    /// A value for each lane.
    type Block<V: Copy>: Copy + AsRef<[V]> + AsMut<[V]>;

    fn splat<V: Copy>(value: V) -> Self::Block<V>;

    /// The blocks of a dense table.
    fn blocks<V: Copy>(vectors: &[Vector<V>]) -> &[Self::Block<V>];
}

pub(super) struct Sparse;

impl Layout for Sparse {
    const LANES: usize = 1;
    type Block<V: Copy> = [V; 1];

    #[inline(always)]
    fn splat<V: Copy>(value: V) -> [V; 1] {
        [value]
    }

    fn blocks<V: Copy>(_: &[Vector<V>]) -> &[[V; 1]] {
        &[]
    }
}

pub(super) struct Dense;

/// With 32-bit values it is one line of the cache.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Vector<V>(pub [V; Dense::LANES]);

impl<V> AsRef<[V]> for Vector<V> {
    #[inline(always)]
    fn as_ref(&self) -> &[V] {
        &self.0
    }
}

impl<V> AsMut<[V]> for Vector<V> {
    #[inline(always)]
    fn as_mut(&mut self) -> &mut [V] {
        &mut self.0
    }
}

impl Layout for Dense {
    const LANES: usize = 16;
    type Block<V: Copy> = Vector<V>;

    #[inline(always)]
    fn splat<V: Copy>(value: V) -> Vector<V> {
        Vector([value; Self::LANES])
    }

    #[inline(always)]
    fn blocks<V: Copy>(vectors: &[Vector<V>]) -> &[Vector<V>] {
        vectors
    }
}

/// The slots of one side. A slot reads one block of values, and has a target for each lane.
#[derive(Default)]
pub(super) struct Slots {
    pub blocks: Vec<u32>,
    /// For each slot, how many earlier ones read its block. A value needs several if several arcs of a state read it, or
    /// if its arcs have several targets.
    pub ranks: Vec<u32>,
    /// By slot and lane. A lane with no arc has a target of its own beyond the states, so that it needs no test.
    pub targets: Vec<u32>,
    /// For each arc, its place in `targets`.
    pub of_arcs: Vec<u32>,
    /// Whether all the arcs of a symbol have one target.
    pub is_markov: bool,
}

impl Slots {
    fn new(side: &Side, places: &[u32], lanes: u32) -> Self {
        let (mut slots, states) = (Self::default(), side.states() as u32);
        // The place of each symbol and target, the slots of each block, and how many of them each value has used.
        let (mut known, mut of_block, mut used) = (FxHashMap::default(), FxHashMap::default(), FxHashMap::default());
        for (arc, label) in side.arcs.iter().zip(&side.labels) {
            let place = *known.entry((label.symbol, arc.target)).or_insert_with(|| {
                let (block, lane) = (places[arc.value as usize] / lanes, places[arc.value as usize] % lanes);
                let rank: &mut u32 = used.entry(arc.value).or_default();
                *rank += 1;
                let slot = *of_block.entry((block, *rank)).or_insert_with(|| {
                    slots.blocks.push(block);
                    slots.ranks.push(*rank - 1);
                    slots.targets.extend(states..states + lanes);
                    slots.blocks.len() as u32 - 1
                });
                slots.targets[(slot * lanes + lane) as usize] = arc.target;
                slot * lanes + lane
            });
            slots.of_arcs.push(place);
        }
        slots.is_markov = known.keys().map(|(symbol, _)| symbol).collect::<FxHashSet<_>>().len() == known.len();
        slots
    }
}

pub(super) struct Packing {
    pub is_dense: bool,
    /// For each value, its lane, counted over all blocks.
    pub places: Vec<u32>,
    pub blocks: usize,
    /// For each frame, those of its two sides.
    pub slots: Vec<[Slots; 2]>,
}

impl Packing {
    pub fn sparse(automata: &Automata) -> Self {
        Self::new(automata, (0..automata.roots.len() as u32).collect(), Sparse::LANES)
    }

    /// `None` if too many of its lanes would be empty.
    pub fn dense(automata: &Automata) -> Option<Self> {
        let sides = || automata.frames.iter().flat_map(|frame| &frame.sides);
        let allowed = LANES_PER_ARC * sides().map(|side| side.arcs.len()).sum::<usize>() / Dense::LANES;
        // A side that has arcs has a slot at the least.
        if sides().filter(|side| !side.arcs.is_empty()).map(Side::states).sum::<usize>() > allowed {
            return None;
        }
        let packing = Self::new(automata, dense_places(automata), Dense::LANES);
        let blocks =
            sides().zip(packing.slots.iter().flatten()).map(|(side, slots)| side.states() * slots.blocks.len());
        (blocks.sum::<usize>() <= allowed).then_some(packing)
    }

    fn new(automata: &Automata, places: Vec<u32>, lanes: usize) -> Self {
        let of_frame = |sides: &[Side; 2]| sides.each_ref().map(|side| Slots::new(side, &places, lanes as u32));
        let slots = automata.frames.iter().map(|frame| of_frame(&frame.sides)).collect();
        let blocks = places.iter().max().map_or(0, |&last| last as usize / lanes + 1);
        Self { is_dense: lanes > 1, places, blocks, slots }
    }
}

/// Puts the values of one word side by side, in as few blocks as will hold them, so that a sentence needs few blocks.
fn dense_places(automata: &Automata) -> Vec<u32> {
    let mut words: Vec<_> = automata.words[..automata.words.len() - 1].iter().collect();
    words.sort_by_key(|readings| Reverse(readings.len()));
    let (mut places, mut next) = (vec![None; automata.roots.len()], 0usize);
    for readings in words {
        let new = readings.iter().filter(|reading| places[reading.value as usize].is_none()).count();
        if new > 0 && (next % Dense::LANES + new).div_ceil(Dense::LANES) > new.div_ceil(Dense::LANES) {
            next = next.next_multiple_of(Dense::LANES);
        }
        for reading in readings {
            next += usize::from(*places[reading.value as usize].get_or_insert(next) == next);
        }
    }
    // The values that no word has come last.
    let mut spare = next..;
    places.into_iter().filter_map(|place| place.or_else(|| spare.next())).map(|place| place as u32).collect()
}
