//! Comparing two pieces of code on a machine that has other work to do.

use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 300;
/// Short enough that some rounds run without being interrupted.
const ROUND: Duration = Duration::from_micros(500);

/// The time of `ours` over that of `theirs`, which must give the same value. They take turns, and
/// each is judged by its best round.
pub(crate) fn ratio<T: PartialEq, E: Debug, F: Debug>(
    ours: impl Fn() -> Result<T, E>,
    theirs: impl Fn() -> Result<T, F>,
) -> f64 {
    assert!(ours().unwrap() == theirs().unwrap(), "the two sides give different values");
    let mut calls = 1;
    while (0..5).any(|_| time(&theirs, calls) < ROUND) {
        calls *= 2;
    }
    let (mut our_best, mut their_best) = (Duration::MAX, Duration::MAX);
    for _ in 0..ROUNDS {
        our_best = our_best.min(time(&ours, calls));
        their_best = their_best.min(time(&theirs, calls));
    }
    our_best.div_duration_f64(their_best)
}

#[inline(never)]
fn time<T>(run: &impl Fn() -> T, calls: u32) -> Duration {
    let start = Instant::now();
    for _ in 0..calls {
        black_box(black_box(run)());
    }
    start.elapsed()
}
