//! The `rate_limit` section.

use std::time::Duration;

use rpc_core::{Builder, RateLimit};

use super::Sections;
use crate::error::Result;
use crate::field::{Field, scalar};
use crate::names::RATE_LIMIT;

/// Kept as numbers, so that each responder that is built gets allowances of its own.
#[derive(Clone)]
pub(crate) struct RateLimitKeys {
    calls: u32,
    period: Duration,
    burst: u32,
    costs: Vec<(String, u32)>,
}

impl RateLimitKeys {
    pub(crate) fn read(sections: &Sections<'_>) -> Result<Option<Self>> {
        let Some(section) = sections.root.get("rate_limit") else { return Ok(None) };
        let section = section.section(RATE_LIMIT)?;
        let calls = section.require("calls")?.parse(allowance)?;
        let period = section.require("period")?.parse(scalar::positive_duration)?;
        let burst = section.parse("burst", allowance)?.unwrap_or(calls);
        let costs = section.get("costs").map(|costs| costs.members(None)).transpose()?;
        let costs = costs.unwrap_or_default().into_iter();
        let costs = costs.map(|(method, field)| Ok((method.to_owned(), cost(&field, burst)?)));
        Ok(Some(Self { calls, period, burst, costs: costs.collect::<Result<_>>()? }))
    }

    pub(crate) fn apply(&self, builder: Builder) -> Builder {
        let limit = RateLimit::new(self.calls, self.period).burst(self.burst);
        builder.middleware(self.costs.iter().fold(limit, |it, (name, cost)| it.cost(name, *cost)))
    }
}

fn allowance(text: &str) -> Result<u32, &'static str> {
    scalar::positive_count(text)?.try_into().map_err(|_| "at most 4294967295")
}

fn cost(field: &Field<'_>, burst: u32) -> Result<u32> {
    let cost = u32::try_from(field.parse(scalar::count)?).ok().filter(|cost| *cost <= burst);
    let mistake = format!("is more than the burst of {burst}, so the method could never run");
    cost.ok_or_else(|| field.place.error(mistake))
}
