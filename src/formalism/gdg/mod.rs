//! Generative and pseudo-projective dependency grammars (Kahane, Nasr and Rambow 1998).

mod analysis;
mod charge;
mod conditions;
mod fast;
mod gold;
mod induce;
mod machines;
mod notation;
mod paper;
mod projective;
mod rules;
mod tables;
mod warnings;

pub(super) use self::induce::induce;
use self::tables::Tables;
use crate::engine::heads::HeadAutomata;
use crate::grammar::{Bound, Engine, Grammar, Parser, Piece, Size, Vocabulary, WordId};
use crate::notation::{Diagnostic, Directives, Source};

struct Gdg {
    tables: Tables,
    /// The faster chart, if its order rules alone say what its trees are.
    projective: Option<HeadAutomata>,
}

pub(super) fn load(source: &Source) -> Result<Box<dyn Grammar>, Diagnostic> {
    let tables = Tables::new(notation::read(source)?)?;
    Ok(Box::new(Gdg { projective: projective::compile(&tables), tables }))
}

impl Grammar for Gdg {
    fn directives(&self) -> Directives {
        self.tables.rules.directives
    }

    fn vocabulary(&self) -> &Vocabulary {
        &self.tables.rules.vocabulary
    }

    fn parser(&self, engine: Engine) -> Result<Box<dyn Parser + '_>, Diagnostic> {
        Ok(match (engine, &self.projective) {
            (Engine::Paper, _) => Box::new(paper::Matrix::new(&self.tables)),
            (Engine::Fast, Some(automata)) => automata.parser(&self.tables.names),
            (Engine::Fast, None) => Box::new(fast::search(&self.tables)),
        })
    }

    fn uses_charges(&self) -> bool {
        self.projective.is_none()
    }

    fn warnings(&self) -> Vec<Diagnostic> {
        warnings::of(&self.tables)
    }

    fn size(&self) -> Size {
        let rules = &self.tables.rules;
        let lengths = (rules.subcats.iter().map(|rule| rule.body.len()))
            .chain(rules.modifiers.iter().map(|_| 1))
            .chain(rules.orders.iter().map(|rule| rule.body.symbols().len()))
            .chain(rules.lifts.iter().map(|rule| 2 + rule.body.via.symbols().len()));
        Size {
            rules: lengths.clone().count(),
            categories: rules.categories.len(),
            symbols: lengths.map(|length| length + 1).sum(),
        }
    }

    fn bound(&self) -> Bound {
        let rules = &self.tables.rules;
        let states = rules.orders.iter().map(|rule| rule.body.symbols().len() + 2).max().unwrap_or(2);
        // A dot can stand before each category of the path, and after the syntactic governor.
        let dots =
            rules.lifts.len() * rules.lifts.iter().map(|rule| rule.body.via.symbols().len() + 2).max().unwrap_or(0);
        Bound {
            time: "G Q n^(3+2L)",
            space: "G Q n^(2+L)",
            time_exponent: (3 + 2 * dots) as f64,
            space_exponent: (2 + dots) as f64,
            size_exponents: Some([1.0, 1.0]),
            constants: vec![("G", rules.orders.len()), ("Q", states), ("L", dots)],
        }
    }

    fn chart(&self, words: &[WordId], max_work: u64) -> Result<String, Diagnostic> {
        Ok(paper::Matrix::new(&self.tables).write(words, max_work))
    }

    fn pieces(&self, words: &[WordId], max_work: u64) -> Vec<Piece> {
        fast::search(&self.tables).pieces(words, max_work)
    }
}
