//! The run-time part: the modules in `typescript/`, joined into one text.

/// What users read comes first. No module runs another's code as it loads, so any order works.
const MODULES: [&str; 16] = [
    include_str!("../../typescript/options.ts"),
    include_str!("../../typescript/types.ts"),
    include_str!("../../typescript/errors.ts"),
    include_str!("../../typescript/runtime.ts"),
    include_str!("../../typescript/tree.ts"),
    include_str!("../../typescript/reference.ts"),
    include_str!("../../typescript/params.ts"),
    include_str!("../../typescript/batch.ts"),
    include_str!("../../typescript/request.ts"),
    include_str!("../../typescript/reply.ts"),
    include_str!("../../typescript/json.ts"),
    include_str!("../../typescript/http.ts"),
    include_str!("../../typescript/socket.ts"),
    include_str!("../../typescript/link.ts"),
    include_str!("../../typescript/subscription.ts"),
    include_str!("../../typescript/waiting.ts"),
];

/// A module's imports, and the list of what it exports to the others alone, are each a paragraph,
/// and are left out. What users may import has `export` on its declaration.
pub(super) fn text() -> String {
    // git may have checked the files out with CRLF.
    let modules = MODULES.join("\n").replace('\r', "");
    let is_kept = |it: &&str| !it.starts_with("import ") && !it.starts_with("export {");
    let paragraphs: Vec<_> = modules.trim_end().split("\n\n").filter(is_kept).collect();
    format!("// What follows is the same for every API.\n\n{}", paragraphs.join("\n\n"))
}
