//! Finds the cheapest repairs for a tree: a beam search over the categories of its words, from the leaves up, within
//! a best-first search over which arcs are long.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::judge::{Cost, Judge, Plan, Site, Subtree};
use super::need::Need;
use crate::grammar::WordId;
use crate::induce::lifted::Lifted;
use crate::induce::{Induced, TrainingTree};
use crate::tree;

/// The most combinations of its dependents' labels that a word is tried with, and the most readings in all.
const COMBINATIONS: usize = 256;
const READINGS: usize = 2048;
/// The most subtrees kept for a word, and for one of its labels.
const SUBTREES: usize = 64;
const TIES: usize = 6;
/// The most plans that are tried on a tree.
const PLANS: usize = 24;
/// Up to this many words, other plans are tried even if the first needs only one line.
const SHORT: usize = 10;

/// Lines that together give a grammar an analysis with a tree.
#[derive(Clone, Debug)]
pub(crate) struct Repair {
    /// Each with the word that needs it. Two words may need the same line.
    pub needs: Vec<(usize, Need)>,
    /// How many lines they are.
    pub lines: usize,
    /// How many words have a category that the lexicon does not give them.
    pub guesses: usize,
    /// The category of each word.
    pub labels: Vec<String>,
    /// How the nearest rules miss, each with its word. Empty unless they were asked for.
    pub misses: Vec<(usize, String)>,
}

impl Repair {
    /// Of two repairs, the one with less distance is the likelier account of what is wrong.
    pub fn distance(&self) -> impl Ord + use<> {
        let clauses: usize = self
            .misses
            .iter()
            .map(|(_, miss)| 1 + miss.matches("; it ").count() + miss.matches("` and ").count())
            .sum();
        (self.lines, self.guesses, clauses)
    }

    /// Each of its lines once.
    pub fn merged(&self) -> Vec<Need> {
        let mut lines: Vec<Need> = Vec::new();
        for (_, need) in &self.needs {
            match lines.iter_mut().find(|line| line.key() == need.key()) {
                Some(line) => line.absorb(need),
                None => lines.push(need.clone()),
            }
        }
        lines
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// The lines alone.
    Lines,
    /// With how the nearest rules miss.
    Misses,
    /// The same for a sentence that is taken to be at fault, so that no word is given a new category.
    MissesAsListed,
}

/// A grammar that can say what it lacks. A tree's `categories` are empty unless they are of the grammar's own kind.
pub(crate) trait Repairer: Send + Sync {
    /// Whether a treebank's `tag` is one of the grammar's categories.
    fn has_category(&self, tag: &str) -> bool;

    /// Repairs that are equally cheap, of which there is one at least; or why the formalism cannot express the tree.
    fn repairs(&self, tree: &TrainingTree, purpose: Purpose) -> Result<Vec<Repair>, &'static str>;
}

impl<J: Judge> Repairer for J {
    fn has_category(&self, tag: &str) -> bool {
        Judge::has_category(self, tag)
    }

    fn repairs(&self, tree: &TrainingTree, purpose: Purpose) -> Result<Vec<Repair>, &'static str> {
        let (vocabulary, directives) = self.lexicon();
        let ids = tree.words.iter().map(|word| vocabulary.find_as(word, directives.token)).collect();
        Search { judge: self, tree, ids, purpose }.run()
    }
}

struct Search<'s, J> {
    judge: &'s J,
    tree: &'s TrainingTree,
    ids: Vec<Option<WordId>>,
    purpose: Purpose,
}

/// The linear governors and the long arcs of a plan.
type Draft<J> = (Vec<u32>, Vec<Option<<J as Judge>::Arc>>);
type Subtrees<J> = Vec<Rc<Subtree<<J as Judge>::Label>>>;

