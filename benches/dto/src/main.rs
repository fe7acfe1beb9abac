//! What `rpc-dto` costs: `cargo run --release -p bench-dto`, from `benches/`.
//!
//! It fails if a target is missed.

mod memory;
mod timing;
mod workloads;

use std::process::ExitCode;

use rpc_dto::{Converter, from_data};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::timing::ratio;
use crate::workloads::{Event, Line, Order};

const CLEAN_TARGET: f64 = 1.5;
/// "No longer", with room for the noise that is left in a best-of-many.
const FLAT_TARGET: f64 = 1.05;

fn main() -> std::io::Result<ExitCode> {
    // First, because a process's peak memory never goes down.
    let [few, many, collected] = memory::peaks()?;
    println!(
        "peak memory, kB: {few} at 100,000 rows, {many} at 1,000,000, {collected} if they are kept\n"
    );

    let (small, large) = (workloads::order(5), workloads::order(1_000));
    let (events, loose_events) = (workloads::events(), workloads::as_text(&workloads::events()));
    let (five, five_hundred) = (workloads::five_rules(), workloads::five_hundred_rules());
    let (loose, with_schema) = (workloads::as_text(&large), Converter::new().schema::<Event>());
    let order = |converter: &Converter| converter.from_data::<Order>(&large);

    let targets = [
        ("memory, 1,000,000 rows / 100,000", many as f64 / few as f64, FLAT_TARGET),
        ("order of 5 lines / serde_json", against_serde_json::<Order>(&small), CLEAN_TARGET),
        ("order of 1,000 lines / serde_json", against_serde_json::<Order>(&large), CLEAN_TARGET),
        ("one line / serde_json", against_serde_json::<Line>(&small["lines"][0]), CLEAN_TARGET),
        (
            "1,000 integers / serde_json",
            against_serde_json::<Vec<u32>>(&(0..1_000).collect()),
            CLEAN_TARGET,
        ),
        (
            "1,000 tagged events / serde_json",
            against_serde_json::<Vec<Event>>(&events),
            CLEAN_TARGET,
        ),
        ("500 type rules / 5", ratio(|| order(&five_hundred), || order(&five)), FLAT_TARGET),
    ];
    let clean_events = || from_data::<Vec<Event>>(&events);
    let others = [
        ("5 type rules / none", ratio(|| order(&five), || from_data::<Order>(&large))),
        ("order as text / clean", ratio(|| from_data::<Order>(&loose), || from_data(&large))),
        (
            "events as text, by schema / clean",
            ratio(|| with_schema.from_data(&loose_events), clean_events),
        ),
        ("events as text, by trial / clean", ratio(|| from_data(&loose_events), clean_events)),
    ];

    for (name, ratio, target) in targets {
        let verdict = if ratio <= target { "met" } else { "MISSED" };
        println!("{name:<36}{ratio:>6.2}   target {target:.2}, {verdict}");
    }
    for (name, ratio) in others {
        println!("{name:<36}{ratio:>6.2}");
    }
    let all_met = targets.iter().all(|(_, ratio, target)| ratio <= target);
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn against_serde_json<T: DeserializeOwned + PartialEq>(data: &Value) -> f64 {
    ratio(|| from_data::<T>(data), || T::deserialize(data))
}
