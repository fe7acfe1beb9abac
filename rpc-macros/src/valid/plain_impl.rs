//! Notices `#[rpc_method]` on an associated function in a plain `impl` block.
//!
//! A macro is not told what encloses its item, and the compiler's own errors about what it emits
//! there are baffling. So this looks at the source, and says no whenever it is unsure.

use proc_macro::Span;

pub(super) fn encloses_the_attribute() -> bool {
    let attribute = Span::call_site();
    let source = attribute.local_file().filter(|_| attribute.column() > 1);
    let source = source.and_then(|path| std::fs::read_to_string(path).ok());
    source.is_some_and(|source| is_in_impl(&source, attribute.line()))
}

fn is_in_impl(source: &str, line: usize) -> bool {
    let lines: Vec<_> = source.lines().take(line).collect();
    let [before @ .., own] = &lines[..] else { return false };
    let indent = |line: &str| line.find(|it: char| !it.is_whitespace());
    let encloses = |line: &&&str| indent(line).is_some_and(|outer| Some(outer) < indent(own));
    let opener = before.iter().rev().find(encloses).map_or("", |line| line.trim());
    own.trim_start().starts_with("#[")
        && own.contains("rpc_")
        && (opener.starts_with("impl ") || opener.starts_with("impl<"))
        && opener.ends_with('{')
}

#[cfg(test)]
mod tests {
    use super::is_in_impl;

    #[test]
    fn only_the_block_right_around_the_attribute_counts() {
        let says = |before: &str, indent: &str| {
            is_in_impl(&format!("{before}\n{indent}#[rpc_method]"), before.lines().count() + 1)
        };
        assert!(says("impl<T> A<T> {\n    fn a() {\n        b();\n    }\n\n    /// Docs.", "    "));
        assert!(!says("impl A {\n    fn a() {", "        "));
        assert!(!says("impl A {\n}\nmod b {", "    "));
        assert!(!says("impl A {}", "    "));
        assert!(!says("mod a {\n    impl A {\n    }", "    "));
    }
}
