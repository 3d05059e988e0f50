//! `explain`, and the files that come with the binary.

use crate::common::{Scratch, shared};

/// The items of one set in the output of `--chart`, sorted.
fn items<'a>(chart: &'a str, set: &str) -> Vec<&'a str> {
    let lines = chart.lines().skip_while(|line| line.split(' ').next() != Some(set)).skip(1);
    let mut items: Vec<&str> = lines.map_while(|line| line.strip_prefix("  ")).collect();
    items.sort();
    items
}

#[test]
fn the_chart_of_the_telescope_is_that_of_figures_5_and_6() {
    let Some(grammar) = shared("cases/telescope.dg") else { return };
    let chart =
        Scratch::new().ok(&format!("explain {grammar} 'I saw a tall old man in the park with a telescope' --chart"));
    for entry in [
        "<V, 0> on D: <predict(N), 1>",
        "<V, 1> on V: <scan, $2>",
        "<V, $2> on A: <predict(N), $3>",
        "<V, $3> on P: <predict(P), $3>",
        "<N, 0> on N: <scan, $2>",
        "<N, 0> on D: <predict(D), 1>",
        "<N, 1> on A: <predict(A), 1>",
        "<N, $2> on P: <predict(P), $2>",
        "<P, 1> on N: <predict(N), $2>",
        "<A, 0> on A: <scan, $1>",
    ] {
        assert!(chart.contains(entry), "{entry}\n{chart}");
    }
    assert_eq!(chart.matches("> on ").count(), 21);
    assert_eq!(items(&chart, "S0"), ["<N, 0, 0, _>", "<V, 0, 0, _>", "<V, 1, 0, N>"]);
    assert_eq!(items(&chart, "S2"), ["<D, 0, 2, _>", "<N, 0, 2, _>", "<N, 1, 2, D>", "<V, $2, 0, _>", "<V, $3, 0, N>"]);
    assert_eq!(
        items(&chart, "S6"),
        ["<N, $2, 2, P>", "<N, $2, 2, _>", "<P, 0, 6, _>", "<V, $3, 0, P>", "<V, $3, 0, _>"]
    );
    assert_eq!(
        items(&chart, "S12"),
        ["<N, $2, 10, _>", "<N, $2, 2, _>", "<N, $2, 7, _>", "<P, $2, 6, _>", "<P, $2, 9, _>", "<V, $3, 0, _>"]
    );
    assert_eq!(
        (0..=12).map(|set| items(&chart, &format!("S{set}")).len()).collect::<Vec<_>>(),
        [3, 2, 5, 4, 4, 2, 5, 5, 2, 8, 5, 2, 6]
    );
}

#[test]
fn the_failure_functions_are_those_of_example_7() {
    let scratch = Scratch::new();
    let chart = scratch
        .write("g.cdg", "a : [A/A]^{↙B ↙B}, [B*\\A]^{↘A ↘A}\nb : [B]^{↗A ↖B}, [ε]^{↗A ↙B}\n")
        .ok("explain g.cdg 'a b b a' --chart");
    assert!(
        chart.contains("  πL(↗A) = 0 0 1 2 2\n  πL(↙B) = 0 2 3 4 6\n  πR(↘A) = 0 2 1 0 2\n  πR(↖B) = 0 0 1 2 2\n"),
        "{chart}"
    );
}

#[test]
fn a_rejection_is_explained_in_each_formalism() {
    let scratch = Scratch::new();
    for (arguments, finding) in [
        ("english.dg 'the dgo barks'", "word 2, `dgo`, is unknown to the grammar; did you mean `dog`?"),
        ("english.dg 'the dog the cat'", "3-4     [N] the cat"),
        ("titles.cast 'for grammars'", "not a root category"),
        ("sums.fb '1 + 2 +'", "1-3     [Sum] 1 + 2"),
        ("flights.cfg 'please show flights'", "show: in no finished piece"),
        ("questions.tdg 'does Ann eat'", "leaves open the triple for <OBJ, N>"),
        ("dutch.gdg 'dat Jan zag zwemmen'", "leaves open the lift of a N"),
        ("abc.cdg 'a a b c'", "leaves open the valency ↙x"),
        ("clitics.dsg 'elle la a donnée'", "leaves open the valency ↖iobj"),
    ] {
        let said = scratch.ok(&format!("explain grammars/{arguments} --chart"));
        assert!(said.contains(finding), "{said}");
    }
}

