//! Pauses that double.

use std::time::Duration;

#[derive(Clone, Copy, Debug)]
pub(super) struct Backoff {
    pub(super) first: Duration,
    pub(super) longest: Duration,
}

impl Backoff {
    pub(super) fn pause_after(self, tries: u32) -> Duration {
        self.first.saturating_mul(2u32.saturating_pow(tries.saturating_sub(1))).min(self.longest)
    }
}

impl Default for Backoff {
    fn default() -> Self {
        Self { first: Duration::from_secs(1), longest: Duration::from_secs(10 * 60) }
    }
}

#[cfg(test)]
mod tests {
    use rpc_core::Responder;

    use crate::Worker;

    #[test]
    fn the_default_pauses_double_up_to_ten_minutes_and_last_about_a_day() {
        let Worker { backoff, tries, .. } = Worker::new(Responder::empty().build().unwrap());
        let pause = |tries| backoff.pause_after(tries).as_secs();
        assert_eq!([1, 2, 3, 10, 11, u32::MAX].map(pause), [1, 2, 4, 512, 600, 600]);
        assert_eq!((1..tries).map(pause).sum::<u64>() / 3600, 23);
    }
}
