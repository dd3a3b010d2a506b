//! The variables in scope, and a record of what the code so far has touched.

use super::Lowering;
use super::local_closure::LocalClosure;
use super::rounds::{Finding, spelling};
use super::shape::Shape;
use crate::ir::cause::HYGIENE;
use crate::ir::{Action, Change, HoleId, Key, Place, Projection, SlotId, Term};
use crate::names::{are_of_one_macro, for_each_word};
use crate::signature::Kind;
use crate::syntax;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;
use syn::ext::IdentExt;
use syn::{Expr, Ident};

pub(super) struct Variable {
    pub name: Ident,
    /// How many calls and operators were around its declaration.
    pub operations: usize,
    pub shape: Shape,
    pub mutable: bool,
    /// The state that it may hold a shared borrow of.
    pub holds: Vec<Key>,
    /// The number of frames around its declaration.
    pub depth: usize,
    /// Follows the `let` of an alias that may be assigned again.
    pub declared: Option<HoleId>,
    /// A capitalised name in a pattern over this place: most likely a constant, but perhaps an alias.
    pub doubtful: Option<Place>,
    /// A macro has given another variable in scope the same spelling.
    pub is_ambiguous: bool,
    /// Where it is noted as an index.
    pub slot: Option<SlotId>,
    /// A closure whose body stands in for each call of it.
    pub closure: Option<Rc<LocalClosure>>,
}

#[derive(Clone, PartialEq)]
pub(super) enum Touch {
    /// State, by its first field.
    State(Key),
    /// A variable that may borrow that state.
    Held(Key),
    /// A variable whose value is not known.
    Used(usize),
    /// A place that has been saved whole, whose changes are not seen.
    Saved,
    Changed(usize),
}

#[derive(Default)]
pub(super) struct Scopes {
    pub variables: Vec<Variable>,
    by_name: HashMap<Ident, Vec<usize>>,
    order: Vec<Ident>,
}

impl Scopes {
    pub fn find(&self, name: &Ident) -> Option<usize> {
        self.by_name.get(&name.unraw())?.last().copied()
    }

    pub fn get(&self, name: &Ident) -> Option<&Variable> {
        Some(&self.variables[self.find(name)?])
    }

    /// The constants in scope that the inverse could compute.
    pub fn constants(&self) -> Vec<Ident> {
        let is_known =
            |name: &Ident| self.get(name).is_some_and(|constant| constant.shape.formula().is_some());
        self.order.iter().filter(|name| syntax::starts_uppercase(name) && is_known(name)).cloned().collect()
    }

    pub fn in_scope(&self) -> impl Iterator<Item = usize> {
        self.order.iter().filter_map(|name| self.find(name))
    }

    pub fn open(&self) -> usize {
        self.order.len()
    }

    pub fn close(&mut self, opened: usize) {
        for name in self.order.drain(opened..) {
            self.by_name.entry(name).or_default().pop();
        }
    }
}

