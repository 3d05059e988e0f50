//! The user's own options for `sbatch`, sorted by which of the two jobs they are for.

use crate::error::{Error, Result};

/// The short options of `sbatch` that take no value, and so may stand before another in one word.
const SWITCHES: [char; 6] = ['H', 'O', 'Q', 's', 'v', 'W'];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SbatchOptions {
    /// For both jobs.
    pub(super) shared: Vec<String>,
    /// For the array alone: what it waits for, and the clusters that it may go to.
    pub(super) for_array: Vec<String>,
    /// The value of `--array`.
    pub(super) array: String,
}

impl SbatchOptions {
    /// Reads the values of `--sbatch`, for an array of `parts`.
    pub fn new(given: &[String], parts: u32) -> Result<Self> {
        let refuse = |why: String| Error::Invalid(format!("--sbatch: {why}"));
        let words: Option<Vec<_>> = given.iter().map(|options| shlex::split(options)).collect();
        let words = words.ok_or_else(|| refuse("a quote is never closed".into()))?.concat();
        if words.iter().any(|word| word.contains(['\n', '\r'])) {
            return Err(refuse("an option holds a line end".into()));
        }
        let range = format!("0-{}", parts - 1);
        let mut options = Self { array: range.clone(), ..Self::default() };
        let mut words = words.into_iter().flat_map(unbundled);
        while let Some(word) = words.next() {
            let mut value_of = |short: char, long: &str, least: usize| {
                attached(&word, short, long, least).map(|value| value.or_else(|| words.next()).unwrap_or_default())
            };
            if let Some(array) = value_of('a', "array", 2) {
                let (tasks, most) = array.split_once('%').map_or((&*array, None), |(tasks, most)| (tasks, Some(most)));
                let is_all = tasks.is_empty() || tasks == range || parts == 1 && tasks == "0";
                if !is_all || most.is_some_and(|most| most.parse::<u32>().is_err()) {
                    let hint =
                        format!("--slurm {parts} makes the tasks {range}, and --array={range}%N runs N at a time");
                    return Err(refuse(format!("--array={array} does not fit: {hint}")));
                }
                options.array = most.map_or(range.clone(), |most| format!("{range}%{most}"));
            } else if let Some(clusters) = value_of('M', "clusters", 7) {
                options.for_array.push(format!("--clusters={clusters}"));
            } else if let Some(jobs) = value_of('d', "dependency", 3) {
                options.for_array.push(format!("--dependency={jobs}"));
            } else if word == "--test-only" {
                return Err(refuse("--test-only gives no job to wait for; --print-script submits nothing".into()));
            } else if attached(&word, 'Q', "quiet", 3).is_none() {
                // With `--quiet`, `sbatch` would not print the job's number.
                options.shared.push(word);
            }
        }
        Ok(options)
    }
}

/// `-QHa0-3` as `-Q`, `-H` and `-a0-3`.
fn unbundled(word: String) -> Vec<String> {
    let Some(letters) = word.strip_prefix('-').filter(|letters| letters.starts_with(SWITCHES)) else {
        return vec![word];
    };
    let (switches, rest) = letters.split_at(letters.find(|c| !SWITCHES.contains(&c)).unwrap_or(letters.len()));
    switches.chars().map(|switch| format!("-{switch}")).chain((!rest.is_empty()).then(|| format!("-{rest}"))).collect()
}

/// If `word` is this option, the value that it holds. The long name may be cut to `least` letters.
fn attached(word: &str, short: char, long: &str, least: usize) -> Option<Option<String>> {
    if let Some(option) = word.strip_prefix("--") {
        let (name, value) = option.split_once('=').map_or((option, None), |(name, value)| (name, Some(value.into())));
        return (name.len() >= least && long.starts_with(name)).then_some(value);
    }
    let value = word.strip_prefix('-')?.strip_prefix(short)?;
    Some((!value.is_empty()).then(|| value.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_an_option_is_known() {
        for given in ["--array=0-3%2 --quiet -H", "--array 0-3%2 -HQ", "-QHa0-3%2", "-a %2 --qui -H", "-H --arr=0-3%2"]
        {
            let options = SbatchOptions::new(&[given.into()], 4).unwrap();
            assert_eq!((&*options.array, &*options.shared), ("0-3%2", &["-H".to_owned()][..]), "{given}");
        }
        let options = SbatchOptions::new(&["-M a,b --cluster-constraint=x".into()], 4).unwrap();
        assert_eq!([options.for_array, options.shared], [["--clusters=a,b"], ["--cluster-constraint=x"]]);
        assert!(SbatchOptions::new(&["--array=0-9".into()], 4).is_err());
    }
}
