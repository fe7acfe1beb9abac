//! Times closures against each other.

use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 150;
const SLICE: Duration = Duration::from_millis(3);

pub type Runner<'a> = Box<dyn FnMut() -> Vec<u8> + 'a>;

/// The seconds that each runner takes for one call.
///
/// They take turns in short slices and each keeps its best, since whatever else the machine does
/// can only add time.
pub fn seconds_each(runners: &mut [Runner<'_>]) -> Vec<f64> {
    let mut best = vec![f64::INFINITY; runners.len()];
    for _ in 0..ROUNDS {
        for (runner, best) in runners.iter_mut().zip(&mut best) {
            let calls = (SLICE.as_secs_f64() / *best).max(1.0) as u32;
            let start = Instant::now();
            for _ in 0..calls {
                black_box(runner());
            }
            *best = best.min(start.elapsed().as_secs_f64() / f64::from(calls));
        }
    }
    best
}

pub fn pretty(seconds: f64) -> String {
    format!("{:.1?}", Duration::from_secs_f64(seconds))
}