impl Lowering<'_> {
    pub(super) fn declare(
        &mut self,
        name: &Ident,
        shape: Shape,
        mutable: bool,
        holds: &[Key],
    ) -> &mut Variable {
        let hidden = self
            .scopes
            .find(name)
            .filter(|&id| !are_of_one_macro(self.scopes.variables[id].name.span(), name.span()));
        let is_ambiguous = hidden.is_some() || self.scopes.get(name).is_some_and(|outer| outer.is_ambiguous);
        if is_ambiguous {
            // A later use may mean any of them.
            self.give_up_on(&shape, name.span(), HYGIENE);
            for id in self.scopes.by_name[&name.unraw()].clone() {
                let outer = &mut self.scopes.variables[id];
                let shape = if outer.mutable {
                    std::mem::replace(&mut outer.shape, Shape::OPAQUE)
                } else {
                    outer.shape.clone()
                };
                self.give_up_on(&shape, name.span(), HYGIENE);
            }
        }
        let (shape, mutable) = if is_ambiguous { (Shape::OPAQUE, true) } else { (shape, mutable) };
        let (scopes, depth) = (&mut self.scopes, self.frames.len());
        scopes.by_name.entry(name.unraw()).or_default().push(scopes.variables.len());
        scopes.order.push(name.unraw());
        scopes.variables.push_mut(Variable {
            name: name.clone(),
            operations: self.operations,
            is_ambiguous,
            shape,
            mutable,
            holds: holds.to_vec(),
            depth,
            declared: None,
            doubtful: None,
            closure: None,
            slot: None,
        })
    }

    pub(super) fn declare_parameters(&mut self) {
        for (index, parameter) in self.function.signature.parameters.iter().enumerate() {
            let shape = match parameter.kind {
                Kind::State => self.alias(Place::parameter(index, parameter.name.span())),
                _ => Shape::computed(
                    (parameter.replayable && !parameter.mutable).then_some(Term::Parameter(index)),
                ),
            };
            self.declare(&parameter.name, shape, parameter.mutable || parameter.kind == Kind::Context, &[]);
        }
    }

    /// Saves the places named in `snapshot(..)` that the body mentions, and those given up on. It gives the statement that does so.
    pub(super) fn take_snapshots(&mut self, body: &syn::Block) -> Expr {
        let (function, mut actions) = (self.function, Vec::new());
        let tokens = if self.function.options.snapshots.is_empty() {
            TokenStream::new()
        } else {
            body.to_token_stream()
        };
        let asked = function.options.snapshots.iter().filter_map(|written| self.snapshot_place(written));
        let mut places: Vec<_> = asked
            .filter(|place| place.last_field().is_none_or(|field| spells(tokens.clone(), &field)))
            .collect();
        places.retain(|place| !self.automatic.iter().any(|outer| place.lies_within(outer)));
        self.has_saved_references = !places.is_empty();
        for place in places.into_iter().chain(self.automatic.clone()) {
            let expr = self.written_field(&place);
            actions.extend(self.snapshot_again(place.clone(), expr.clone()));
            self.body.snapshots.extend(place.keys());
            self.body.mentioned.push((place.clone(), None));
            self.snapshots.push((place, expr));
        }
        self.body.clones |= !self.automatic.is_empty();
        self.actions(actions).1
    }

    pub(super) fn snapshot_again(&mut self, place: Place, expr: Expr) -> [Action; 2] {
        let span = place.span;
        let save = self.apply("snapshot", [syntax::borrow_mut(expr), self.tape()], span);
        let point = self.add_effect(Change::Overwrite { place, copied: true }, span);
        [Action::Evaluate(Box::new(save)), Action::Complete(point)]
    }

    fn snapshot_place(&mut self, written: &Expr) -> Option<Place> {
        match syntax::bare(written) {
            Expr::Field(field) => {
                let place = self.snapshot_place(&field.base)?.then(Projection::Field(field.member.clone()));
                Some(Place { span: syntax::span_of(written), ..place })
            }
            other => {
                let Some(name) = syntax::variable_of(other) else {
                    self.refuse(
                        other,
                        "`snapshot` takes a `&mut` parameter or a field of one, such as `self.heap`",
                    );
                    return None;
                };
                let parameters = &self.function.signature.parameters;
                let index = parameters
                    .iter()
                    .position(|parameter| parameter.name == *name && parameter.kind == Kind::State);
                Some(Place::parameter(index?, name.span()))
            }
        }
    }

    /// A place that has been saved whole is as good as a local.
    pub(super) fn is_tracked(&self, place: &Place) -> bool {
        let saved = |key: &Key| self.body.snapshots.iter().any(|snapshot| key.lies_within(snapshot));
        self.body.snapshots.is_empty() || !place.keys().iter().all(saved)
    }

    pub(super) fn alias(&self, place: Place) -> Shape {
        if self.is_tracked(&place) { Shape::Alias(place) } else { Shape::OPAQUE }
    }

    /// An alias that may change places with a snapshot's must need no more following than that one.
    pub(super) fn save_beside_snapshots(&mut self, value: &mut Expr, shape: Shape) -> Shape {
        match shape {
            Shape::Alias(place) if self.snapshots.len() > self.automatic.len() => {
                self.lend_saved(value, place);
                Shape::OPAQUE
            }
            other => other,
        }
    }

    pub(super) fn mentions_state(&self, code: &impl ToTokens) -> Option<Ident> {
        let mut found = None;
        for_each_word(code.to_token_stream(), &mut |word| {
            if found.is_none() && self.scopes.get(word).is_some_and(|variable| variable.shape.has_state()) {
                found = Some(word.clone());
            }
        });
        found
    }

    pub(super) fn touch(&mut self, place: &Place) {
        self.body.mentioned.push((place.clone(), None));
        self.touches.extend(place.keys().into_iter().map(|key| Touch::State(key.first_field())));
    }

    /// Records that the variable at the root of a place may be changed, and may come to borrow `holds`.
    pub(super) fn touch_mutably(&mut self, place: &Expr, holds: &[Key]) {
        self.touch_variable(place, holds);
        if let Some(name) = syntax::root_of(place) {
            self.forget_absence(name);
        }
    }

    /// A variable that began as a `None` may come to hold a `&mut` that is not followed, in a loop even further up.
    pub(super) fn forget_absence(&mut self, name: &Ident) {
        let is_absent = |variable: &Variable| {
            variable.mutable && !variable.shape.has_state() && variable.shape.has_absent_part()
        };
        if self.scopes.get(name).is_some_and(is_absent) {
            self.find_out(Finding::Filled(spelling(name)));
        }
    }

    /// Likewise where lowering sees what becomes of the variable.
    pub(super) fn touch_variable(&mut self, place: &Expr, holds: &[Key]) {
        if let Some(id) = syntax::root_of(place).and_then(|name| self.scopes.find(name))
            && self.scopes.variables[id].mutable
        {
            self.touches.push(Touch::Changed(id));
            let held = &mut self.scopes.variables[id].holds;
            held.extend(holds.iter().filter(|key| !held.contains(key)).cloned().collect::<Vec<_>>());
        }
    }

    /// What two pieces of code both use, and either could change unseen.
    pub(super) fn used_by_both(&self, one: Range<usize>, other: Range<usize>) -> Vec<Touch> {
        let is_shared = |touch: &&Touch| {
            matches!(touch, Touch::Used(_) | Touch::Saved) && self.touches[other.clone()].contains(touch)
        };
        self.touches[one].iter().filter(is_shared).cloned().collect()
    }

    /// The state that the code since `mark` may have borrowed.
    pub(super) fn touched_since(&self, mark: usize) -> Vec<Key> {
        let mut keys = Vec::new();
        for touch in &self.touches[mark..] {
            if let Touch::State(key) | Touch::Held(key) = touch
                && !keys.contains(key)
            {
                keys.push(key.clone());
            }
        }
        keys
    }
}

pub(super) fn clashes(touched: &[Key], place: &Place) -> bool {
    place.keys().into_iter().map(Key::first_field).any(|key| touched.iter().any(|other| key.overlaps(other)))
}

pub(super) fn spells(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(ident) => ident.unraw() == word,
        TokenTree::Literal(index) => index.to_string().split('.').any(|part| part == word),
        TokenTree::Group(group) => spells(group.stream(), word),
        TokenTree::Punct(_) => false,
    })
}
