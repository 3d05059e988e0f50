//! The largest pieces of a sentence that has no analysis.

use std::ops::Range;

use crate::grammar::{Status, Worker};
use crate::tools::fewest_pieces;
use crate::tree::Analysis;

/// Pieces are sought in stretches of at most so many words, since their number grows with the square of the length.
const STRETCH: usize = 100;
/// The same for a sentence that was too long or too costly as a whole.
const SHORT_STRETCH: usize = 25;

/// Words, with their best analysis under a root of any category. A single word may have none.
pub(super) type Part = (Range<usize>, Option<Analysis>);

/// The parts that cover `tokens`, from left to right. `status` is that of the whole.
pub(super) fn largest(worker: &mut Worker, tokens: &[&str], status: Status) -> Vec<Part> {
    let longest = if matches!(status, Status::Rejected | Status::UnknownWord) { STRETCH } else { SHORT_STRETCH };
    let (mut parts, mut start) = (Vec::new(), 0);
    while start < tokens.len() {
        let (known, mut pieces) = worker.pieces(&tokens[start..tokens.len().min(start + longest)]);
        pieces.retain(|piece| piece.open.is_empty());
        for span in fewest_pieces(&mut pieces, known.max(1)) {
            let span = start + span.start..start + span.end;
            match worker.best_piece(&tokens[span.clone()]) {
                Some(analysis) => parts.push((span, Some(analysis))),
                None => parts.extend(span.map(|word| (word..word + 1, None))),
            }
        }
        start += known.max(1);
    }
    parts
}
