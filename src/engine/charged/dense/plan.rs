//! Writes the tape of a chart. It works from the root down, and gives lanes only to the items that the root needs.

use super::chart::Chart;
use super::program::Program;
use super::tape::{FIRST_FREE, ONES, Stage, Sum, Tape};
use crate::engine::charged::meter::{Meter, Metered};
use crate::engine::number::LANES;
use crate::engine::sets;

#[derive(Default)]
pub(super) struct Planner {
    pub tape: Tape,
    /// The first lane of each constituent, by end, symbol and start; 0 while nothing needs it.
    finished: Vec<u32>,
    /// The same for the items of the start at work, by node and end.
    items: Vec<u32>,
    /// The places in `items` that are not 0.
    given: Vec<u32>,
}

/// Takes `width` lanes from `free`. Wide items begin on a block.
#[inline(always)]
fn allot(free: &mut usize, width: u32) -> u32 {
    let first = if width as usize > LANES / 2 { free.next_multiple_of(LANES) } else { *free };
    *free = first + width as usize;
    first as u32
}

impl Planner {
    pub fn plan(&mut self, program: &Program, chart: &Chart, meter: &mut Meter) -> Metered<()> {
        let (places, symbols) = (chart.length + 1, program.seed as usize);
        let tables = (places * symbols + program.nodes.len()) * places * size_of::<u32>() + chart.bytes();
        meter.hold(tables)?;
        let Self { tape, finished, items, given } = self;
        given.drain(..).for_each(|place| items[place as usize] = 0);
        items.resize(items.len().max(program.nodes.len() * places), 0);
        sets::reset(finished, places * symbols * places);
        tape.clear();
        let row = |end: usize, symbol: u32| (end * symbols + symbol as usize) * places;
        for &[root, lane, arcs] in program.wholes.iter().filter(|whole| chart.spans(program, whole[0])) {
            let first = &mut finished[row(chart.length, root)];
            if *first == 0 {
                *first = allot(&mut tape.finished, program.nodes[root as usize].width);
            }
            tape.totals.push((arcs, *first + lane));
        }
        for (start, column) in chart.columns.iter().rev().enumerate() {
            let (mut stage, pairs) = (Stage { sums: tape.sums.len(), lanes: FIRST_FREE }, tape.pairs.len());
            given.drain(..).for_each(|place| items[place as usize] = 0);
            given.push((symbols * places + start) as u32);
            items[symbols * places + start] = ONES as u32;
            for made in chart.made.items()[column.clone()].iter().rev() {
                let (arc, end) = (&program.arcs[made.arc as usize], usize::from(made.end));
                let finishes = arc.target < program.seed;
                let out = if finishes {
                    finished[row(end, arc.target) + start]
                } else {
                    items[arc.target as usize * places + end]
                };
                if out == 0 {
                    continue;
                }
                for split in sets::bits(made.splits).map(|bit| 64 * usize::from(made.plane) + bit) {
                    let place = arc.source as usize * places + split;
                    if items[place] == 0 {
                        items[place] = allot(&mut stage.lanes, program.nodes[arc.source as usize].width);
                        given.push(place as u32);
                    }
                    let right = arc.symbol().map_or(ONES as u32, |symbol| {
                        let first = &mut finished[row(end, symbol) + split];
                        if *first == 0 {
                            *first = allot(&mut tape.finished, program.nodes[symbol as usize].width);
                        }
                        *first
                    });
                    tape.pairs.push([items[place], right]);
                }
                let pairs = made.splits.count_ones();
                tape.work += u64::from((pairs + 1) * (1 + program.kernels.all[arc.kernel as usize].effort));
                tape.sums.push(Sum { kernel: arc.kernel, out, pairs: pairs as u8, finishes });
            }
            tape.scratch = tape.scratch.max(stage.lanes);
            tape.stages.push(stage);
            meter.spend(column.len() / 2 + tape.pairs.len() - pairs)?;
            meter.hold(tables + tape.bytes())?;
        }
        Ok(())
    }
}
