//! The tags and relations of Universal Dependencies, version 2.

const TAGS: [&str; 17] = [
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN", "PUNCT", "SCONJ",
    "SYM", "VERB", "X",
];

const RELATIONS: [&str; 37] = [
    "acl",
    "advcl",
    "advmod",
    "amod",
    "appos",
    "aux",
    "case",
    "cc",
    "ccomp",
    "clf",
    "compound",
    "conj",
    "cop",
    "csubj",
    "dep",
    "det",
    "discourse",
    "dislocated",
    "expl",
    "fixed",
    "flat",
    "goeswith",
    "iobj",
    "list",
    "mark",
    "nmod",
    "nsubj",
    "nummod",
    "obj",
    "obl",
    "orphan",
    "parataxis",
    "punct",
    "reparandum",
    "root",
    "vocative",
    "xcomp",
];

pub(crate) fn is_tag(tag: &str) -> bool {
    TAGS.contains(&tag)
}

/// Whether it is a universal relation, perhaps with a subtype, as in `nmod:poss`.
pub(crate) fn is_relation(label: &str) -> bool {
    let (relation, subtype) = label.split_once(':').unwrap_or((label, "none"));
    RELATIONS.contains(&relation) && !subtype.is_empty() && subtype.bytes().all(|byte| byte.is_ascii_lowercase())
}

/// Whether it is a feature as FEATS must spell one, as in `Case=Acc,Dat` and `Number[psor]=Sing`.
pub(crate) fn is_feature(feature: &str) -> bool {
    let Some((name, values)) = feature.split_once('=') else { return false };
    let (name, layer) = name.strip_suffix(']').and_then(|name| name.split_once('[')).unwrap_or((name, "none"));
    let is_word = |word: &str, first: fn(&u8) -> bool| {
        word.as_bytes().first().is_some_and(first) && word.bytes().all(|byte| byte.is_ascii_alphanumeric())
    };
    let values: Vec<&str> = values.split(',').collect();
    is_word(name, u8::is_ascii_uppercase)
        && is_word(layer, |_| true)
        && !layer.contains(char::is_uppercase)
        && values.iter().all(|value| is_word(value, |first| !first.is_ascii_lowercase()))
        && values.is_sorted_by(|a, b| a.to_lowercase() < b.to_lowercase())
}
