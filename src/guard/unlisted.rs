//! Tells our files by their content, in a folder with no list of them: one that release 0.1.0 wrote.

use std::path::Path;

use super::disk::beginning;

const RUN: &[&str] = &["run.json", "sentences.csv", "summary.csv", "lengths.csv"];
const COMPARISON: &[&str] = &["sentences.csv", "coverage.csv", "pairs.csv", "examples.csv", "learning_curve.csv"];
const COMPLEXITY: &[&str] = &["complexity.csv", "points.csv", "size.csv", "size_points.csv"];

pub(super) fn own_files(folder: &Path) -> Vec<String> {
    let start = |name: &str| beginning(&folder.join(name));
    let has_page = start("report.html").is_some_and(|page| page.starts_with("<!DOCTYPE html>"))
        && std::fs::read_to_string(folder.join("report.html")).is_ok_and(|page| page.contains(">Made by valency "));
    let has_rows = start("sentences.csv").is_some_and(|rows| rows.starts_with("file,line,id,tokens,status,"));
    let manifest = start("run.json");
    let is_cut_short = |text: &str| "{\n  \"format\":".starts_with(&*format!("{text:.13}"));
    let is_comparison = has_page && manifest.is_none() && folder.join("pairs.csv").exists();
    // A power cut can leave `run.json` empty. Rows alone prove nothing, since the user may have saved them there.
    let is_run = match &manifest {
        Some(text) => {
            text.contains("\"formalism\"") && text.contains("\"checkpoint\"") || has_rows && is_cut_short(text)
        }
        None => has_rows && has_page && !is_comparison,
    };
    let tables = match (is_run, is_comparison) {
        (true, _) => RUN,
        (_, true) => COMPARISON,
        _ if has_page => COMPLEXITY,
        _ => &[],
    };
    let has_trees = is_run && manifest.is_some_and(|text| !text.contains("\"trees\": 0,"));
    let is_ours = |name: &String| match name.rsplit_once('.') {
        Some(("report", "html")) => has_page,
        Some(("trees", "conllu" | "txt")) => has_trees,
        Some(("induced", _)) => is_comparison,
        Some(("job", "sh")) => start(name).is_some_and(|script| script.starts_with("#!/bin/sh\n# job=$(sbatch ")),
        Some((stem, "svg")) => {
            let is_plot = stem.contains("-by-") || matches!(stem, "coverage-against-overgeneration" | "learning-curve");
            is_plot && !tables.is_empty() && start(name).is_some_and(|picture| picture.contains("class=\"plot\""))
        }
        _ => tables.contains(&name.as_str()),
    };
    let entries = folder.read_dir().into_iter().flatten().flatten();
    entries.filter_map(|entry| entry.file_name().into_string().ok()).filter(is_ours).collect()
}

/// Whether a file that has the name of one of ours can be that file. We write no links, and a treebank that has taken
/// the place of our trees lacks their comments.
pub(super) fn may_be_ours(path: &Path) -> bool {
    let text = || beginning(path).unwrap_or_default();
    path.symlink_metadata().is_ok_and(|file| file.is_file())
        && match path.file_name().and_then(|name| name.to_str()) {
            Some("trees.conllu" | "best.conllu") => text().contains("\n# analysis = ") || !text().contains('\t'),
            Some("trees.txt" | "best.txt") => "# sent_id = ".starts_with(&*format!("{:.12}", text())),
            _ => true,
        }
}
