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

/// Runs a printed script as the task `part`, or as the merge.
fn run_script(scratch: &Scratch, part: &str) -> std::process::Output {
    let mut shell = std::process::Command::new("sh");
    shell.arg(scratch.path("job.sh")).arg(part).env("SLURM_ARRAY_TASK_ID", part).output().unwrap()
}

#[test]
fn the_merge_refuses_the_parts_of_an_earlier_grammar() {
    let (scratch, parse) = (large(1), "parse g.dg c.conllu --slurm 2 -o run");
    scratch
        .write("g.dg", scratch.read("grammars/english.dg"))
        .write("job.sh", scratch.ok(&format!("{parse} --print-script")));
    assert!(["0", "1"].iter().all(|part| run_script(&scratch, part).status.success()));
    scratch.write("g.dg", "%start X\nX(#)\nX: x\n").write("job.sh", scratch.ok(&format!("{parse} --print-script")));
    let merge = run_script(&scratch, "merge");
    assert!(!merge.status.success() && String::from_utf8_lossy(&merge.stderr).contains("another grammar"), "{merge:?}");
    scratch.refuses(parse, &["the grammar differs", "--force"]);
    assert!(!scratch.path("run/summary.csv").exists());
}

#[test]
fn each_job_gets_its_own_options_whether_submitted_or_printed() {
    let scratch = large(1);
    scratch.write("bin/sbatch", "#!/bin/sh\necho \"$*\" >> calls\necho '7;west'\n");
    std::fs::set_permissions(scratch.path("bin/sbatch"), std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap());
    let parse = "parse grammars/english.dg c.conllu --slurm 4 -o run --threads 3 --sbatch '--time=9 --array=0-3%2 -Q -M east,west'";
    assert_eq!(scratch.command(parse).env("PATH", &path).output().unwrap().stdout, b"array job 7\nmerge job 7\n");
    let script = scratch.ok(&format!("{parse} --print-script"));
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", &script.lines().nth(1).unwrap()[2..]]).current_dir(scratch.path(""));
    assert!(shell.env("PATH", &path).output().unwrap().status.success());
    let calls = scratch.read("calls");
    let own = [
        " --cpus-per-task=3 --time=9 --clusters=east,west --array=0-3%2 ",
        "merge --time=9 --clusters=west --dependency=afterany:7 ",
    ];
    assert!(
        calls.lines().count() == 4 && calls.lines().zip(own.repeat(2)).all(|(call, own)| call.contains(own)),
        "{calls}"
    );
}

#[test]
fn an_array_that_is_too_large_clears_nothing_and_a_throttled_one_runs() {
    if !has_slurm() {
        return;
    }
    let (scratch, parse) = (large(1), "parse grammars/english.dg c.conllu -o run");
    scratch.ok(parse);
    scratch.refuses(&format!("{parse} --force --slurm 5000"), &["MaxArraySize"]);
    scratch.ok("mine run");
    finish(&submit(&scratch, &format!("{parse} --force --slurm 2 --sbatch '--quiet --array=0-1%1'"))[1]);
    assert!(scratch.read("run/run.json").contains("--expect"), "{}", scratch.read("run/slurm/merge.log"));
}
