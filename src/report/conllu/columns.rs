//! The rules that CoNLL-U has for single columns. What a column may not hold goes to MISC, so that nothing is lost.

use crate::corpus::Word;
use crate::tree::universal;

/// A key and a value, for MISC or for a comment.
pub(crate) type Attribute = (&'static str, String);

/// The keys that we write to MISC. In an input they are from an earlier run.
const OWN_KEYS: [&str; 6] = ["Category", "Relation", "Arcs", "LinearHead", "Filler", "Unattached"];

/// A name from a grammar or a corpus, with `_` for the characters that have a meaning in CoNLL-U's columns.
fn plain(name: &str) -> String {
    name.replace(|c: char| c.is_whitespace() || c.is_control() || c == '|', "_")
}

/// A form or a lemma, which may have only single spaces, and only within it.
pub(super) fn spaced(text: &str) -> String {
    let pieces = text.trim().split_inclusive(char::is_whitespace).filter(|piece| !piece.trim().is_empty());
    Some(pieces.collect::<String>()).filter(|text| !text.is_empty()).unwrap_or("_".into())
}

/// The DEPREL of an arc between two nodes.
pub(super) fn relation(label: Option<&str>) -> &str {
    label.filter(|label| universal::is_relation(label) && !label.starts_with("root")).unwrap_or("dep")
}

/// UPOS, XPOS and FEATS. Those of a CoNLL-U input stay as they are, but that UPOS may not be `_`.
pub(super) fn morphology(word: &Word, category: &str, is_conllu: bool, misc: &mut Vec<Attribute>) -> [String; 3] {
    let mut xpos = word.xpos;
    let upos = match word.upos {
        "_" if universal::is_tag(category) => category,
        "_" => "X",
        tag if is_conllu || universal::is_tag(tag) => tag,
        tag => {
            xpos = if xpos == "_" { tag } else { xpos };
            misc.extend((xpos != tag).then(|| ("CoarseTag", tag.into())));
            "X"
        }
    };
    let mut features: Vec<&str> = word.feats.split('|').collect();
    features.sort_by_key(|feature| feature.to_lowercase());
    let is_repeated = |pair: &[&str]| pair[0].split('=').next() == pair[1].split('=').next();
    let feats = if is_conllu || word.feats == "_" {
        word.feats.into()
    } else if features.iter().all(|feature| universal::is_feature(feature)) && !features.windows(2).any(is_repeated) {
        features.join("|")
    } else {
        misc.push(("Features", word.feats.replace('|', ",")));
        "_".into()
    };
    [upos.into(), xpos.replace(char::is_whitespace, "_"), feats]
}

/// The input's MISC, and then our own attributes.
pub(super) fn misc(input: &str, own: &[Attribute], is_our_own_output: bool) -> String {
    let is_stale = |item: &str| is_our_own_output && item.split('=').next().is_some_and(|key| OWN_KEYS.contains(&key));
    let kept = input.split('|').filter(|item| input != "_" && !is_stale(item)).map(String::from);
    let items: Vec<String> = kept.chain(own.iter().map(|(key, value)| format!("{key}={}", plain(value)))).collect();
    if items.is_empty() { "_".into() } else { items.join("|") }
}
