//! What a `gdg` lacks for one word of a tree: an entry, and `subcat`, `modify`, `order` and `lift` rules.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::category::{ABSENT, Category};
use super::notation;
use super::rules::{Lift, Rule, Rules};
use crate::column;
use crate::grammar::Vocabulary;
use crate::induce::TrainingTree;
use crate::induce::named::spaced;
use crate::notation::{Diagnostic, Directives, Source, quote};
use crate::repair::{
    Candidate, Item, Judge, Matcher, Need, Purpose, Reading, Repair, Repairer, Site, Spelt, Stretch, Text, Wording,
};

struct Gdg {
    rules: Rules,
    text: Text,
    /// Those of the lexicon, and then one for each written test that none of those passes.
    categories: Vec<Arc<Category>>,
    /// By rule.
    orders: Vec<Matcher<u32>>,
    paths: Vec<Matcher<u32>>,
    /// The features that each kind of test asks of each name.
    asked: FxHashSet<(Kind, String, String)>,
}

/// Where a test stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Start,
    /// In a `subcat` or a `modify` rule.
    Governor,
    Dependent,
    /// In an `order` rule.
    Head,
    Sister,
    Lift,
}

/// A grammar with no lexicon, which is read anew with the tokens of each tree.
struct Open(Source);

pub(in crate::formalism) fn repairer(source: &Source) -> Result<Box<dyn Repairer>, Diagnostic> {
    let rules = notation::read(source, notation::Reading::default())?;
    Ok(if rules.is_open { Box::new(Open(source.clone())) } else { Box::new(Gdg::new(rules, Text::new(source)?)) })
}

impl Repairer for Open {
    fn has_category(&self, _tag: &str) -> bool {
        false
    }

    fn repairs(&self, tree: &TrainingTree, purpose: Purpose) -> Result<Vec<Repair>, &'static str> {
        let tokens: Vec<&str> = tree.words.iter().map(|word| &**word).collect();
        let reading = notation::Reading { tokens: Some(&tokens), ..Default::default() };
        let gdg = notation::read(&self.0, reading).and_then(|rules| Ok(Gdg::new(rules, Text::new(&self.0)?)));
        gdg.map_err(|_| "a rule's variables have too many values")?.repairs(tree, purpose)
    }
}

/// A syntactic dependent.
type Dependent<'d> = (usize, &'d Category);

/// How a subcat rule fits some dependents at best: the tests that stay empty, and the dependents that are left over
/// and are no modifiers.
type Misfit<'d> = (Vec<u32>, Vec<Dependent<'d>>);

impl Gdg {
    fn new(rules: Rules, text: Text) -> Self {
        let unmet = rules.tests.values().iter().zip(&rules.members).take(rules.written_tests);
        let unmet = unmet
            .filter(|(_, members)| members.is_empty())
            .filter(|_| !rules.is_open)
            .map(|(test, _)| test.first_whole());
        let categories = rules.categories.values().iter().cloned().chain(unmet).map(Arc::new).collect();
        let orders = rules.orders.iter().map(|rule| Matcher::new(rule.body.clone())).collect();
        let paths = rules.lifts.iter().map(|rule| Matcher::new(rule.body.via.clone())).collect();
        let mut tests: Vec<(Kind, u32)> = rules.starts.iter().map(|&test| (Kind::Start, test)).collect();
        let mut add = |[upper, lower]: [Kind; 2], head: u32, body: Vec<&u32>| {
            tests.extend(body.into_iter().map(|&test| (lower, test)).chain([(upper, head)]));
        };
        let dependency = [Kind::Governor, Kind::Dependent];
        rules.subcats.iter().for_each(|rule| add(dependency, rule.head, rule.body.iter().collect()));
        rules.modifiers.iter().for_each(|rule| add(dependency, rule.head, vec![&rule.body]));
        rules.orders.iter().for_each(|rule| add([Kind::Head, Kind::Sister], rule.head, rule.body.symbols()));
        rules.lifts.iter().for_each(|rule| add([Kind::Lift; 2], rule.head, rule.body.tests()));
        let features = |(kind, test): (Kind, u32)| {
            let test = &rules.tests[test];
            test.features.iter().map(move |(feature, _)| (kind, test.name.clone(), feature.clone()))
        };
        let asked = FxHashSet::from_iter(tests).into_iter().flat_map(features).collect();
        Self { rules, text, categories, orders, paths, asked }
    }

