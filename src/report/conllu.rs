//! One dependency structure as CoNLL-U. HEAD is always free of cycles, and DEPS has every arc.

use std::fmt::Write;

use crate::corpus::Word;
use crate::tree::{Link, LinkKind, Structure};

pub(super) fn write(out: &mut String, words: &[Word], structure: &Structure) {
    let text: Vec<&str> = words.iter().map(|word| word.form).collect();
    let _ = writeln!(out, "# text = {}", text.join(" "));
    let ids = ids(structure);
    let heads = structure.heads();
    let is_plain = ids.len() == words.len()
        && structure.links.iter().filter(|link| link.kind <= LinkKind::Long).count() + 1 == words.len()
        && crate::tree::fault(&heads.iter().map(|&head| head as u32).collect::<Vec<_>>()).is_none();
    for (place, node) in structure.nodes.iter().enumerate() {
        let links = structure.links_to(place);
        let arcs = || links.iter().filter(|link| link.kind <= LinkKind::Long);
        let root = (place == structure.root).then(|| "0:root".to_owned());
        let mut governors: Vec<&Link> = arcs().filter(|_| !is_plain).collect();
        governors.sort_by_key(|link| (link.governor, relation(link)));
        let mut deps: Vec<String> = root.filter(|_| !is_plain).into_iter().collect();
        deps.extend(governors.iter().map(|link| format!("{}:{}", ids[link.governor], relation(link))));
        deps.dedup();
        let deps = if deps.is_empty() { "_".into() } else { deps.join("|") };

        let mut misc = format!("Category={}", field(&node.category));
        for link in links {
            let _ = match link.kind {
                LinkKind::Linear => write!(misc, "|LinearHead={}", ids[link.governor]),
                LinkKind::Filler => write!(misc, "|Filler={}", ids[link.governor]),
                LinkKind::Local | LinkKind::Long => Ok(()),
            };
        }
        let id = &ids[place];
        let _ = match node.word {
            None => writeln!(out, "{id}\t_\t_\t_\t{}\t_\t_\t_\t{deps}\t{misc}", field(&node.category)),
            Some(at) => {
                let (Word { form, lemma, upos, xpos, .. }, head) = (words[at], heads[at]);
                let xpos = if xpos == "_" { field(&node.category) } else { xpos.into() };
                let arc = arcs().find(|link| structure.nodes[link.governor].word.map(|word| word + 1) == Some(head));
                let relation = arc.map_or(if place == structure.root { "root" } else { "dep" }.into(), relation);
                writeln!(out, "{id}\t{form}\t{lemma}\t{upos}\t{xpos}\t_\t{head}\t{relation}\t{deps}\t{misc}")
            }
        };
    }
    out.push('\n');
}

/// Words are `1`, `2`…, and the traces after word 2 are `2.1`, `2.2`…
fn ids(structure: &Structure) -> Vec<String> {
    let (mut words, mut traces) = (0, 0);
    let id = |node: &crate::tree::Node| {
        (words, traces) = if node.word.is_some() { (words + 1, 0) } else { (words, traces + 1) };
        if traces == 0 { words.to_string() } else { format!("{words}.{traces}") }
    };
    structure.nodes.iter().map(id).collect()
}

fn relation(link: &Link) -> String {
    link.label.as_deref().map_or("dep".into(), field)
}

/// A name from a grammar, with `_` for the characters that have a meaning in CoNLL-U's columns.
fn field(name: &str) -> String {
    name.replace(|c: char| c.is_whitespace() || c.is_control() || c == '|', "_")
}
