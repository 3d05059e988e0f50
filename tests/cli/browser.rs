//! Opens each report in Chromium.

use crate::common::{Scratch, files, has};

const TOKEN: &str = "<script>alert(1)</script>";

/// A page that shows a report in a frame, and then says what the browser made of it.
const PROBE: &str = r#"<iframe src="report.html" width="1200" height="900" onload="
    const page = this.contentDocument;
    const isDrawn = (svg, marks) => svg.getBoundingClientRect().width > 50 && svg.querySelector(marks).getBBox().width > 0;
    const plots = [...page.querySelectorAll('svg.plot')].filter(svg => isDrawn(svg, '.markers')).length;
    const trees = [...page.querySelectorAll('svg.analysis')].filter(svg => isDrawn(svg, 'text')).length;
    const isText = page.body.textContent.includes('<scr' + 'ipt>alert(1)');
    document.body.textContent = `found: ${plots} plots, trees ${trees > 0}, ${page.scripts.length} scripts, text ${isText}`;
"></iframe>"#;

#[test]
fn each_report_draws_its_plots_with_no_console_error() {
    if !has(&["chromium", "--version"]) {
        return;
    }
    let scratch = Scratch::new();
    let with_token = |text: String, mark: &str| text.replace(&format!("\t{mark}\t"), &format!("\t{TOKEN}\t"));
    let corpus = [".", "?"].into_iter().fold(scratch.read("corpora/english.conllu"), with_token);
    scratch.write("c.conllu", corpus).ok("induce c.conllu -o g.dg");
    for (run, command, plots) in [
        ("parse", "g.dg c.conllu", 3),
        ("compare", "c.conllu --train c.conllu --learning-curve --generalize none,markov1", 6),
        ("complexity", "g.dg c.conllu", 3),
    ] {
        scratch.ok(&format!("{run} {command} -o {run}"));
        let probe = scratch.write(&format!("{run}/probe.html"), PROBE).path(&format!("{run}/probe.html"));
        let output = std::process::Command::new("chromium")
            .args([
                "--headless",
                "--no-sandbox",
                "--disable-gpu",
                "--allow-file-access-from-files",
                "--enable-logging=stderr",
            ])
            .args([
                "--disable-background-networking",
                "--disable-component-update",
                "--host-resolver-rules=MAP * ~NOTFOUND",
            ])
            .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
            .args(["--dump-dom", &format!("file://{}", probe.display())])
            .output()
            .unwrap();
        let (found, log) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
        assert!(
            found.contains(&format!("found: {plots} plots, trees true, 0 scripts, text true")),
            "{run}: {found}\n{log}"
        );
        assert!(!log.contains("CONSOLE"), "{run}: {log}");
        assert_eq!(
            files(&scratch.path(run)).iter().filter(|file| file.extension() == Some("svg".as_ref())).count(),
            plots
        );
    }
}
