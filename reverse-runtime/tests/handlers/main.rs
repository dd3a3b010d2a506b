//! Handlers under `#[reversible]`, each held against its unchanged self by [`walk`].

#![allow(
    clippy::manual_is_multiple_of,
    clippy::needless_late_init,
    clippy::unnecessary_cast,
    clippy::unnecessary_get_then_check,
    clippy::unwrap_or_default,
    clippy::while_let_on_iterator,
    reason = "these spellings are under test"
)]

/// Declares a test for each handler of a `State`, with the most bits that it may log for one event.
macro_rules! walks {
    ($state:ty: $($handler:ident $(<= $bits:literal)? $(, $panics:ident)?;)*) => {
        pastey::paste! {$(
            #[test]
            fn $handler() {
                crate::walk::Handler::<$state, _> {
                    plain: |state, event| state.$handler(event),
                    forward: |state, event, tape| state.[<$handler _forward>](event, tape),
                    reverse: |state, event, tape| state.[<$handler _reverse>](event, tape),
                }
                .walk(None$(.or(Some($bits)))?, !stringify!($($panics)?).is_empty());
            }
        )*}
    };
}

mod copied;
mod found;
mod language;
mod lean;
mod models;
mod reach;
mod rules;
mod traps;
mod unwinding;
mod walk;

use walk::{Event, outside_value};