impl<'s, J: Judge> Search<'s, J> {
    fn plan(&self, (linear, arcs): &Draft<J>) -> Plan<'s, J> {
        Plan { lifted: Lifted::under(self.tree, linear.clone()), arcs: arcs.clone() }
    }

    fn site<'a>(&'a self, plan: &'a Plan<'a, J>, word: usize, dependents: &'a [Rc<Subtree<J::Label>>]) -> Site<'a, J> {
        Site { word, plan, dependents, judge: self.judge, ids: &self.ids }
    }

    fn run(&self) -> Result<Vec<Repair>, &'static str> {
        let heads = &self.tree.heads;
        let mut first: Draft<J> = (tree::lift(heads), vec![None; heads.len()]);
        let bare = self.plan(&first);
        // For each word, the long arcs that it may have.
        let mut choices = vec![Vec::new(); heads.len()];
        for word in (0..heads.len()).filter(|&word| heads[word] != 0) {
            let site = self.site(&bare, word, &[]);
            choices[word] = self.judge.known_arcs(&site);
            if bare.lifted.is_lifted(word) {
                let new: Vec<_> =
                    self.judge.new_arcs(&site).into_iter().filter(|arc| !choices[word].contains(arc)).collect();
                choices[word].extend(new);
                first.1[word] = Some(choices[word].first().ok_or(Induced::NOT_PROJECTIVE)?.clone());
            } else if self.judge.is_always_long(&site) {
                first.1[word] = choices[word].first().cloned();
            }
        }
        let mut last = Some(self.with_nearest_hosts(&first)).filter(|last| *last != first);
        let (mut seen, mut pending) = (FxHashSet::from_iter([first.clone()]), vec![first]);
        let (mut best, mut repairs, mut fault) = (None, Vec::new(), None);
        for step in 0..=PLANS {
            let Some(draft) = pending.pop_if(|_| step < PLANS).or_else(|| last.take()) else { break };
            let plan = self.plan(&draft);
            let roots = match self.judge.fault(&plan) {
                None => self.label(&plan),
                Some(reason) => {
                    fault.get_or_insert(reason);
                    Vec::new()
                }
            };
            let rank = roots.first().map(|root| (root.cost.rank(), plan.long_arcs().count()));
            let is_better = rank.is_some() && (best.is_none() || rank < best);
            if is_better {
                (best, repairs) = (rank, Vec::new());
            }
            if rank == best {
                repairs.extend(roots.iter().map(|root| self.repair(&plan, root)));
            }
            if is_better || best.is_none() {
                let failing = repairs.first().filter(|repair| repair.lines > 1 || heads.len() <= SHORT);
                let failing: Vec<usize> = failing.iter().flat_map(|repair| &repair.needs).map(|need| need.0).collect();
                let next = self.neighbours(&draft, &choices, &failing);
                pending.extend(next.into_iter().rev().filter(|draft| seen.insert(draft.clone())));
            }
        }
        if repairs.is_empty() { Err(fault.unwrap_or("no rule could give the tree")) } else { Ok(repairs) }
    }

    /// The plan in which each word with a long arc stands under the nearest word that has a place for it. That need not
    /// be above its governor.
    fn with_nearest_hosts(&self, draft: &Draft<J>) -> Draft<J> {
        let (plan, mut linear) = (self.plan(draft), draft.0.clone());
        for (arc, _, word) in plan.long_arcs() {
            let may_host = |&host: &usize| host != word && self.judge.may_host(&self.site(&plan, host, &[]), arc);
            let mut hosts: Vec<usize> = (0..linear.len()).filter(may_host).collect();
            hosts.sort_by_key(|host| host.abs_diff(word));
            let mut moved =
                hosts.into_iter().map(|host| [&linear[..word], &[host as u32 + 1], &linear[word + 1..]].concat());
            linear = moved.find(|moved| tree::fault(moved).is_none() && tree::is_projective(moved)).unwrap_or(linear);
        }
        (linear, draft.1.clone())
    }

    /// The plans in which one long arc is another, or one word near a `failing` word is lifted further or less.
    fn neighbours(&self, draft: &Draft<J>, choices: &[Vec<J::Arc>], failing: &[usize]) -> Vec<Draft<J>> {
        let (heads, (linear, arcs)) = (&self.tree.heads, draft);
        let (mut renamed, mut moved) = (Vec::new(), Vec::new());
        let changed = |word: usize, governor: u32, arc: Option<&J::Arc>| {
            let mut draft = draft.clone();
            (draft.0[word], draft.1[word]) = (governor, arc.cloned());
            draft
        };
        for (word, own) in choices.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            if arcs[word].is_some() {
                renamed.extend(own.iter().map(|arc| changed(word, linear[word], Some(arc))));
            }
            let near = [word, heads[word] as usize - 1, linear[word] as usize - 1];
            if !near.iter().any(|word| failing.contains(word)) {
                continue;
            }
            let ancestors = std::iter::successors(Some(heads[word]), |&below| {
                Some(linear[below as usize - 1]).filter(|&up| up != 0)
            });
            for governor in ancestors {
                let is_lifted = governor != heads[word];
                let long = own.iter().map(Some).filter(|_| is_lifted || J::HAS_SHORT_LONG_ARCS);
                let drafts = long.chain((!is_lifted).then_some(None)).map(|arc| changed(word, governor, arc));
                moved.extend(drafts.filter(|(linear, _)| is_lift(linear, heads)));
            }
        }
        renamed.extend(moved);
        renamed
    }

    /// The cheapest ways to label all the words under a plan.
    fn label(&self, plan: &Plan<J>) -> Subtrees<J> {
        let mut order: Vec<usize> = self.tree.heads.iter().position(|&head| head == 0).into_iter().collect();
        for next in 0..self.tree.heads.len() {
            order.extend(plan.lifted.linear_dependents(order[next]));
        }
        let mut subtrees: Vec<Subtrees<J>> = vec![Vec::new(); order.len()];
        for &word in order.iter().rev() {
            let mut combinations = vec![(Cost::default(), Vec::new())];
            for dependent in plan.lifted.linear_dependents(word) {
                let extended = |(cost, chosen): &(Cost, Subtrees<J>), next: &Rc<Subtree<J::Label>>| {
                    (cost.plus(&next.cost), [&chosen[..], std::slice::from_ref(next)].concat())
                };
                // Both lists are sorted, so only pairs near their starts can be among the cheapest.
                let pairs = (1..).zip(&combinations).flat_map(|(place, earlier)| {
                    subtrees[dependent].iter().take(COMBINATIONS / place).map(move |next| extended(earlier, next))
                });
                combinations = pairs.collect();
                combinations.sort_by_key(|(cost, _)| (cost.rank(), cost.guesses));
                combinations.truncate(COMBINATIONS);
            }
            subtrees[word] = self.label_word(plan, word, combinations, word == order[0]);
        }
        let mut roots = subtrees.swap_remove(order[0]);
        let least = roots.first().map(|root| root.cost.rank());
        roots.retain(|root| Some(root.cost.rank()) == least);
        roots
    }

    /// The cheapest subtrees for each label of a word, the cheapest first.
    fn label_word(
        &self,
        plan: &Plan<J>,
        word: usize,
        combinations: Vec<(Cost, Subtrees<J>)>,
        is_root: bool,
    ) -> Subtrees<J> {
        let (mut found, mut least) = (Vec::new(), usize::MAX - 2);
        for (below, dependents) in combinations {
            if below.needs.len() > least + 1 || found.len() > READINGS {
                break;
            }
            for mut reading in self.judge.readings(&self.site(plan, word, &dependents)) {
                if reading.candidate.is_new && self.purpose == Purpose::MissesAsListed {
                    continue;
                }
                let Some(more) = (if is_root { self.judge.root(&reading.label) } else { Some(Vec::new()) }) else {
                    continue;
                };
                reading.needs.extend(more);
                let needs: Vec<_> = reading.needs.into_iter().map(Rc::new).collect();
                let (doubts, guesses) = (reading.candidate.is_doubtful.into(), reading.candidate.is_new.into());
                let cost = below.plus(&Cost { needs: needs.clone(), doubts, guesses });
                least = least.min(cost.needs.len());
                found.push(Subtree { word, label: reading.label, dependents: dependents.clone(), needs, cost });
            }
        }
        found.sort_by_key(|subtree| (subtree.cost.rank(), subtree.cost.guesses));
        // A lift may depend on the labels within a subtree, so then equal needs do not make two subtrees alike.
        let is_on_path = !J::HAS_SHORT_LONG_ARCS
            && plan.long_arcs().any(|(.., lifted)| {
                plan.lifted.is_lifted(lifted) && plan.lifted.path(lifted).skip(1).any(|above| above == word)
            });
        let mut kept: Subtrees<J> = Vec::new();
        for subtree in found.into_iter().take_while(|subtree| subtree.cost.needs.len() <= least + 2) {
            let rivals: Vec<_> = kept.iter().filter(|other| other.label == subtree.label).collect();
            let beats = |other: &&Rc<Subtree<_>>| {
                other.cost.rank() < subtree.cost.rank() || other.cost.has_needs_of(&subtree.cost)
            };
            if kept.len() < SUBTREES && rivals.len() < TIES && (is_on_path || !rivals.iter().any(beats)) {
                kept.push(Rc::new(subtree));
            }
        }
        kept
    }

    fn repair(&self, plan: &Plan<J>, root: &Subtree<J::Label>) -> Repair {
        let labels = vec![String::new(); self.tree.heads.len()];
        let (lines, guesses) = (root.cost.needs.len(), root.cost.guesses);
        let (mut repair, mut pending) =
            (Repair { needs: Vec::new(), lines, guesses, labels, misses: Vec::new() }, vec![root]);
        while let Some(Subtree { word, label, dependents, needs, .. }) = pending.pop() {
            repair.labels[*word] = label.to_string();
            repair.needs.extend(needs.iter().map(|need| (*word, Need::clone(need))));
            if self.purpose != Purpose::Lines && !needs.is_empty() {
                let mut misses = self.judge.misses(&self.site(plan, *word, dependents), label);
                if *word == root.word && self.judge.root(label).is_some_and(|needs| !needs.is_empty()) {
                    misses.push(format!("it is the root, and `%start` does not allow `{label}`"));
                }
                repair.misses.extend(misses.into_iter().map(|miss| (*word, miss)));
            }
            pending.extend(dependents.iter().map(|dependent| &**dependent));
        }
        repair.needs.sort_by_key(|need| need.0);
        repair.misses.sort_by_key(|miss| miss.0);
        repair
    }
}

/// Whether `linear` is a projective tree in which each word's governor in `heads` lies below its own.
fn is_lift(linear: &[u32], heads: &[u32]) -> bool {
    tree::fault(linear).is_none()
        && tree::is_projective(linear)
        && linear.iter().zip(heads).all(|(&above, &below)| tree::dominates(linear, above, below))
}