#[test]
fn drawings_keep_words_as_text() {
    let scratch = Scratch::new();
    scratch
        .write("g.dg", "%start V\nV(# N)\nN(#)\nV: \"<b>&\"\nN: \"50%_\\\\\"\n")
        .ok("explain g.dg '<b>& 50%_\\' -o tree.svg");
    assert!(scratch.read("tree.svg").contains(">&lt;b&gt;&amp;</text>"));
    let tikz = scratch.ok("explain g.dg '<b>& 50%_\\' --format tikz");
    assert!(
        tikz.contains("$<$b$>${\\char38} \\& 50\\%\\_\\textbackslash{}")
            && tikz.contains("\\depedge[hide label]{1}{2}{}"),
        "{tikz}"
    );
}

#[test]
fn long_arcs_are_written_as_conllu() {
    let scratch = Scratch::new();
    for (arguments, lines) in [
        (
            "questions.tdg 'what does Ann eat'",
            [
                "1\twhat\t_\tX\t_\t_\t4\tdep\t4:dep\tCategory=WH|LinearHead=2|Relation=OBJ\n",
                "4.1\t_\t_\t_\t_\t_\t_\t_\t4:dep\tCategory=N|Filler=1|Arcs=4:OBJ\n",
            ],
        ),
        (
            "dutch.gdg 'dat Jan Piet zag zwemmen'",
            [
                "3\tPiet\t_\tX\t_\t_\t5\tdep\t5:dep\tCategory=N|LinearHead=4\n",
                "2\tJan\t_\tX\t_\t_\t5\tdep\t5:dep\tCategory=N|LinearHead=4\n",
            ],
        ),
        (
            "../two.cdg 'a b c'",
            [
                "3\tc\t_\tX\t_\t_\t2\tdep\t1:dep|2:dep\tCategory=C|Arcs=1:d|Relation=C\n",
                "1\ta\t_\tX\t_\t_\t0\troot\t0:root\t",
            ],
        ),
    ] {
        let trees = scratch
            .write("two.cdg", "a : [S/B]^{↗d}\nb : [B/C]\nc : [C]^{↘d}\n")
            .ok(&format!("explain grammars/{arguments} --format conllu"));
        assert!(lines.iter().all(|line| trees.contains(line)), "{trees}");
    }
}

#[test]
fn every_command_has_help_with_an_example_and_a_manual_page() {
    let scratch = Scratch::new();
    scratch.ok("man pages");
    let help = scratch.ok("--help");
    // A description that is too long for its line goes on with a deeper indent.
    let lines = help.lines().skip_while(|line| *line != "Commands:").skip(1).filter(|line| !line.starts_with("   "));
    let commands = lines.map_while(|line| line.split_whitespace().next());
    let commands: Vec<&str> = commands.filter(|command| *command != "help").collect();
    assert_eq!(commands.len(), 16, "{help}");
    for command in commands {
        assert!(scratch.ok(&format!("{command} --help")).contains(&format!("\n  valency {command} ")), "{command}");
        assert!(
            scratch.read(&format!("pages/valency-{command}.1")).contains(".SH")
                && scratch.ok("completions zsh").contains(command)
        );
    }
    let help = scratch.command("--help").env("NO_COLOR", "1").output().unwrap().stdout;
    assert!(!help.contains(&0x1b) && scratch.ends(0, "parse grammars/english.dg corpora --quiet").1.is_empty());
    scratch.write("grammars/abc.cdg", "mine").refuses("examples .", &["abc.cdg", "--force"]);
}
