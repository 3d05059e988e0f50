//! What a comparison may do with its folder, given what that already holds.

use std::path::PathBuf;

use serde_json::Value;

use super::plan::{CELLS, Plan};
use crate::error::{Error, Result};
use crate::guard::{self, Folder, Inputs};
use crate::run::Reuse;
use crate::study::method::MANIFEST;

/// Those that every comparison may write. Others depend on its treebanks and rungs.
const FILES: [&str; 14] = [
    MANIFEST,
    "report.html",
    "sentences.csv",
    "coverage.csv",
    "coverage.tex",
    "pairs.csv",
    "examples.csv",
    "gains.csv",
    "learning_curve.csv",
    "coverage-against-overgeneration.svg",
    "coverage-against-ambiguity.svg",
    "coverage-by-length.svg",
    "gold-by-length.svg",
    "ambiguity-by-length.svg",
];

/// Checks that the comparison may be written, and changes nothing. It gives the folders that must be cleared first.
pub(crate) fn claim(plan: &Plan, reuse: Reuse, inputs: &Inputs) -> Result<Vec<Folder>> {
    let induced = (0..plan.contenders.len()).filter(|&one| plan.contenders[one].rung().is_some());
    let grammars = induced.map(|one| plan.grammar_file(0, one)).filter(|path| path.parent() == Some(plan.folder));
    let grammars = grammars.filter_map(|path| Some(path.file_name()?.to_string_lossy().into_owned()));
    let top = Folder::check(plan.folder, grammars.chain(FILES.map(String::from)), inputs)?;
    let entries = plan.folder.join(CELLS).read_dir().into_iter().flatten().flatten();
    let cells: Vec<PathBuf> =
        entries.map(|entry| entry.path()).filter(|path| path.join(guard::LIST).is_file()).collect();
    if reuse != Reuse::Overwrite {
        let is_begun =
            |folder: &PathBuf| guard::own_files(folder).is_ok_and(|own| own.iter().any(|name| name.ends_with(".json")));
        if let Some(why) = objection(plan, reuse, cells.iter().any(is_begun)) {
            return Err(Error::Invalid(format!("{} {why}", plan.folder.display())));
        }
    }
    if reuse == Reuse::Resume {
        return Ok(Vec::new());
    }
    let cells = cells.iter().map(|folder| Folder::check(folder, [""; 0], inputs));
    [Ok(top)].into_iter().chain(cells).collect()
}

/// Why the folder cannot be used without `--force`. `has_cells` says whether a cell was finished in it.
fn objection(plan: &Plan, reuse: Reuse, has_cells: bool) -> Option<String> {
    let earlier = std::fs::read(plan.folder.join(MANIFEST)).ok().map(|text| serde_json::from_slice::<Value>(&text));
    let why = match earlier {
        None if plan.folder.join("report.html").exists() && !has_cells => "holds a report".into(),
        Some(Err(_)) => format!("has an empty or damaged {MANIFEST}"),
        Some(Ok(run)) if run["command"] != "compare" => {
            (run["state"] != "failed").then_some("holds the run of another command")?.into()
        }
        Some(Ok(run)) if reuse == Reuse::Resume && (has_cells || run["state"] == "finished") => {
            format!("cannot be resumed, since {}", difference(&plan.description(), &run)?)
        }
        Some(Ok(run)) if run["state"] == "finished" => "holds a finished comparison".into(),
        _ if has_cells && reuse != Reuse::Resume => "holds an unfinished comparison; --resume goes on with it".into(),
        _ => return None,
    };
    Some(format!("{why}; --force overwrites it"))
}

/// What keeps the cells of an earlier comparison from being this one's.
fn difference(own: &Value, earlier: &Value) -> Option<String> {
    let flag = own["settings"].as_object()?.iter().find(|(name, value)| earlier["settings"][name] != **value);
    let files = |run: &Value| -> Vec<Value> {
        let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
        let parts =
            list(&run["treebanks"]).into_iter().flat_map(|one| [list(&one["train"]), list(&one["test"])].concat());
        parts.chain(list(&run["grammars"])).collect()
    };
    let changed = files(own)
        .into_iter()
        .zip(files(earlier))
        .find(|(own, earlier)| own["name"] == earlier["name"] && own != earlier);
    if own["version"] != earlier["version"] {
        Some("another version of valency began it".into())
    } else if let Some((flag, _)) = flag {
        Some(format!("the settings differ in --{}", flag.replace('_', "-")))
    } else if let Some((file, _)) = changed {
        Some(format!("the file {} differs", file["name"].as_str().unwrap_or_default()))
    } else {
        (own["treebanks"] != earlier["treebanks"] || own["grammars"] != earlier["grammars"])
            .then(|| "it read another list of files".into())
    }
}
