//! `valency generate`.

use std::path::PathBuf;

use super::common::{EncodingArg, keep_inputs, length_parser, write_out};
use super::{Context, Finish};
use crate::error::{Error, Result};
use crate::grammar::WordId;
use crate::text::counted;
use crate::tools::{Generator, corpus_format, write_sentence};

/// Write all of a grammar's sentences up to a length, or a seeded sample
#[derive(clap::Args)]
#[command(after_help = "Examples:
  valency generate grammars/abc.cdg --max-n 9
  valency generate grammars/english.dg --sample 5 --length 12 --seed 1")]
pub(super) struct Args {
    /// The grammar file. Its extension, such as .dg or .gdg, says which kind it is
    grammar: PathBuf,
    /// The most words in a sentence
    #[arg(long, value_name = "N", value_parser = length_parser(), required_unless_present = "length")]
    max_n: Option<usize>,
    /// Only sentences of exactly N words
    #[arg(long, value_name = "N", value_parser = length_parser(), conflicts_with = "max_n")]
    length: Option<usize>,
    /// Draw K sentences at random, by their weights if the grammar has any; they may repeat
    #[arg(long, value_name = "K")]
    sample: Option<u64>,
    /// The seed of the sample
    #[arg(long, default_value_t = 0, requires = "sample")]
    seed: u64,
    /// The most steps for each of the parses that the search makes
    #[arg(long, value_name = "N")]
    max_work: Option<u64>,
    /// The corpus file [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    file: EncodingArg,
}

impl Args {
    pub(super) fn run(self, context: &Context) -> Result<Finish> {
        keep_inputs(self.output.as_deref(), [&self.grammar])?;
        let loaded = self.file.load(&self.grammar, context)?;
        let (mut generator, vocabulary) = (Generator::new(&loaded, self.max_work)?, loaded.grammar.vocabulary());
        let (format, mut written, mut ended) = (corpus_format(vocabulary), 0, Ok(()));
        let name = self.output.clone().unwrap_or("standard output".into());
        let saved = write_out(self.output.as_deref(), |out| {
            ended = self.generate(&mut generator, |sentence| {
                written += 1;
                write_sentence(out, format, vocabulary, sentence).map_err(|error| Error::at(&name)(error))
            });
            // After an error, an earlier file stays in place.
            if ended.is_ok() { Ok(()) } else { Err(std::io::ErrorKind::Other.into()) }
        });
        ended.and(saved)?;
        context.say(counted(written, "sentence"));
        if generator.is_rough() {
            context.say(
                "note: there are too many sentences to weigh them all, so the sample follows the weights only roughly",
            );
        }
        Ok(Finish::Passed)
    }

    fn generate(&self, generator: &mut Generator, mut write: impl FnMut(&[WordId]) -> Result<()>) -> Result<()> {
        let mut lengths: Vec<usize> =
            self.length.map_or(1..=self.max_n.unwrap_or(0), |length| length..=length).collect();
        let Some(mut wanted) = self.sample else {
            return lengths.into_iter().try_for_each(|length| generator.all(length, &mut write));
        };
        let mut random = fastrand::Rng::with_seed(self.seed);
        while wanted > 0 {
            let at = random
                .choice(0..lengths.len())
                .ok_or_else(|| Error::Invalid("the grammar has no sentence of such a length".into()))?;
            match generator.sample(lengths[at], &mut random)? {
                Some(sentence) => wanted -= write(&sentence).map(|()| 1)?,
                None => _ = lengths.remove(at),
            }
        }
        Ok(())
    }
}
