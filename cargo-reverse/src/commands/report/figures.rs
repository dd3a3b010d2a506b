//! Numbers and names as the page shows them.

use crate::html::escape;

/// Three significant digits, without trailing zeros.
pub fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded) {
        rounded.to_string()
    } else {
        format!("{rounded:e}")
    }
}

/// `1234567` as `1.23 M`, followed by the unit.
fn scaled(value: f64, unit: &str) -> String {
    let scales = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (scale, prefix) = scales.into_iter().find(|(scale, _)| value >= scale * 0.9995).unwrap_or((1.0, ""));
    format!("{}\u{a0}{prefix}{unit}", number(value / scale)).trim_end().to_owned()
}

pub fn count(value: f64) -> String {
    scaled(value, "")
}

pub fn bytes(value: f64) -> String {
    scaled(value, "B")
}

pub fn duration(seconds: f64) -> String {
    if seconds > 0.0 && seconds < 0.9995 {
        format!("{}\u{a0}ms", number(seconds * 1e3))
    } else {
        format!("{}\u{a0}s", number(seconds))
    }
}

/// With a decimal where a whole number would say little, or pass for all.
pub fn percent(share: f64) -> String {
    let decimals = usize::from(share > 0.0 && share < 0.0995 || share > 0.99 && share < 0.9995);
    format!("{:.decimals$}%", 100.0 * share)
}

pub fn plural(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// Text from the model without what could rearrange its surroundings, or not be seen.
pub fn printable(text: &str) -> String {
    let turns_text = |char| matches!(char, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|char: char| char.is_control() && char != '\n' || turns_text(char), "\u{fffd}")
}

/// Text from the model as markup.
pub fn quoted(text: &str) -> String {
    format!("<bdi>{}</bdi>", escape(&printable(text)))
}
