//! How a node is kept in the arena: a [`Header`] with the set of each page, in as many cache lines as that needs, and then
//! its blocks.

use super::sparse::{Dense, Vector};
use crate::engine::gaps::vectors::blocks::{Block, PAGE, is_large};
use crate::engine::gaps::vectors::kernel::{Header, Written};
use crate::engine::semiring::LANES;
use crate::engine::sets;

/// The numbers of a [`Header`], which come before the sets.
const FIELDS: usize = size_of::<Header>() / size_of::<u64>();

/// A node as it is read from the arena.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub header: &'a Header,
    pub vector: Vector<'a>,
}

/// The node that begins some `lines`, less its high pages unless there is `room` for two long arcs.
#[inline(always)]
pub(super) fn read(lines: &[Block], room: u32) -> Stored<'_> {
    let (header, pages) = (Header::of(lines), usize::from(Header::of(lines).pages));
    let (fields, blocks) = lines.split_at((FIELDS + pages).div_ceil(LANES));
    let sets = &bytemuck::cast_slice(fields)[FIELDS..][..if room > 1 { pages } else { 1 }];
    Stored { header, vector: Vector { sets, blocks } }
}

/// The most lines that a node of so many pages needs.
#[inline(always)]
pub(super) fn most_lines(pages: usize) -> usize {
    (FIELDS + pages).div_ceil(LANES) + PAGE * pages
}

/// Writes a `header`, and the `kept` lanes of each block in the first so many `pages` of `sum`, which are then zero again.
/// It passes on the `roundings` that the sum took.
#[inline(always)]
pub(super) fn write(
    lines: &mut [Block],
    header: Header,
    sum: &mut Dense,
    pages: usize,
    kept: impl Fn(usize) -> u8,
    roundings: usize,
) -> Written {
    let pages = 1 + sum.sets[..pages].iter().rposition(|&set| set != 0).unwrap_or(0);
    let (first, mut len, mut large) = ((FIELDS + pages).div_ceil(LANES), 0, Block::default());
    *Header::of_mut(lines) = Header { pages: pages as u16, ..header };
    let (fields, blocks) = lines.split_at_mut(first);
    let fields: &mut [u64] = bytemuck::cast_slice_mut(fields);
    for (page, field) in fields[FIELDS..][..pages].iter_mut().enumerate() {
        let mut set = 0;
        for number in sets::bits(std::mem::take(&mut sum.sets[page])) {
            let block = std::mem::take(sum.block(PAGE * page + number)).only(kept(PAGE * page + number));
            (blocks[len], large) = (block, large.or(block.large()));
            len += usize::from(!block.is_zero());
            set |= u64::from(!block.is_zero()) << number;
        }
        *field = set;
    }
    let is_large = is_large(header.plain) || large.has_large();
    Written { lines: first + len, is_zero: len == 0 && header.plain == 0, is_large, roundings }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::semiring::Wrapping;

    #[test]
    fn a_node_keeps_the_blocks_that_are_of_use_and_not_zero() {
        let (mut lines, mut sum) = (vec![Block::default(); most_lines(8)], Dense::default());
        sum.mark(&[0b111, 0, 0, 0, 0, 1]);
        [3, 17, 5 * 512].into_iter().for_each(|slot| sum.add(Wrapping, slot, slot.into()));
        let header = Header { plain: 7, ..Header::default() };
        let written = write(&mut lines, header, &mut sum, 8, |number| if number == 2 { 0b101 } else { u8::MAX }, 1);
        let Stored { header, vector } = read(&lines, 2);
        assert_eq!((header.plain, written.lines, vector.sets), (7, 2 + 2, &[1, 0, 0, 0, 0, 1][..]));
        assert_eq!((vector.blocks[0].0[3], vector.blocks[1].0[0]), (3, 5 * 512));
        assert!(sum.numbers().iter().all(|&number| number == 0));
    }
}
