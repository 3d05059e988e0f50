//! A casting system as an FB-system, by the construction of van der Hoeven 1993, section 2.2.
//!
//! A colour is a role and an actor, with a dot on each side that still needs a dependent. The relations grow with the
//! square of the number of actors, so only the part for one sentence's actors is built. The recognizer could reach no
//! other part.

use super::profiles::{Class, Profiles};
use crate::engine::budget::{Budget, Spent};
use crate::formalism::colours::{Recognizer, System};
use crate::grammar::{Outcome, Parser, Request, WordId};
use crate::intern::Interner;

pub(super) struct Casting<'g> {
    profiles: &'g Profiles,
    /// For each actor, its profile in each of its roles.
    by_actor: Vec<Vec<&'g Class>>,
}

/// A role and an actor, and their colours by whether they have a left dot and a right dot.
struct Pair<'g> {
    class: &'g Class,
    colours: [[Option<u32>; 2]; 2],
}

/// The number of colours in the whole system.
pub(super) fn colours(profiles: &Profiles) -> usize {
    let dots = |class: &Class| class.sides.iter().filter(|side| !side.may_be_empty).count();
    profiles.classes.iter().map(|class| class.actors.len() << dots(class)).sum()
}

impl Parser for Casting<'_> {
    fn parse(&mut self, words: &[WordId], _: Option<&[u32]>, request: &Request) -> Outcome {
        let mut budget = Budget::new(request.max_work);
        match self.recognizer(words, &mut budget) {
            Ok((recognizer, actors)) => recognizer.verdict(&actors, &mut budget),
            Err(spent) => budget.verdict(Err(spent), 0),
        }
    }
}

impl<'g> Casting<'g> {
    pub fn new(profiles: &'g Profiles) -> Self {
        let mut by_actor = vec![Vec::new(); profiles.vocabulary.len()];
        for class in &profiles.classes {
            class.actors.iter().for_each(|actor| by_actor[actor.index()].push(class));
        }
        Self { profiles, by_actor }
    }

    pub fn write(&self, words: &[WordId], max_work: u64) -> String {
        let word = |place: usize| self.profiles.vocabulary.word(words[place]);
        let built = self.recognizer(words, &mut Budget::new(max_work));
        built.map(|(recognizer, actors)| recognizer.write(&actors, word, max_work)).unwrap_or_default()
    }

    /// The system for the actors of a sentence, and that sentence in the system's own numbers for them.
    fn recognizer(&self, words: &[WordId], budget: &mut Budget) -> Result<(Recognizer, Vec<WordId>), Spent> {
        let (mut actors, mut system, mut pairs) = (Interner::default(), System::default(), Vec::new());
        let sentence: Vec<WordId> = words.iter().map(|word| WordId(actors.intern(word))).collect();
        for (number, &actor) in (0..).zip(actors.values()) {
            let (name, classes) = match actor {
                WordId::ANY => ("*", self.profiles.classes.iter().collect()),
                _ => (self.profiles.vocabulary.word(actor), self.by_actor[actor.index()].clone()),
            };
            pairs.extend(classes.into_iter().map(|class| self.pair(&mut system, class, (name, WordId(number)))));
        }
        // For each role, its colours with no dot. Only they can be adopted.
        let mut finished = vec![Vec::new(); self.profiles.roles.len()];
        pairs.iter().for_each(|pair| finished[pair.class.role as usize].extend(pair.colours[0][0]));
        system.roots = self.profiles.starts.iter().flat_map(|&role| &finished[role as usize]).copied().collect();
        for Pair { class, colours } in &pairs {
            let [left, right] = class.sides.each_ref().map(|side| {
                side.roles.iter().flat_map(|&role| &finished[role as usize]).copied().collect::<Vec<u32>>()
            });
            for (left_dot, right_dot) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                // A dot disappears when the colour adopts on its side.
                let (Some(head), Some(backward), Some(forward)) =
                    (colours[left_dot][right_dot], colours[0][right_dot], colours[left_dot][0])
                else {
                    continue;
                };
                budget.hold::<[u32; 8]>(left.len() + right.len())?;
                system.backward.extend(left.iter().map(|&dependent| [dependent, head, backward]));
                system.forward.extend(right.iter().map(|&dependent| [head, dependent, forward]));
            }
        }
        Ok((Recognizer::new(system, actors.len()), sentence))
    }

    /// Adds the colours of an actor in the role of `class`. The one with all its dots represents the actor.
    fn pair(&self, system: &mut System, class: &'g Class, (name, actor): (&str, WordId)) -> Pair<'g> {
        let [left, right] = class.sides.each_ref().map(|side| usize::from(!side.may_be_empty));
        let (role, mut colours) = (&self.profiles.roles[class.role], [[None; 2]; 2]);
        for (before, after) in (0..=left).flat_map(|before| (0..=right).map(move |after| (before, after))) {
            let colour = system.colour(&format!("{}{role}:{name}{}", "•".repeat(before), "•".repeat(after)));
            colours[before][after] = Some(colour);
        }
        system.represent.extend(colours[left][right].map(|colour| (colour, actor)));
        Pair { class, colours }
    }
}
