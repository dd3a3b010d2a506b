//! From a [`Plan`] to tokens. Nothing here can fail.

mod actions;
mod call;
mod callee;
mod fallback;
mod fold;
mod forms;
mod forward;
mod frame;
mod glue;
mod inverse;
mod invoke;
mod logging;
mod perhaps;
mod place;
mod proof;
mod shared;
mod trial;
mod undo_change;
mod verdict;

pub use fallback::fallbacks;
pub use forms::{Form, FormKind, Setting};

use crate::analyse::Plan;
use crate::names::Runtime;
use proc_macro2::Literal;

#[derive(Clone, Copy)]
pub struct Emitter<'a> {
    pub plan: &'a Plan<'a>,
    pub runtime: &'a Runtime,
    pub setting: &'a Setting,
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}
