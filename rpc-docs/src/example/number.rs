//! A number within a schema's bounds: its default, or else the one nearest to 1.

use serde_json::{Number, Value};

use super::Facets;

pub(super) fn integer(facets: Facets, default: Option<&Value>, nth: usize) -> Option<String> {
    // A float holds too few digits for the bounds of a 64-bit type.
    let bounds = |keyword, round: fn(f64) -> f64| {
        let whole = move |it: &Number| it.as_i128().or(it.as_f64().map(|it| round(it) as i128));
        facets.all(keyword).filter_map(Value::as_number).filter_map(whole)
    };
    let above = bounds("exclusiveMinimum", f64::floor).map(|bound| bound.saturating_add(1));
    let below = bounds("exclusiveMaximum", f64::ceil).map(|bound| bound.saturating_sub(1));
    let min = bounds("minimum", f64::ceil).chain(above).max().unwrap_or(i128::MIN);
    let max = bounds("maximum", f64::floor).chain(below).min().unwrap_or(i128::MAX);
    let step = bounds("multipleOf", f64::ceil).max().unwrap_or(1).max(1);

    let near = 1.max(min).min(max);
    let start = near.checked_add((step - near.rem_euclid(step)) % step)?;
    let away = |sign: i128| {
        let numbers = std::iter::successors(Some(start), move |it| it.checked_add(sign * step));
        numbers.take(nth + 3)
    };
    let default = default.and_then(Value::as_number).and_then(Number::as_i128);
    let is_excluded = |number| facets.all("not").any(|it| it["const"].as_i64() == Some(number));
    let fits = |number: &i128| {
        (min..=max).contains(number) && !i64::try_from(*number).is_ok_and(is_excluded)
    };
    let candidates = default.into_iter().chain(away(1)).chain(away(-1).skip(1));
    candidates.filter(fits).nth(nth).map(|number| number.to_string())
}

pub(super) fn float(facets: Facets, default: Option<&Value>, nth: usize) -> Option<String> {
    let bounds = |keyword| facets.all(keyword).filter_map(Value::as_f64);
    let min = bounds("minimum").chain(bounds("exclusiveMinimum")).fold(f64::MIN, f64::max);
    let max = bounds("maximum").chain(bounds("exclusiveMaximum")).fold(f64::MAX, f64::min);
    let open: Vec<_> = bounds("exclusiveMinimum").chain(bounds("exclusiveMaximum")).collect();
    let offset = nth as f64 + 1.0;
    let guesses = [offset + 0.5, min + offset, max - offset, min + (max - min) / (offset + 1.0)];
    let rounded = |guess: f64| match bounds("multipleOf").next() {
        Some(step) => [(guess / step).ceil() * step, (guess / step).floor() * step],
        None => [guess; 2],
    };
    let candidates =
        default.and_then(Value::as_f64).into_iter().chain(guesses.into_iter().flat_map(rounded));
    // Without a bound on one side, the guess next to that side is no number to show.
    let is_modest = |number: f64| number.abs() < f64::MAX / 4.0;
    let fits = |&it: &f64| (min..=max).contains(&it) && !open.contains(&it) && is_modest(it);
    candidates.filter(fits).find_map(Number::from_f64).map(|number| number.to_string())
}
