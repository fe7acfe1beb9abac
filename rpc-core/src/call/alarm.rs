//! A timer that needs no runtime, for deadlines that are almost never reached.
//!
//! General timers of this kind wake their thread whenever one is set or dropped, which costs more
//! than the rest of a call. This one's thread is woken only for a deadline that is earlier than the
//! one it already sleeps until.

use std::collections::BTreeMap;
use std::future::poll_fn;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Poll, Waker};
use std::time::Instant;
use std::{io, mem, thread};

/// When an alarm is due, and a number that tells it from others that are due then.
type Key = (Instant, u64);

struct Clock {
    alarms: BTreeMap<Key, Waker>,
    /// When the thread will next look, which is no later than the first alarm.
    looks_at: Option<Instant>,
    has_thread: bool,
}

static CLOCK: Mutex<Clock> =
    Mutex::new(Clock { alarms: BTreeMap::new(), looks_at: None, has_thread: false });
static SOONER: Condvar = Condvar::new();

/// Waits until `due`. Fails only if the clock's thread cannot be started.
pub(super) async fn sleep_until(due: Instant) -> io::Result<()> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    let alarm = Alarm((due, SERIAL.fetch_add(1, Ordering::Relaxed)));
    let mut registered: Option<Waker> = None;
    poll_fn(|task| {
        if Instant::now() >= alarm.0.0 {
            return Poll::Ready(Ok(()));
        }
        if !registered.as_ref().is_some_and(|waker| waker.will_wake(task.waker())) {
            alarm.set(registered.insert(task.waker().clone()).clone())?;
        }
        Poll::Pending
    })
    .await
}

struct Alarm(Key);

impl Alarm {
    fn set(&self, waker: Waker) -> io::Result<()> {
        let (Self(key @ (due, _)), mut clock) = (self, clock());
        if !clock.has_thread {
            thread::Builder::new().name("rpc-timeouts".into()).spawn(ring_alarms)?;
            clock.has_thread = true;
        }
        if clock.looks_at.is_none_or(|planned| *due < planned) {
            clock.looks_at = Some(*due);
            SOONER.notify_one();
        }
        let replaced = clock.alarms.insert(*key, waker);
        // The last waker of a task may drop that task, and with it another alarm.
        drop((clock, replaced));
        Ok(())
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        let _dropped_after_the_lock = clock().alarms.remove(&self.0);
    }
}

fn ring_alarms() {
    loop {
        let mut clock = clock();
        let now = Instant::now();
        match clock.looks_at {
            None => drop(SOONER.wait(clock)),
            Some(planned) if now < planned => drop(SOONER.wait_timeout(clock, planned - now)),
            Some(_) => {
                let later = clock.alarms.split_off(&(now, u64::MAX));
                clock.looks_at = later.keys().next().map(|(due, _)| *due);
                let due = mem::replace(&mut clock.alarms, later);
                drop(clock);
                due.into_values().for_each(Waker::wake);
            }
        }
    }
}

fn clock() -> MutexGuard<'static, Clock> {
    CLOCK.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::time::Duration;

    use futures::FutureExt;
    use futures::executor::block_on;
    use futures::stream::{FuturesUnordered, StreamExt};

    use super::*;

    async fn sleep(duration: Duration) -> io::Result<()> {
        sleep_until(Instant::now() + duration).await
    }

    #[test]
    fn alarms_ring_no_sooner_than_they_are_due_however_they_were_set() {
        let mut distant = pin!(sleep(Duration::from_secs(3600)));
        assert!(distant.as_mut().now_or_never().is_none());
        let sleepers = [40, 5, 20, 20, 0].map(Duration::from_millis).map(async |duration| {
            let (start, mut sleeping) = (Instant::now(), pin!(sleep(duration)));
            // The first waker is replaced by the executor's own.
            if sleeping.as_mut().now_or_never().is_none() {
                sleeping.await.unwrap();
            }
            start.elapsed() >= duration
        });
        assert_eq!(block_on(FuturesUnordered::from_iter(sleepers).collect::<Vec<_>>()), [true; 5]);
    }

    #[test]
    fn a_dropped_alarm_leaves_nothing_behind() {
        let year = Duration::from_secs(365 * 24 * 3600);
        let distant = || clock().alarms.range((Instant::now() + year / 2, 0)..).count();
        let mut sleeping = Box::pin(sleep(year));
        assert_eq!((sleeping.as_mut().now_or_never().is_none(), distant()), (true, 1));
        drop(sleeping);
        assert_eq!(distant(), 0);
    }
}
