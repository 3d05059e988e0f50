//! An analysis as SVG. Local arcs stand above the words, and long ones below them.

use std::collections::BTreeSet;
use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::layout;
use crate::text::Escaped;
use crate::tree::{Analysis, Link, LinkKind, Phrase, Structure};

const MARGIN: f64 = 12.0;
const LEVEL: f64 = 22.0;
/// Generous widths of a character in a word and in a label, since the reader's font is not known.
const LARGE: f64 = 8.8;
const SMALL: f64 = 7.2;
const INK: &str = "#222";
const LONG: &str = "#d55e00";

#[derive(Default)]
struct Picture {
    body: String,
    width: f64,
    height: f64,
}

pub(crate) fn svg(analysis: &Analysis, tokens: &[&str]) -> String {
    svg_of_all(std::slice::from_ref(analysis), tokens)
}

/// One below the other.
pub(crate) fn svg_of_all(analyses: &[Analysis], tokens: &[&str]) -> String {
    let mut all = Picture::default();
    for analysis in analyses {
        let picture = match analysis {
            Analysis::Dependencies(structure) => dependencies(structure, tokens),
            Analysis::Phrase(phrase) => tree(phrase, tokens),
        };
        let _ = writeln!(all.body, "<g transform=\"translate(0 {})\">\n{}</g>", all.height, picture.body);
        (all.width, all.height) = (all.width.max(picture.width.ceil()), all.height + picture.height);
    }
    all.legend(analyses);
    let Picture { body, width, height } = all;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"analysis\" role=\"img\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" font-family=\"Helvetica, Arial, sans-serif\" text-anchor=\"middle\">\n\
         <title>{}</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n",
        Escaped(&tokens.join(" "))
    )
}

/// The colour and the dashes of a kind of arc, and what a legend says of it.
fn look(kind: LinkKind) -> (&'static str, &'static str, &'static str) {
    match kind {
        LinkKind::Local => (INK, "none", "dependency"),
        LinkKind::Long => (LONG, "none", "long dependency, from the word's own governor"),
        LinkKind::Linear => ("#666", "5 3", "no dependency: it only gives the word its place"),
        LinkKind::Filler => ("#0072b2", "2 3", "from a word to its trace, ε"),
    }
}

impl Picture {
    /// Adds a line at the bottom for each kind of arc, unless all are ordinary.
    fn legend(&mut self, analyses: &[Analysis]) {
        const LINE: f64 = 16.0;
        let links = analyses.iter().flat_map(|analysis| match analysis {
            Analysis::Dependencies(structure) => &structure.links[..],
            Analysis::Phrase(_) => &[],
        });
        let kinds: BTreeSet<LinkKind> = links.map(|link| link.kind).collect();
        if kinds.iter().all(|&kind| kind == LinkKind::Local) {
            return;
        }
        self.body += "<g class=\"legend\" text-anchor=\"start\">\n";
        for (colour, dashes, meaning) in kinds.into_iter().map(look) {
            let (y, start) = (self.height + LINE / 2.0, MARGIN + 32.0);
            let stroke = format!("stroke=\"{colour}\" stroke-width=\"1.3\" stroke-dasharray=\"{dashes}\"");
            let _ = writeln!(self.body, "<path d=\"M{MARGIN} {y}h24\" {stroke}/>");
            self.text((start, y + 4.0), 11, INK, meaning);
            self.width = self.width.max((start + meaning.width() as f64 * SMALL + MARGIN).ceil());
            self.height += LINE;
        }
        self.body += "</g>\n";
        self.height += MARGIN;
    }

    fn text(&mut self, (x, y): (f64, f64), size: u32, colour: &str, text: &str) {
        let look = format!("font-size=\"{size}\" fill=\"{colour}\"");
        let _ = writeln!(self.body, "<text x=\"{x:.1}\" y=\"{y:.1}\" {look}>{}</text>", Escaped(text));
    }

    /// An arrowhead with its tip at a place. `away` is 1 if the arc leaves the words downward, and else -1.
    fn tip(&mut self, (x, y): (f64, f64), away: f64, colour: &str) {
        let _ = writeln!(self.body, "<path d=\"M{x:.1} {y}l-3.5 {}h7z\" fill=\"{colour}\"/>", 7.0 * away);
    }

