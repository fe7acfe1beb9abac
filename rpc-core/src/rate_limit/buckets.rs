//! What is left of each caller's allowance.

use std::fmt;
use std::net::{IpAddr, Ipv6Addr};
use std::num::NonZeroU32;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use governor::clock::{Clock, MonotonicClock, Reference};
use governor::middleware::NoOpMiddleware;
use governor::state::keyed::DashMapStateStore;
use governor::{InsufficientCapacity, Quota, RateLimiter};

use crate::{ClientAddress, Context};

/// How often callers whose allowance is full again are forgotten.
const SWEEP_EVERY: Duration = Duration::from_secs(10);

/// governor counts nanoseconds in 64 bits, and must be able to add a whole burst's to the time.
const LONGEST_REFILL: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Caller {
    Named(String),
    At(IpAddr),
    Unknown,
}

impl Caller {
    pub(super) fn of(context: &Context) -> Self {
        if let Some(identity) = context.identity() {
            return Self::Named(identity.name().to_owned());
        }
        match context.get::<ClientAddress>().map(|address| address.ip()) {
            // One subscriber is given a whole /64, and could call from a new address each time.
            Some(IpAddr::V6(ip)) => Self::At(Ipv6Addr::from_bits(ip.to_bits() >> 64 << 64).into()),
            Some(ip) => Self::At(ip),
            None => Self::Unknown,
        }
    }
}

#[derive(Debug, PartialEq)]
pub(super) enum Denial {
    Wait(Duration),
    Never { burst: u32 },
}

pub(super) struct Buckets<C: Clock = MonotonicClock> {
    limiter: RateLimiter<Caller, DashMapStateStore<Caller>, C, NoOpMiddleware<C::Instant>>,
    start: C::Instant,
    /// How many times [`SWEEP_EVERY`] had passed at the last sweep.
    swept: AtomicU64,
}

impl<C: Clock + Default> Buckets<C> {
    pub(super) fn new(interval: Duration, burst: u32) -> Self {
        let burst = NonZeroU32::new(burst).unwrap_or(NonZeroU32::MIN);
        let interval = interval.clamp(Duration::from_nanos(1), LONGEST_REFILL / burst.get());
        let quota = Quota::with_period(interval).expect("it is not zero").allow_burst(burst);
        let limiter = RateLimiter::dashmap_with_clock(quota, C::default());
        Self { start: limiter.clock().now(), limiter, swept: AtomicU64::new(0) }
    }

    pub(super) fn take(&self, caller: &Caller, cost: NonZeroU32) -> Result<(), Denial> {
        let now = self.limiter.clock().now();
        self.sweep_if_due(now);
        match self.limiter.check_key_n(caller, cost) {
            Ok(verdict) => verdict.map_err(|until| Denial::Wait(until.wait_time_from(now))),
            Err(InsufficientCapacity(burst)) => Err(Denial::Never { burst }),
        }
    }

    /// Calls do the sweeping, since the core has no runtime to do it on and only calls add keys.
    fn sweep_if_due(&self, now: C::Instant) {
        let due = Duration::from(now.duration_since(self.start)).as_secs() / SWEEP_EVERY.as_secs();
        let is_due = self.swept.load(Ordering::Relaxed) < due;
        if is_due && self.swept.fetch_max(due, Ordering::Relaxed) < due {
            self.limiter.retain_recent();
            self.limiter.shrink_to_fit();
        }
    }
}

/// Leaves the callers out, since there may be very many.
impl<C: Clock> fmt::Debug for Buckets<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buckets").field("callers", &self.limiter.len()).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use governor::clock::FakeRelativeClock;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    const SECOND: Duration = Duration::from_secs(1);

    #[test]
    fn idle_callers_are_forgotten_and_those_in_debt_are_not() {
        let buckets = Buckets::<FakeRelativeClock>::new(SECOND, 100);
        let (all, spender) = (NonZeroU32::new(100).unwrap(), Caller::Named("spender".into()));
        for number in 0..1000_u32 {
            buckets.take(&Caller::At(number.to_be_bytes().into()), NonZeroU32::MIN).unwrap();
        }
        buckets.take(&spender, all).unwrap();
        assert_eq!(buckets.limiter.len(), 1001);

        buckets.limiter.clock().advance(SWEEP_EVERY);
        assert_eq!(buckets.take(&spender, all), Err(Denial::Wait(90 * SECOND)));
        assert_eq!(buckets.limiter.len(), 1);
    }

    #[test]
    fn extreme_rates_do_not_overflow() {
        for (interval, burst) in
            [(Duration::MAX, u32::MAX), (Duration::MAX, 0), (Duration::ZERO, 1)]
        {
            let buckets = Buckets::<FakeRelativeClock>::new(interval, burst);
            let all = NonZeroU32::new(burst.max(1)).unwrap();
            assert_eq!(buckets.take(&Caller::Unknown, all), Ok(()));
            assert!(matches!(buckets.take(&Caller::Unknown, all), Err(Denial::Wait(_))));
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn it_agrees_with_a_bucket_of_tokens(
            burst in 1..20_u32,
            steps in prop::collection::vec((0..15_u32, 1..25_u32), 1..60),
        ) {
            let buckets = Buckets::<FakeRelativeClock>::new(SECOND, burst);
            let mut left = burst;
            for (pause, cost) in steps {
                buckets.limiter.clock().advance(pause * SECOND);
                left = burst.min(left + pause);
                let expected = match left.checked_sub(cost) {
                    Some(rest) => { left = rest; Ok(()) }
                    None if cost > burst => Err(Denial::Never { burst }),
                    None => Err(Denial::Wait((cost - left) * SECOND)),
                };
                let cost = NonZeroU32::new(cost).unwrap();
                prop_assert_eq!(buckets.take(&Caller::Unknown, cost), expected);
            }
        }
    }
}
