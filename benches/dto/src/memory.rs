//! Peak memory while rows are converted. It reads Linux's count for the process.

use std::io;

use crate::workloads::{self, Line};

/// The peak in kB after 100,000 rows, after 1,000,000, and, to show that growth would be seen,
/// after 1,000,000 that are kept.
pub(crate) fn peaks() -> io::Result<[u64; 3]> {
    let lines = |count| {
        let rows = (0..count).map(|index| workloads::as_text(&workloads::line(index)));
        rpc_dto::from_rows::<Line, _>(rows).map(|line| line.expect("every row is sound"))
    };
    assert_eq!(lines(100_000).count(), 100_000);
    let few = peak()?;
    assert_eq!(lines(1_000_000).count(), 1_000_000);
    let many = peak()?;
    let kept: Vec<_> = std::hint::black_box(lines(1_000_000).collect());
    let collected = peak()?;
    drop(kept);
    Ok([few, many, collected])
}

fn peak() -> io::Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kilobytes = line.and_then(|line| line.split_whitespace().next()?.parse().ok());
    kilobytes.ok_or_else(|| io::Error::other("/proc/self/status has no VmHWM"))
}