    fn passes(&self, category: &Category, test: u32) -> bool {
        category.passes(&self.rules.tests[test])
    }

    fn applying<'r, T>(
        &'r self,
        rules: &'r [Rule<T>],
        head: &'r Category,
    ) -> impl Iterator<Item = (usize, &'r Rule<T>)> {
        rules.iter().enumerate().filter(move |(_, rule)| self.passes(head, rule.head))
    }

    fn own(&self, site: &Site<Self>) -> impl Iterator<Item = Arc<Category>> + use<'_> {
        let numbers = site.id().into_iter().flat_map(|word| self.rules.categories_of(word));
        numbers.map(|&number| Arc::clone(&self.categories[number as usize]))
    }

    fn candidates(&self, site: &Site<Self>) -> Vec<(Arc<Category>, Candidate)> {
        let fits = |category: &Arc<Category>, tag: &str| category.name == tag || **category == Category::of_tag(tag);
        site.candidates(self.own(site), self.categories.iter().cloned(), fits, |tag| Arc::new(Category::of_tag(tag)))
    }

    /// A category as a test of some kind in a new rule. It has the features that such tests ask of its name, so that the
    /// new one serves all the words which they treat alike.
    fn test(&self, category: &Category, kind: Kind) -> Category {
        let named =
            || self.rules.tests.values()[..self.rules.written_tests].iter().filter(|test| test.name == category.name);
        let is_always_asked = |feature: &str| named().all(|test| test.values(feature).is_some()) && !self.rules.is_open;
        let is_asked = |feature: &str| {
            self.asked.contains(&(kind, category.name.clone(), feature.to_owned())) || is_always_asked(feature)
        };
        let mut test = category.clone();
        // Where the rules ask for the lack of a feature, a test that does not would be wider than theirs.
        let lacked = named().flat_map(|test| &test.features).filter(|(feature, _)| category.value(feature).is_none());
        let is_exact = |(feature, values): &&(String, Vec<String>)| values[..] == [ABSENT] || is_always_asked(feature);
        test.features.extend(lacked.filter(is_exact).map(|(feature, _)| (feature.clone(), vec![ABSENT.into()])));
        test.features.sort_unstable();
        test.features.dedup();
        test.features.retain(|(feature, _)| is_asked(feature));
        test
    }

    fn spell(&self, category: &Category, kind: Kind) -> String {
        self.test(category, kind).to_string()
    }

    fn syntactic<'d>(&self, site: &Site<'d, Self>) -> Vec<Dependent<'d>> {
        let local = site.dependents.iter().filter(|word| site.plan.arcs[word.word].is_none());
        let all = local.map(|word| (word.word, &*word.label));
        let mut all: Vec<_> = all.chain(site.departures().map(|(category, word)| (word, &**category))).collect();
        all.sort_unstable_by_key(|dependent| dependent.0);
        all
    }

    /// A largest matching of dependents to tests, by augmenting paths. Those that are no modifiers are matched first, and
    /// a matched one stays matched.
    fn misfit<'d>(&self, tests: &[u32], dependents: &[Dependent<'d>], is_modifier: &[bool]) -> Misfit<'d> {
        fn augment(
            word: usize,
            fills: &impl Fn(usize, usize) -> bool,
            fillers: &mut [Option<usize>],
            seen: &mut [bool],
        ) -> bool {
            (0..fillers.len()).any(|test| {
                let is_free = fills(word, test)
                    && !std::mem::replace(&mut seen[test], true)
                    && fillers[test].is_none_or(|other| augment(other, fills, fillers, seen));
                fillers[test] = if is_free { Some(word) } else { fillers[test] };
                is_free
            })
        }
        let fills = |word: usize, test: usize| self.passes(dependents[word].1, tests[test]);
        let (mut fillers, mut left_over) = (vec![None; tests.len()], Vec::new());
        for modifiers in [false, true] {
            for word in (0..dependents.len()).filter(|&word| is_modifier[word] == modifiers) {
                if !augment(word, &fills, &mut fillers, &mut vec![false; tests.len()]) && !modifiers {
                    left_over.push(dependents[word]);
                }
            }
        }
        (tests.iter().zip(fillers).filter(|(_, filler)| filler.is_none()).map(|(&test, _)| test).collect(), left_over)
    }

    fn modifiers(&self, head: &Category, dependents: &[Dependent]) -> Vec<bool> {
        let tests: Vec<u32> = self.applying(&self.rules.modifiers, head).map(|(_, rule)| rule.body).collect();
        dependents.iter().map(|(_, category)| tests.iter().any(|&test| self.passes(category, test))).collect()
    }

    /// The ways to give a head its syntactic dependents.
    fn dependency_needs(&self, head: &Category, dependents: &[Dependent]) -> Vec<Vec<Need>> {
        let is_modifier = self.modifiers(head, dependents);
        let mut subcats: Vec<&[u32]> =
            self.applying(&self.rules.subcats, head).map(|(_, rule)| &rule.body[..]).collect();
        let has_subcats = !subcats.is_empty();
        subcats.extend((!has_subcats).then_some(&[][..]));
        let mut fewest: Option<Vec<Dependent>> = None;
        for subcat in subcats.into_iter().filter(|subcat| subcat.len() <= dependents.len()) {
            match self.misfit(subcat, dependents, &is_modifier) {
                (empty, _) if !empty.is_empty() => {}
                (_, extra) if extra.is_empty() => return vec![Vec::new()],
                (_, extra) if fewest.as_ref().is_none_or(|fewest| extra.len() < fewest.len()) => fewest = Some(extra),
                _ => {}
            }
        }
        let spelt = self.spell(head, Kind::Governor);
        let gathers = self.applying(&self.rules.modifiers, head).next().is_none() && self.rules.subcats.is_empty();
        let modify = |(_, word): &Dependent| {
            Need::listing(&format!("modify {spelt} -> "), (", ", &self.spell(word, Kind::Dependent)), "", gathers)
        };
        // A grammar with no rules of one kind is not given its first.
        let may_modify = !self.rules.modifiers.is_empty() || self.rules.subcats.is_empty();
        let mut ways = Vec::from_iter(fewest.filter(|_| may_modify).map(|extra| extra.iter().map(modify).collect()));
        if has_subcats || ways.is_empty() || !self.rules.subcats.is_empty() && self.needs_dependent(head) {
            let arguments = dependents.iter().zip(&is_modifier).filter(|(_, is_modifier)| !**is_modifier);
            let mut arguments: Vec<_> =
                arguments.map(|((_, word), _)| format!(" {}", self.spell(word, Kind::Dependent))).collect();
            arguments.sort_unstable();
            let mut needs = vec![Need::line(format!("subcat {spelt} ->{}", arguments.join(",")))];
            needs.extend(
                self.losers(&self.rules.subcats, head, Kind::Governor)
                    .iter()
                    .map(|own| Need::line(format!("subcat {own} ->"))),
            );
            ways.insert(0, needs);
        }
        ways
    }

    /// Whether a head cannot stand alone by its order rules.
    fn needs_dependent(&self, head: &Category) -> bool {
        let mut orders = self.applying(&self.rules.orders, head).peekable();
        orders.peek().is_some() && orders.all(|(_, rule)| !rule.body.has_path(&|_| false))
    }

    /// A category with no rule of some kind has one by default, which a first rule takes away. These are the ones that a
    /// new rule for `head` would take it from, and that could stand alone.
    fn losers<T>(&self, rules: &[Rule<T>], head: &Category, kind: Kind) -> Vec<Category> {
        let test = self.test(head, kind);
        let needs_argument = |category: &Category| {
            let mut subcats = self.applying(&self.rules.subcats, category).peekable();
            subcats.peek().is_some() && subcats.all(|(_, rule)| !rule.body.is_empty())
        };
        let loses = |own: &&Category| {
            own.passes(&test)
                && self.applying(rules, own).next().is_none()
                && !self.needs_dependent(own)
                && !needs_argument(own)
        };
        let mut losers: Vec<_> = self.rules.categories.values().iter().filter(loses).cloned().collect();
        if losers.contains(head) || losers.is_empty() && loses(&head) {
            losers = vec![test.clone()];
        }
        losers
    }

    fn fills(&self, site: &Site<Self>, test: u32, item: Item) -> bool {
        self.passes(&site.dependents[item.number()].label, test)
    }

    fn order_needs(&self, site: &Site<Self>, head: &Category) -> Vec<Need> {
        let mut orders = self.applying(&self.rules.orders, head).peekable();
        if orders.peek().is_none() && site.dependents.is_empty()
            || orders
                .any(|(rule, _)| self.orders[rule].matches(site.shape(), |&test, item| self.fills(site, test, item)))
        {
            return Vec::new();
        }
        let dependents = site
            .dependents
            .iter()
            .map(|word| Spelt { symbol: self.spell(&word.label, Kind::Sister), name: word.label.tag() });
        let mut losers = self.losers(&self.rules.orders, head, Kind::Head);
        let keeps_default = losers.pop_if(|loser| *loser == self.test(head, Kind::Head)).is_some();
        let write = |sides: &[String]| {
            let is_named = sides.iter().any(|side| side.starts_with('@'));
            let alone = if keeps_default && !is_named { " | #" } else { "" };
            format!("order {} ({}{alone})", self.spell(head, Kind::Head), spaced([&*sides[0], "#", &sides[1]]))
        };
        let mut needs = self.text.rule(&Stretch::both(&head.tag(), dependents.collect(), site.place()), write);
        needs.extend(losers.iter().map(|own| Need::line(format!("order {own} (#)"))));
        needs
    }

    /// Each word that is lifted to `head` by no rule, with its category and those from its governor upward.
    fn unlicensed<'d>(&self, site: &Site<'d, Self>, head: &Category) -> Vec<(Dependent<'d>, Vec<&'d Category>)> {
        let lifted = site.dependents.iter().filter(|word| site.plan.arcs[word.word].is_some());
        let path = |word| site.plan.lifted.path(word).filter_map(|above| Some(&**site.label_of(above)?)).collect();
        let mut lifts: Vec<(Dependent, Vec<&Category>)> =
            lifted.map(|word| ((word.word, &*word.label), path(word.word))).collect();
        lifts.retain(|((_, lifted), path)| {
            !self
                .applying(&self.rules.lifts, head)
                .any(|(number, rule)| self.lift_fits(number, &rule.body, lifted, path) == [true; 3])
        });
        lifts
    }

    /// Whether a lift rule fits the lifted word, its source and its path.
    fn lift_fits(&self, number: usize, lift: &Lift, lifted: &Category, path: &[&Category]) -> [bool; 3] {
        let via =
            self.paths[number].matches_all(path.len() - 1, |&test, item| self.passes(path[1 + item.number()], test));
        [self.passes(lifted, lift.dependent), self.passes(path[0], lift.from), via]
    }

    /// What a word has in place of what `test` asks for. If another of its entries would pass, its dependents rule that out.
    fn clash(&self, site: &Site<Self>, (word, category): Dependent, test: &Category) -> String {
        let dependents: Vec<String> =
            site.plan.lifted.syntactic_dependents(word).map(|other| site.name(other)).collect();
        let is_forced = !dependents.is_empty() && self.own(&site.at(word)).any(|other| other.passes(test));
        let cause = if is_forced { format!(" when it takes {}", dependents.join(" and ")) } else { String::new() };
        format!("{} has {}{cause}", site.name(word), category.differences(test).join(" and "))
    }

    fn subcat_miss(&self, site: &Site<Self>, head: &Category) -> Option<String> {
        let dependents = self.syntactic(site);
        let is_modifier = self.modifiers(head, &dependents);
        let clauses = |(empty, mut extra): Misfit| {
            let (mut distance, mut clauses) = (0, Vec::new());
            for test in empty.into_iter().map(|test| &self.rules.tests[test]) {
                let akin = extra.iter().position(|(_, category)| category.name == test.name);
                clauses.push(match akin.map(|place| extra.remove(place)) {
                    Some((word, category)) => {
                        distance += category.differences(test).len();
                        format!("needs `{test}`, but {}", self.clash(site, (word, category), test))
                    }
                    None => {
                        distance += 4;
                        format!("needs `{test}`, and there is none")
                    }
                });
            }
            let unwanted = |&(word, category): &Dependent| {
                format!("does not take {}, which is `{category}`, and no `modify` rule does", site.name(word))
            };
            clauses.extend(extra.iter().map(unwanted));
            (distance + 4 * extra.len(), clauses)
        };
        if self.applying(&self.rules.subcats, head).next().is_none() {
            let (_, extra) = self.misfit(&[], &dependents, &is_modifier);
            let (word, category) = *extra.first()?;
            return Some(self.modifier_miss(site, head, (word, category)).unwrap_or_else(|| {
                format!("no `subcat` or `modify` rule lets it take {}, which is `{category}`", site.name(word))
            }));
        }
        let rules = self
            .applying(&self.rules.subcats, head)
            .map(|(_, rule)| (rule.span, self.misfit(&rule.body, &dependents, &is_modifier)));
        let rules: Vec<_> = rules.collect();
        let only_extra = rules
            .iter()
            .filter(|(_, (empty, _))| empty.is_empty())
            .map(|(_, (_, extra))| extra)
            .min_by_key(|extra| extra.len());
        let as_modifier = only_extra.and_then(|extra| self.modifier_miss(site, head, *extra.first()?));
        as_modifier.or_else(|| self.text.nearest(rules.into_iter().map(|(span, misfit)| (span, Some(clauses(misfit))))))
    }

    /// The `modify` rule that would take a dependent but for its features.
    fn modifier_miss(&self, site: &Site<Self>, head: &Category, (word, category): Dependent) -> Option<String> {
        self.text.nearest(self.applying(&self.rules.modifiers, head).map(|(_, rule)| {
            let test = &self.rules.tests[rule.body];
            let differences = category.differences(test);
            let clause = format!("takes `{test}`, but {}", self.clash(site, (word, category), test));
            (rule.span, (test.name == category.name).then(|| (differences.len(), vec![clause])))
        }))
    }
}

