"""Times the parser of UDPipe 1 on the tagged sentences of a treebank, and prints its sentences a CPU second.

Its speed does not depend on how well its model is trained, so that has one iteration over a few sentences of another.
"""

import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from ufal import udpipe

TRAINING_SENTENCES = 50
ROUNDS = 3


def read(path: str) -> Iterator[udpipe.Sentence]:
    reader = udpipe.InputFormat.newConlluInputFormat()
    reader.setText(Path(path).read_text(encoding="utf-8"))
    while reader.nextSentence(sentence := udpipe.Sentence()):
        yield sentence


train, test = (list(read(path)) for path in sys.argv[1:])
examples, error = udpipe.Sentences(), udpipe.ProcessingError()
for example in train[:TRAINING_SENTENCES]:
    examples.append(example)
trained = udpipe.Trainer.train(
    "morphodita_parsito", examples, udpipe.Sentences(), "none", "none", "iterations=1", error
)
if error.occurred():
    sys.exit(error.message)
with tempfile.TemporaryDirectory() as folder:
    file = Path(folder, "model")
    file.write_bytes(trained)
    model = udpipe.Model.load(str(file))


def seconds() -> float:
    began = time.process_time()
    for sentence in test:
        model.parse(sentence, udpipe.Model.DEFAULT)
    return time.process_time() - began


print(len(test) / min(seconds() for _ in range(ROUNDS)))
