//! The `Retry-After` header, as RFC 9110 defines it: a number of seconds, or a date.

use std::time::{Duration, SystemTime};

use reqwest::header::{DATE, HeaderMap, RETRY_AFTER};

/// How long the receiver asks to be left alone. A value that cannot be read asks for nothing.
pub(crate) fn read(headers: &HeaderMap, now: SystemTime) -> Option<Duration> {
    let text = |name| headers.get(name)?.to_str().ok();
    let date = |name| httpdate::parse_http_date(text(name)?).ok();
    let asked = text(RETRY_AFTER)?;
    if !asked.is_empty() && asked.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(asked.parse().map_or(Duration::MAX, Duration::from_secs));
    }
    // The receiver's clock may be off, and its own `Date` is off by as much.
    Some(date(RETRY_AFTER)?.duration_since(date(DATE).unwrap_or(now)).unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(asked: &str, date: Option<&str>) -> Option<u64> {
        let mut headers = HeaderMap::from_iter([(RETRY_AFTER, asked.parse().unwrap())]);
        headers.extend(date.map(|date| (DATE, date.parse().unwrap())));
        let now = httpdate::parse_http_date("Fri, 01 May 2026 12:00:00 GMT").unwrap();
        read(&headers, now).map(|pause| pause.as_secs())
    }

    #[test]
    fn seconds_are_digits_and_nothing_else() {
        let read = ["0", "120", "99999999999999999999999"].map(|asked| seconds(asked, None));
        assert_eq!(read, [0, 120, u64::MAX].map(Some));
        for asked in ["", "-1", "+1", "1.5", "soon", "1, 2"] {
            assert_eq!(seconds(asked, None), None, "{asked}");
        }
    }

    #[test]
    fn a_date_counts_from_the_receivers_clock_or_else_from_ours() {
        let asked = "Fri, 01 May 2026 12:01:00 GMT";
        assert_eq!(seconds(asked, None), Some(60));
        assert_eq!(seconds(asked, Some("noon")), Some(60));
        assert_eq!(seconds(asked, Some("Fri, 01 May 2026 12:00:55 GMT")), Some(5));
        assert_eq!(seconds("Fri May  1 11:00:00 2026", None), Some(0));
    }
}
