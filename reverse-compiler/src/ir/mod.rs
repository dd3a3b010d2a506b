//! A function, lowered.
//!
//! It has two halves. The *template* is the user's body with [`Hole`]s where something must be logged or
//! proved; filling them gives the forward form, which so keeps Rust's own order of evaluation. The
//! [`Flow`] is a graph of the moments at which the tape or the state has moved on; walking it backwards
//! gives the inverse.

pub mod cause;
mod effect;
mod flow;
mod formula;
mod guess;
mod place;
mod template;

pub use cause::Cause;
pub use effect::{Argument, Call, Callee, Change, Effect, Operator};
pub use flow::{Count, Flow, Loop, LoopId, Moment, PointId, START};
pub use formula::{Formula, Pace, Term};
pub use guess::{
    Agreement, Claim, Copied, Guess, Invocation, Mirror, Order, Passing, Perhaps, Reader, Witnessed,
};
pub use place::{Base, Choice, Key, Lender, Locator, Matched, Place, Projection, SlotId};
pub use template::{Action, Exit, Hole, HoleId, MacroPart, Trial, hole_expr, hole_of};

use crate::names::Names;
use proc_macro2::{Span, TokenStream};
use std::collections::{BTreeMap, BTreeSet, HashSet};
use syn::{Block, Ident, ItemUse};

pub struct Body {
    pub template: Block,
    pub holes: Vec<Hole>,
    pub flow: Flow,
    /// The names of the variables in which the forward form notes indices and keys.
    pub slots: Vec<Ident>,
    /// The slots that the template itself reads.
    pub tested_slots: Vec<SlotId>,
    /// What is logged once the body has returned, by whichever exit.
    pub ending: Option<Action>,
    pub last: PointId,
    /// The places that are saved whole, and may then change at any time.
    pub snapshots: Vec<Key>,
    /// Other places that the inverse may find changed too early.
    pub unsteady: Vec<Key>,
    /// The places that are borrowed mutably. The way there may run code, even if nothing is then changed.
    pub borrowed: Vec<Place>,
    /// Receivers on which rustc looks a method up by itself, perhaps through a `DerefMut`.
    pub dereferenced_receivers: Vec<Place>,
    /// Places that were taken for `Option`s.
    pub options: Vec<Place>,
    /// The names from outside the function that the inverse may use where a macro could have declared them anew.
    pub outer_names: Vec<Ident>,
    /// Places whose type must be a number for the order of evaluation to be Rust's, and whether that is so only if a
    /// call is followed.
    pub primitive_places: Vec<(Place, bool)>,
    /// Calls that were taken to read may be evaluated in another order than Rust's.
    pub reorders: bool,
    pub expected: Vec<Expected>,
    /// The functions of the block that are called and only read.
    pub reading_helpers: Vec<usize>,
    /// Whether a value that stays in use is saved, which takes `Clone`.
    pub clones: bool,
    pub guesses: Vec<Guess>,
    pub witnesses: Vec<Witnessed>,
    /// The copies that the user has not asked for.
    pub copies: Vec<Copied>,
    /// The effects whose calls run as written if they have no generated form.
    pub tried: HashSet<PointId>,
    /// All the `use` items of the body.
    pub imports: Vec<ItemUse>,
    /// The macros that were taken by their names for the standard library's.
    pub standard_macros: Vec<Ident>,
    /// Checks of the variants that were.
    pub standard_variants: Vec<TokenStream>,
    /// The effects of calls whose names a macro or an item in the body may have given another meaning.
    pub locally_named: HashSet<PointId>,
    /// The effects that happen only if their callee turns out to be annotated.
    pub perhaps: BTreeSet<PointId>,
    /// The state that code may use through a `&`, with the helper that it is the receiver of.
    pub mentioned: Vec<(Place, Option<Ident>)>,
    /// The tapes of the calls whose closures use the function's own meanwhile.
    pub asides: BTreeMap<PointId, Ident>,
    /// The places that a variable is bound to, with its name for the inverse.
    pub aliases: Vec<(Ident, Place)>,
    pub variables: Variables,
}

impl Body {
    pub fn new(written: &Block, span: Span, names: &mut Names) -> Self {
        Self {
            template: written.clone(),
            holes: Vec::new(),
            flow: Flow::new(span),
            slots: Vec::new(),
            tested_slots: Vec::new(),
            ending: None,
            last: START,
            snapshots: Vec::new(),
            unsteady: Vec::new(),
            borrowed: Vec::new(),
            outer_names: Vec::new(),
            dereferenced_receivers: Vec::new(),
            options: Vec::new(),
            primitive_places: Vec::new(),
            reorders: false,
            expected: Vec::new(),
            reading_helpers: Vec::new(),
            clones: false,
            guesses: Vec::new(),
            witnesses: Vec::new(),
            copies: Vec::new(),
            tried: HashSet::new(),
            standard_macros: Vec::new(),
            standard_variants: Vec::new(),
            locally_named: HashSet::new(),
            imports: Vec::new(),
            perhaps: BTreeSet::new(),
            mentioned: Vec::new(),
            asides: BTreeMap::new(),
            aliases: Vec::new(),
            variables: Variables::new(names),
        }
    }

    /// The tape on which the call of an effect logs.
    pub fn tape_of(&self, point: PointId) -> &Ident {
        self.asides.get(&point).unwrap_or(&self.variables.tape)
    }

    /// The effects that happen whatever the types are.
    pub fn certain_effects(&self) -> impl Iterator<Item = (PointId, &Effect)> {
        self.flow.effects().filter(|(point, _)| !self.perhaps.contains(point))
    }
}

/// A generated method that is called and may not exist, and whose name fixes its signature.
#[derive(Clone, PartialEq)]
pub struct Expected {
    pub name: Ident,
    /// Without the receiver.
    pub arguments: usize,
    pub takes: Takes,
}

/// What a generated function takes after the arguments that the user wrote.
#[derive(Clone, Copy, PartialEq)]
pub enum Takes {
    Nothing,
    Note,
    Tape,
    /// A word on each argument, and the tape.
    Keeps,
    /// The tape, and it takes each argument as an `Argument`.
    Again,
}

#[derive(Clone)]
pub struct Variables {
    pub tape: Ident,
    /// The point that the forward form has reached.
    pub step: Ident,
    /// The point that the inverse has got back to.
    pub from: Ident,
    /// The way by which a join was reached.
    pub way: Ident,
    pub result: Ident,
    pub panic: Ident,
    pub keep: Ident,
    pub counts: Ident,
    pub this: Ident,
    pub logged: Ident,
    pub home: Ident,
    pub draws: Ident,
    pub copies: Ident,
    pub as_written: Ident,
    /// In the proof: some call is followed that might have only read.
    pub followed: Ident,
}

impl Variables {
    pub fn new(names: &mut Names) -> Self {
        let [tape, step, from, result, panic, keep, counts, this, logged, home, draws] =
            ["tape", "step", "from", "result", "panic", "keep", "counts", "this", "logged", "home", "draws"]
                .map(|name| names.fresh(name));
        let [copies, as_written, followed, way] =
            ["copies", "as_written", "followed", "way"].map(|name| names.fresh(name));
        Self {
            tape,
            step,
            from,
            result,
            panic,
            keep,
            counts,
            this,
            logged,
            home,
            draws,
            copies,
            as_written,
            followed,
            way,
        }
    }
}
