//! Casting systems (van der Hoeven 1993).

mod convert;
mod induce;
mod notation;
mod paper;
mod profiles;
mod repair;

pub(super) use self::induce::induce;
use self::profiles::Profiles;
pub(super) use self::repair::repairer;
use super::colours;
use crate::engine::heads::HeadAutomata;
use crate::grammar::{Bound, Conversion, Engine, Grammar, Keeps, Parser, Piece, Productions, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source};

struct Cast {
    profiles: Profiles,
    automata: HeadAutomata,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let profiles = notation::read(source)?;
    Ok(Box::new(Cast { automata: profiles.compile()?, profiles }))
}

impl Grammar for Cast {
    fn directives(&self) -> Directives {
        self.profiles.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.profiles.vocabulary
    }

    fn is_weighted(&self) -> bool {
        self.profiles.weights.is_given
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        Ok(if engine == Engine::Fast {
            self.automata.parser(&self.profiles.roles)
        } else {
            Box::new(paper::Casting::new(&self.profiles))
        })
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        self.profiles.warnings()
    }

    fn size(&self) -> Size {
        let (mut rules, mut symbols) = (0, 0);
        for class in &self.profiles.classes {
            rules += class.actors.len();
            symbols += class.actors.len() * (1 + class.sides.iter().map(|side| side.roles.len()).sum::<usize>());
        }
        Size { rules, categories: self.profiles.roles.len(), symbols }
    }

    fn bound(&self) -> Bound {
        colours::bound(paper::colours(&self.profiles))
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(paper::Casting::new(&self.profiles).write(words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        Piece::closed(self.automata.constituents(words, max_work), &self.profiles.roles, &self.profiles.starts)
    }

    fn productions(&self) -> Option<Productions> {
        Some(convert::to_fb(&self.profiles).productions())
    }

    fn convert(&self, target: &str) -> Option<Result<Conversion, Diagnostic>> {
        let text = match target {
            "dg" => convert::to_dg(&self.profiles),
            "fb" => convert::to_fb(&self.profiles).write(&self.directives(), self.vocabulary()),
            _ => return None,
        };
        Some(Ok(Conversion::new(text, Keeps::ALL)))
    }
}
