//! `--slurm`, against the real Slurm that `SLURM_CONF` names. `.ci/slurm` starts one on loopback.

use std::time::{Duration, Instant};

use crate::common::{Scratch, has, skip};
use crate::runs::{large, reports};

const AWKWARD: &str = "it's $(touch ran) `touch ran`; touch ran\n#SBATCH --bad %j.conllu";

fn has_slurm() -> bool {
    // A cluster that merely happens to be in reach is never used.
    if std::env::var_os("VALENCY_TEST_SLURM").is_none() {
        skip("no Slurm was started for the tests");
        return false;
    }
    has(&["sinfo"])
}

fn slurm(arguments: &[&str]) -> String {
    String::from_utf8(std::process::Command::new(arguments[0]).args(&arguments[1..]).output().unwrap().stdout).unwrap()
}

fn wait_until(what: &str, holds: impl Fn() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < Duration::from_secs(240), "{what} never happened\n{}", slurm(&["squeue"]));
        std::thread::sleep(Duration::from_millis(50));
    }
}

/// Gives the numbers of the array and of the merge.
fn submit(scratch: &Scratch, arguments: &str) -> Vec<String> {
    scratch.ok(arguments).lines().map(|line| line.rsplit(' ').next().unwrap().into()).collect()
}

fn finish(job: &str) {
    wait_until("the end of the job", || slurm(&["squeue", "--noheader", "--jobs", job]).is_empty());
}

#[test]
fn the_printed_script_runs_no_file_name() {
    let scratch = large(1);
    let name = shlex::try_quote(AWKWARD).unwrap();
    let script = scratch
        .write(AWKWARD, scratch.read("c.conllu"))
        .ok(&format!("parse grammars/english.dg {name} --trees 1 --slurm 2 -o run --print-script"));
    scratch.write("job.sh", script).ok(&format!("parse grammars/english.dg {name} --trees 1 -o whole"));
    for (part, role) in [("0", ""), ("1", ""), ("", "merge")] {
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell
                .arg(scratch.path("job.sh"))
                .arg(role)
                .env("SLURM_ARRAY_TASK_ID", part)
                .output()
                .unwrap()
                .status
                .success()
        );
    }
    assert!(reports(&scratch, "run") == reports(&scratch, "whole") && !scratch.path("ran").exists());
}

#[test]
fn an_array_and_its_merge_give_the_unsplit_run_even_after_a_requeue() {
    if !has_slurm() {
        return;
    }
    let (scratch, name) = (Scratch::new(), shlex::try_quote(AWKWARD).unwrap());
    scratch.write("g.dg", "%start X\nX(X* # X*)\nX: x\n").write(AWKWARD, ("x ".repeat(130) + "\n").repeat(1000));
    let jobs = submit(
        &scratch,
        &format!("parse g.dg {name} --trees 1 --slurm 2 -o 'run %j' --sbatch '--job-name=mine --time=10'"),
    );
    assert!(slurm(&["scontrol", "show", "job", &jobs[1]]).contains("JobName=mine"));
    let manifest = || std::fs::read_to_string(scratch.path("run %j/parts/0/run.json")).unwrap_or_default();
    wait_until("a checkpoint", || !manifest().is_empty() && !manifest().contains("\"offset\": 0,"));
    let task = format!("{}_0", jobs[0]);
    slurm(&["scontrol", "requeue", &task]);
    wait_until("the requeue", || slurm(&["squeue", "--noheader", "--jobs", &task, "--format=%T"]).trim() == "PENDING");
    assert!(manifest().contains("\"unfinished\""));
    // Slurm restarts it once its old credential has expired. Started sooner by hand, it may fail to launch.
    scratch.ok(&format!("parse g.dg {name} --trees 1 -o whole"));
    finish(&jobs[1]);
    assert!(scratch.path("run %j/summary.csv").exists(), "{}", scratch.read("run %j/slurm/merge.log"));
    assert!(reports(&scratch, "run %j") == reports(&scratch, "whole") && !scratch.path("ran").exists());
}

#[test]
fn a_task_that_fails_is_named() {
    if !has_slurm() {
        return;
    }
    let scratch = large(1);
    scratch.write("run/parts/1", "a file is in the way of this part");
    scratch.refuses(
        "parse grammars/english.dg c.conllu --slurm 2 -o run --sbatch=--partition=none",
        &["sbatch failed", "partition"],
    );
    finish(&submit(&scratch, "parse grammars/english.dg c.conllu --slurm 2 -o run")[1]);
    let log = scratch.read("run/slurm/merge.log");
    assert!(log.contains("parts/1") && !log.contains("parts/0") && !scratch.path("run/summary.csv").exists(), "{log}");
}
