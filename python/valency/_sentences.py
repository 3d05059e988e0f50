"""The forms in which sentences and corpora may come."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, TypeAlias

Path: TypeAlias = str | os.PathLike[str]
Sentence: TypeAlias = Iterable[str] | Iterable[tuple[str, str]] | Iterable[Mapping[str, Any]]
Corpus: TypeAlias = Path | Iterable[Path] | Iterable[Sentence]

_FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def prepared(sentence: Any) -> list[str] | str:
    """A sentence as the native module takes it: a list of tokens, or else its text in CoNLL-U."""
    if isinstance(sentence, (str, bytes)):
        raise TypeError(f"a sentence is a list of tokens, such as `text.split()` gives; found {sentence[:40]!r}")
    words = sentence if type(sentence) is list else list(sentence)
    if not words or isinstance(words[0], str):
        return words
    if isinstance(words[0], tuple):
        words = [{"id": n, "form": form, "upos": tag, "xpos": tag} for n, (form, tag) in enumerate(words, 1)]
    return conllu(words, getattr(sentence, "metadata", None) or {})


def conllu(words: Iterable[Any], metadata: Mapping[str, Any]) -> str:
    """The lines of a sentence. A line end within a field becomes a tab, so that the sentence is found malformed."""
    lines = [f"# {key} = {value}" if value is not None else f"# {key}" for key, value in metadata.items()]
    for word in words:
        if not isinstance(word, Mapping):
            raise TypeError(f"a token must be a str, a (word, tag) pair or a conllu token, not {type(word).__name__}")
        lines.append("\t".join([cell if type(cell) is str else _field(cell) for cell in map(word.get, _FIELDS)]))
    return "\n".join([line.replace("\n", "\t") for line in lines])


def _field(value: object) -> str:
    """Spells a value of the `conllu` package."""
    if isinstance(value, dict):
        return "|".join(key if item in (None, "") else f"{key}={item}" for key, item in value.items()) or "_"
    if isinstance(value, tuple):
        return "".join(map(str, value))
    if isinstance(value, list):
        return "|".join(f"{_field(head)}:{relation}" for relation, head in value) or "_"
    return "_" if value is None else str(value)


def sort_out(corpus: Any) -> tuple[list[str] | None, Iterable[Any]]:
    """The files of a corpus, or else None and its sentences. Those are an iterator only if the corpus is one."""
    if isinstance(corpus, (str, os.PathLike)):
        corpus = [corpus]
    items = iter(corpus)
    start = list(itertools.islice(items, 1))
    is_listed = isinstance(corpus, (list, tuple))
    # The lines of an open file are no names of files.
    if start and (isinstance(start[0], os.PathLike) or is_listed and isinstance(start[0], str)):
        paths = [os.fsdecode(path) for path in (*start, *items)]
        for path in paths:
            _require(path, is_listed and len(paths) > 1)
        return paths, ()
    if isinstance(corpus, Iterator) or items is corpus:
        return None, itertools.chain(start, items)
    # Some iterables make a new iterator over a stream that cannot be rewound.
    return None, corpus if hasattr(corpus, "__len__") else itertools.chain(start, items)


def _require(path: str, is_one_of_several: bool) -> None:
    try:
        if path != "-":
            os.stat(path)
    except OSError as error:
        if is_one_of_several or " " in path:
            error.strerror = f"{error.strerror} (a str names a file; sentences are lists of tokens)"
        raise