impl Judge for Gdg {
    type Label = Arc<Category>;
    type Arc = Arc<Category>;

    fn lexicon(&self) -> (&Vocabulary, Directives) {
        (&self.rules.vocabulary, self.rules.directives)
    }

    fn has_category(&self, tag: &str) -> bool {
        let (name, features) = column::split(tag);
        self.categories.iter().any(|own| own.name == name && (features.is_empty() || **own == Category::of_tag(tag)))
    }

    fn known_arcs(&self, site: &Site<Self>) -> Vec<Arc<Category>> {
        let is_lifted = |own: &Arc<Category>| self.rules.lifts.iter().any(|rule| self.passes(own, rule.body.dependent));
        let own = self.candidates(site).into_iter().filter(|(_, how)| !how.is_new && !how.is_doubtful);
        own.map(|(category, _)| category).filter(is_lifted).collect()
    }

    fn new_arcs(&self, site: &Site<Self>) -> Vec<Arc<Category>> {
        let mut all = self.candidates(site);
        let is_lifted = |own: &Category| self.rules.lifts.iter().any(|rule| self.passes(own, rule.body.dependent));
        all.sort_by_key(|(category, how)| (how.is_doubtful, how.is_new, !is_lifted(category)));
        all.into_iter().map(|(category, _)| category).collect()
    }