    fn arc(&mut self, link: &Link, centres: &[f64], base: f64, reach: f64) {
        let (away, to) = (reach.signum(), centres[link.dependent]);
        let along = (to - centres[link.governor]).signum();
        let (from, top) = (centres[link.governor] + 6.0 * along, base + reach);
        let (colour, dashes, _) = look(link.kind);
        let (across, up) = (7.0 * along, 7.0 * away);
        let path = format!(
            "M{from:.1} {base}V{}q0 {up} {across} {up}H{:.1}q{across} 0 {across} {}V{}",
            top - up,
            to - across,
            -up,
            base + up
        );
        let _ = writeln!(
            self.body,
            "<path d=\"{path}\" stroke=\"{colour}\" stroke-width=\"1.3\" stroke-dasharray=\"{dashes}\" fill=\"none\"/>"
        );
        self.tip((to, base), away, colour);
        if !layout::label(link).is_empty() {
            self.text(((from + to) / 2.0, top - 3.5), 11, colour, layout::label(link));
        }
    }
}

fn dependencies(structure: &Structure, tokens: &[&str]) -> Picture {
    let words = layout::words(structure, tokens);
    let mut centres: Vec<f64> = Vec::new();
    let mut edge = MARGIN;
    for (place, (word, node)) in words.iter().zip(&structure.nodes).enumerate() {
        let half = (word.width() as f64 * LARGE).max(node.category.width() as f64 * SMALL).max(22.0) / 2.0 + 7.0;
        // An arc that ends here must be long enough for its label.
        let ending = structure.links.iter().filter(|link| link.governor.max(link.dependent) == place);
        let needed = ending.filter_map(|link| {
            Some(centres.get(link.governor.min(link.dependent))? + layout::label(link).width() as f64 * SMALL + 16.0)
        });
        centres.push(needed.fold(edge + half, f64::max));
        edge = centres[place] + half;
    }
    let [above, below] = [false, true].map(|below| layout::levels(structure, below));
    let [rise, fall] = [&above, &below].map(|arcs| LEVEL * arcs.iter().map(|arc| arc.1).max().unwrap_or(0) as f64);
    let base = MARGIN + 24.0 + rise;
    let mut picture = Picture { body: String::new(), width: edge + MARGIN, height: base + 42.0 + fall + MARGIN };
    for ((word, node), &x) in words.iter().zip(&structure.nodes).zip(&centres) {
        picture.text((x, base + 17.0), 15, INK, word);
        picture.text((x, base + 34.0), 11, "#555", &node.category);
    }
    let root = centres[structure.root];
    let _ = writeln!(
        picture.body,
        "<path d=\"M{root:.1} {}V{}\" stroke=\"{INK}\" stroke-width=\"1.3\"/>",
        MARGIN + 12.0,
        base - 6.0
    );
    picture.tip((root, base), -1.0, INK);
    picture.text((root, MARGIN + 8.0), 11, INK, "root");
    above.iter().for_each(|&(link, level)| picture.arc(link, &centres, base, -LEVEL * level as f64));
    below.iter().for_each(|&(link, level)| picture.arc(link, &centres, base + 40.0, LEVEL * level as f64));
    picture
}

fn tree(phrase: &Phrase, tokens: &[&str]) -> Picture {
    const STEP: f64 = 38.0;
    let branches = layout::branches(phrase, tokens);
    let (mut below, mut widths) = (vec![0.0; branches.len()], vec![0.0; branches.len()]);
    for (place, branch) in branches.iter().enumerate().rev() {
        widths[place] = f64::max(below[place], branch.text.width() as f64 * LARGE + 12.0);
        branch.parent.inspect(|&parent| below[parent] += widths[place]);
    }
    let depth = branches.iter().map(|branch| branch.depth).max().unwrap_or(0);
    let mut picture = Picture {
        body: String::new(),
        width: widths[0] + 2.0 * MARGIN,
        height: depth as f64 * STEP + 20.0 + 2.0 * MARGIN,
    };
    // For each node, its centre, and the left edge of its next child.
    let mut places: Vec<(f64, f64)> = Vec::new();
    for (place, branch) in branches.iter().enumerate() {
        let left = branch.parent.map_or(MARGIN, |parent| places[parent].1);
        let (x, y) = (left + widths[place] / 2.0, MARGIN + 14.0 + branch.depth as f64 * STEP);
        places.push((x, x - below[place] / 2.0));
        if let Some(parent) = branch.parent {
            places[parent].1 += widths[place];
            let _ = writeln!(
                picture.body,
                "<path d=\"M{:.1} {}L{x:.1} {}\" stroke=\"#666\"/>",
                places[parent].0,
                y - STEP + 5.0,
                y - 14.0
            );
        }
        picture.text(
            (x, y),
            if branch.is_word { 15 } else { 13 },
            if branch.is_word { INK } else { "#0067a3" },
            branch.text,
        );
    }
    picture
}
