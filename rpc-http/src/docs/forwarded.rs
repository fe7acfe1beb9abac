//! The address at which a reader has found the server, which a proxy may have decided.
//!
//! Anybody can send these headers, and what they say goes into documents. So a value that is not
//! plainly a host or a path is passed over.

use http::header::HOST;
use http::request::Parts;
use http::uri::Authority;

/// The scheme, the host and the port.
pub(super) fn origin(head: &Parts) -> String {
    let scheme = first(head, "x-forwarded-proto").or(head.uri.scheme_str());
    let is_secure = scheme.is_some_and(|it| it.to_ascii_lowercase().starts_with("https"));
    let own = head.uri.authority().map(Authority::as_str);
    let hosts = [first(head, "x-forwarded-host"), own, first(head, HOST.as_str())];
    let host = hosts.into_iter().flatten().find(|host| is_host(host)).unwrap_or("localhost");
    format!("{}://{host}", if is_secure { "https" } else { "http" })
}

/// What a proxy has taken off the front of the path. It is empty, or starts with a slash.
pub(super) fn prefix(head: &Parts) -> &str {
    let prefix = first(head, "x-forwarded-prefix").unwrap_or_default().trim_end_matches('/');
    let is_path = prefix.strip_prefix('/').is_some_and(|path| path.split('/').all(is_segment));
    if is_path { prefix } else { "" }
}

/// Each proxy may add to the list. The first is the one that the reader has talked to.
fn first<'a>(head: &'a Parts, name: &str) -> Option<&'a str> {
    head.headers.get(name)?.to_str().ok()?.split(',').next().map(str::trim)
}

fn is_host(text: &str) -> bool {
    let is_plain = text.bytes().all(|it| it.is_ascii_alphanumeric() || b"-._:[]".contains(&it));
    is_plain
        && text
            .parse::<Authority>()
            .is_ok_and(|it| !it.host().is_empty() && (it.host() == text || it.port_u16().is_some()))
}

fn is_segment(text: &str) -> bool {
    let is_allowed = |it: u8| it.is_ascii_alphanumeric() || b"-._~%:@+=".contains(&it);
    let is_escape = |it: &str| it.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    let is_dots = matches!(&*text.to_ascii_lowercase().replace("%2e", "."), "" | "." | "..");
    text.bytes().all(is_allowed) && text.split('%').skip(1).all(is_escape) && !is_dots
}