    fn readings(&self, site: &Site<Self>) -> Vec<Reading<Arc<Category>>> {
        let (dependents, mut readings) = (self.syntactic(site), Vec::new());
        for (head, candidate) in
            self.candidates(site).into_iter().filter(|(own, _)| site.arc().is_none_or(|arc| arc == own))
        {
            let has_no_words = || self.rules.categories.get(&*head).is_none();
            let mut needs =
                Vec::from_iter(candidate.is_new.then(|| site.entry_line(&head.to_string(), has_no_words())));
            needs.extend(self.order_needs(site, &head));
            for ((_, lifted), path) in self.unlicensed(site, &head) {
                let path: Vec<String> = path.into_iter().map(|category| self.spell(category, Kind::Lift)).collect();
                let via = if path.len() > 1 { format!(" via ({})", path[1..].join(" ")) } else { String::new() };
                needs.push(Need::line(format!(
                    "lift {} from {}{via} to {}",
                    self.spell(lifted, Kind::Lift),
                    path[0],
                    self.spell(&head, Kind::Lift)
                )));
            }
            for more in self.dependency_needs(&head, &dependents) {
                readings.push(Reading { label: Arc::clone(&head), needs: [more, needs.clone()].concat(), candidate });
            }
        }
        readings
    }

    fn root(&self, label: &Arc<Category>) -> Option<Vec<Need>> {
        let is_start = self.rules.starts.iter().any(|&test| self.passes(label, test));
        Some(Vec::from_iter((!is_start).then(|| Need::line(format!("%start {}", self.spell(label, Kind::Start))))))
    }

