//! Turns a doc comment, as the compiler hands it over, into Markdown.

/// Takes off the indent that all lines share, and drops the lines that rustdoc hides in examples.
pub(super) fn tidy(doc: &str) -> String {
    let mut lines: Vec<_> = doc.trim_end().lines().collect();
    if let [first, rest @ ..] = &mut lines[..]
        && first.trim().is_empty()
        && rest.iter().all(|line| line.trim_start().starts_with('*'))
    {
        // The stars down the side of a `/** … */` comment.
        rest.iter_mut().for_each(|line| *line = &line.trim_start()[1..]);
    }
    let indent = |line: &&str| line.find(|it| it != ' ' && it != '\t');
    let shared = lines.iter().filter_map(indent).min().unwrap_or(0);
    let lines = lines.iter().map(|line| line.get(shared..).unwrap_or_default());

    let mut fence: Option<&str> = None;
    let shown = lines.filter(|line| {
        let line = line.trim();
        if let Some(language) = line.strip_prefix("```") {
            fence = fence.xor(Some(language));
        }
        !(fence.is_some_and(is_rust) && (line == "#" || line.starts_with("# ")))
    });
    shown.collect::<Vec<_>>().join("\n").trim_matches('\n').to_owned()
}

fn is_rust(fence: &str) -> bool {
    let first = fence.split(',').next().unwrap_or_default();
    matches!(first, "" | "rust" | "no_run" | "ignore" | "should_panic" | "compile_fail")
}

/// The first paragraph, as one line.
pub(super) fn summary(markdown: &str) -> String {
    let lines = markdown.lines().map(str::trim).take_while(|line| !line.is_empty());
    lines.collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_shared_indent_is_taken_off() {
        assert_eq!(tidy(" One\n two.\n\n - a\n   - b\n"), "One\ntwo.\n\n- a\n  - b");
        assert_eq!(tidy("\u{a0}é\n x"), "\u{a0}é\n x");
    }

    #[test]
    fn a_block_comment_loses_its_stars_and_a_list_keeps_them() {
        assert_eq!(tidy("\n * One.\n *\n * Two.\n \n"), "One.\n\nTwo.");
        assert_eq!(tidy(" * one\n * two\n"), "* one\n* two");
    }

    #[test]
    fn hidden_lines_are_dropped_from_rust_examples_alone() {
        let doc = " # Title\n ```\n # use x;\n f();\n ```\n ```sh\n # comment\n ```\n";
        assert_eq!(tidy(doc), "# Title\n```\nf();\n```\n```sh\n# comment\n```");
    }

    #[test]
    fn the_summary_is_the_first_paragraph() {
        assert_eq!(summary("One\ntwo.\n\nThree."), "One two.");
    }
}