    fn misses(&self, site: &Site<Self>, head: &Arc<Category>) -> Vec<String> {
        let mut misses = Vec::from_iter(
            self.own(site).all(|own| own != *head).then(|| format!("the lexicon does not give it `{head}`")),
        );
        misses.extend(self.subcat_miss(site, head));
        let symbol = |&test: &u32| self.rules.tests[test].to_string();
        let is_akin =
            |&test: &u32, item: Item| self.rules.tests[test].name == site.dependents[item.number()].label.name;
        let wording = Wording { symbol: &symbol, item: &|item| site.describe(item.number()), is_akin: &is_akin };
        let nearest =
            |rule: usize| self.orders[rule].nearest(site.shape(), |&test, item| self.fills(site, test, item), &wording);
        misses.extend(
            self.text
                .nearest(self.applying(&self.rules.orders, head).map(|(number, rule)| (rule.span, nearest(number)))),
        );
        if let (Some(first), None) = (site.dependents.first(), self.applying(&self.rules.orders, head).next()) {
            misses.push(format!("`{}` has no `order` rule to place {}", quote(&head.name), site.name(first.word)));
        }
        for ((word, lifted), path) in self.unlicensed(site, head) {
            let (name, source) = (site.name(word), site.name(site.plan.lifted.syntactic_governor(word)));
            let nearest = self.text.nearest(self.rules.lifts.iter().enumerate().map(|(number, rule)| {
                let [word_fits, source_fits, path_fits] = self.lift_fits(number, &rule.body, lifted, &path);
                let between: Vec<String> = path[1..].iter().map(|category| category.to_string()).collect();
                let clauses = [
                    (word_fits, format!("lifts `{}`, but {name} is `{lifted}`", symbol(&rule.body.dependent))),
                    (
                        source_fits,
                        format!(
                            "lifts from `{}`, but {name} depends on {source}, which is `{}`",
                            symbol(&rule.body.from),
                            path[0]
                        ),
                    ),
                    (path_fits, format!("does not lift {name} via `({})`", between.join(" "))),
                    (self.passes(head, rule.head), format!("lifts {name} only as far as a `{}`", symbol(&rule.head))),
                ];
                let clauses: Vec<String> =
                    clauses.into_iter().filter(|clause| !clause.0).map(|clause| clause.1).collect();
                (
                    rule.span,
                    (self.rules.tests[rule.body.dependent].name == lifted.name).then_some((clauses.len(), clauses)),
                )
            }));
            misses.push(nearest.unwrap_or_else(|| format!("no `lift` rule brings {name} here from {source}")));
        }
        misses
    }
}
