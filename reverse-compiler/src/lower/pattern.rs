//! Patterns: which of their bindings are aliases, and which can be computed again.

use super::Lowering;
use super::bindings::{Aliases, alternatives_are_distinct, bindings, transposed, words_in_macros};
use super::expr::Operand;
use super::rounds::Finding;
use super::shape::{Entry, Shape};
use crate::block::Home;
use crate::ir::cause::PATTERN;
use crate::ir::{Base, Choice, Formula, Key, Matched, Place, Projection, Term};
use crate::signature::{bare, last_segment};
use crate::syntax::starts_uppercase;
use quote::quote;
use std::rc::Rc;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, Ident, Pat, PatIdent, PatSlice, PatTuple, PathArguments, Type};

/// What a pattern is matched against.
pub(super) struct Scrutinee {
    pub operand: Operand,
    pub holds: Vec<Key>,
}

impl Scrutinee {
    pub fn of(shape: Shape, holds: Vec<Key>) -> Self {
        Self { operand: Operand::Other(shape), holds }
    }
}

impl Lowering<'_> {
    pub(super) fn scrutinee<'p>(
        &mut self,
        expr: &mut Expr,
        patterns: impl IntoIterator<Item = &'p Pat>,
    ) -> Scrutinee {
        let mark = self.touches.len();
        let borrows = patterns.into_iter().any(|pattern| {
            let by_reference = |binding: &&PatIdent| binding.by_ref.is_some() && binding.mutability.is_some();
            bindings(pattern).iter().any(by_reference)
                || words_in_macros(pattern).iter().any(|word| word == "mut")
        });
        let operand = match self.operand(expr) {
            Operand::State(place) if borrows => Operand::State(self.body.borrowed.push_mut(place).clone()),
            Operand::State(place) => Operand::Other(self.read_place(expr, place)),
            Operand::Other(shape) => {
                if borrows {
                    self.touch_mutably(expr, &[]);
                }
                Operand::Other(self.deliver(expr, shape, super::Usage::Value))
            }
        };
        Scrutinee { operand, holds: self.touched_since(mark) }
    }

    pub(super) fn bind(&mut self, pattern: &Pat, scrutinee: &Scrutinee) {
        let hidden = words_in_macros(pattern);
        if let Some(word) = hidden.first() {
            match &scrutinee.operand {
                Operand::State(place) => self.give_up([place], word.span(), PATTERN),
                Operand::Other(shape) => self.give_up_on(shape, word.span(), PATTERN),
            };
            self.bind_plain(pattern, None, &scrutinee.holds);
            for word in &hidden {
                // It may as well still mean the variable that it meant.
                let old = self.scopes.get(word).map_or(Shape::OPAQUE, |variable| variable.shape.clone());
                self.give_up_on(&old, word.span(), PATTERN);
                self.declare(word, Shape::OPAQUE, true, &scrutinee.holds);
            }
            return;
        }
        match &scrutinee.operand {
            Operand::State(place) => self.bind_within(pattern, place, false, &scrutinee.holds),
            Operand::Other(shape) => self.bind_shape(pattern, shape, &scrutinee.holds),
        }
    }

    fn bind_shape(&mut self, pattern: &Pat, shape: &Shape, holds: &[Key]) {
        match (pattern, shape) {
            (Pat::Paren(paren), _) => self.bind_shape(&paren.pat, shape, holds),
            (Pat::Guard(guarded), _) => self.bind_shape(&guarded.pat, shape, holds),
            (Pat::Type(typed), _) => {
                let shape = self.coerce(shape, &typed.ty);
                self.bind_shape(&typed.pat, &shape, holds);
            }
            (Pat::Ident(name), _)
                if name.by_ref.is_none() && name.subpat.is_none() && !starts_uppercase(&name.ident) =>
            {
                self.bind_name(name, shape, holds);
            }
            (
                Pat::Tuple(PatTuple { elems, .. }) | Pat::Slice(PatSlice { elems, .. }),
                Shape::Tuple(parts),
            ) if !elems.iter().any(binds_the_rest) => {
                let rest = elems.iter().position(|part| matches!(part, Pat::Rest(_)));
                for (at, part) in elems.iter().enumerate() {
                    let from_end = rest.is_some_and(|rest| at > rest);
                    let at = if from_end { (parts.len() + at).wrapping_sub(elems.len()) } else { at };
                    self.bind_shape(part, parts.get(at).unwrap_or(&Shape::OPAQUE), holds);
                }
            }
            (Pat::Or(or), Shape::Tuple(parts))
                if shape.has_state() && transposed(or, parts.len()).is_some() =>
            {
                for (column, part) in transposed(or, parts.len()).iter().flatten().zip(parts) {
                    self.bind_shape(column, part, holds);
                }
            }
            _ if !shape.has_state() => self.bind_plain(pattern, shape.formula(), holds),
            (_, Shape::Alias(place)) => self.bind_within(pattern, place, true, holds),
            (Pat::TupleStruct(variant), Shape::Optional(inner))
                if inner.is_content() && is_of_a_result(variant) =>
            {
                self.give_up_on(shape, variant.path.span(), PATTERN);
                self.bind_plain(pattern, None, holds);
            }
            (_, Shape::Optional(inner)) if inner.is_content() && !is_of_an_option(pattern) => {
                self.bind_shape(pattern, inner, holds)
            }
            (Pat::TupleStruct(variant), Shape::Optional(inner)) if variant.elems.len() == 1 => {
                let is_error = variant.path.segments.last().is_some_and(|last| last.ident == "Err");
                if is_error {
                    self.rely_on_variant(&variant.path, quote!(::core::result::Result::Err::<u8, u8>));
                } else if is_of_a_result(variant) {
                    self.rely_on_variant(&variant.path, quote!(::core::result::Result::Ok::<u8, u8>));
                } else if is_of_an_option(pattern) {
                    self.rely_on_variant(&variant.path, quote!(::core::option::Option::Some::<u8>));
                } else {
                    self.give_up_on(shape, variant.path.span(), PATTERN);
                }
                self.bind_shape(&variant.elems[0], if is_error { &Shape::OPAQUE } else { inner }, holds);
            }
            (Pat::TupleStruct(variant), Shape::Entry(entry)) if variant.elems.len() == 1 => {
                let vacant = variant.path.segments.last().is_some_and(|last| last.ident == "Vacant");
                self.bind_shape(&variant.elems[0], &Shape::Entry(Entry { vacant, ..entry.clone() }), holds);
            }
            _ => {
                if bindings(pattern).iter().any(|binding| binding.ident != "None") {
                    self.give_up_on(shape, pattern.span(), PATTERN);
                }
                self.bind_plain(pattern, None, holds);
            }
        }
    }

    pub(super) fn bind_name(&mut self, name: &PatIdent, shape: &Shape, holds: &[Key]) {
        let mutable = name.mutability.is_some();
        let is_filled = shape.has_absent_part() && self.has_found(Finding::Filled, &name.ident);
        let shape = shape.stored().map(&mut |leaf| match leaf {
            Shape::Never if is_filled => Shape::OPAQUE,
            Shape::Plain(formula) => Shape::computed(formula.clone().filter(|_| !mutable).map(Term::Local)),
            other => other.clone(),
        });
        if let Shape::Alias(place) = &shape {
            self.name_index(place, &name.ident);
            self.body.aliases.push((self.names.echo(&name.ident), place.clone()));
        }
        self.declare(&name.ident, shape, mutable, holds);
    }

    /// The last index on the way to an alias is called after it.
    fn name_index(&mut self, place: &Place, alias: &Ident) {
        let slot = place.projections.iter().rev().find_map(|step| step.slot());
        let is_nameless = |&slot: &usize| {
            ["index", "at"].contains(
                &self.body.slots[slot].to_string().trim_end_matches(|c: char| c == '_' || c.is_ascii_digit()),
            )
        };
        if let Some(slot) = slot.filter(is_nameless) {
            self.body.slots[slot] = self.names.fresh(&format!("{}_index", alias.unraw()));
        }
    }

    /// A type may turn a value into another, such as a `&mut Vec<T>` into a `&mut [T]`.
    pub(super) fn coerce(&mut self, shape: &Shape, ty: &Type) -> Shape {
        match (shape, bare(ty)) {
            (_, Type::Infer(_)) => shape.clone(),
            (Shape::Tuple(parts), Type::Tuple(types)) => {
                Shape::Tuple(parts.iter().zip(&types.elems).map(|(part, ty)| self.coerce(part, ty)).collect())
            }
            (Shape::Optional(inner), _) => match first_type_argument(ty) {
                Some(ty) => self.coerce(inner, ty).optional(),
                None => shape.clone(),
            },
            (Shape::Alias(place), _) => {
                let coerced = self.coerced(place, ty);
                Shape::Alias(self.body.borrowed.push_mut(coerced).clone())
            }
            _ if shape.has_state() || matches!(shape, Shape::Never) => shape.clone(),
            _ => Shape::computed(
                shape
                    .formula()
                    .filter(|_| !has_blank(ty) && self.can_name(ty))
                    .map(|value| Term::Typed(value, ty.clone())),
            ),
        }
    }

    /// The arms of a choice are coerced one by one, since they may be of different types.
    fn coerced(&mut self, place: &Place, ty: &Type) -> Place {
        let (Base::Chosen(choice, alias), []) = (&place.base, &place.projections[..]) else {
            return place
                .clone()
                .then(Projection::Coerced { name: self.names.fresh("place"), ty: ty.clone() });
        };
        let ways = choice.aliases[*alias].1.iter().map(|way| Some(self.coerced(way.as_ref()?, ty))).collect();
        let aliases = vec![(self.names.fresh("chosen"), ways)];
        let choice =
            Choice { slot: choice.slot, aliases, ways: choice.ways, size: choice.size + choice.ways };
        Place { base: Base::Chosen(Rc::new(choice), 0), ..place.clone() }
    }

    fn bind_plain(&mut self, pattern: &Pat, source: Option<Formula>, holds: &[Key]) {
        let source = source.filter(|_| alternatives_are_distinct(pattern) && self.can_name(pattern));
        let is_fixed = |binding: &PatIdent| {
            source.is_some() && binding.mutability.is_none() && !starts_uppercase(&binding.ident)
        };
        let all = bindings(pattern);
        let fixed: Vec<_> =
            all.iter().filter(|binding| is_fixed(binding)).map(|binding| &binding.ident).collect();
        let (matched, names) = self.rename(pattern, &fixed, false);
        for binding in all.iter().filter(|binding| binding.ident != "None") {
            let name = fixed.iter().position(|name| **name == binding.ident).map(|at| names[at].clone());
            let term = source.clone().zip(name).map(|(source, name)| Term::Bound {
                source,
                matched: matched.clone(),
                name,
            });
            self.declare(&binding.ident, Shape::computed(term), binding.mutability.is_some(), holds);
        }
    }

    /// `by_reference`: the pattern is matched against a `&mut` to the place, and not the place itself.
    fn bind_within(&mut self, pattern: &Pat, place: &Place, by_reference: bool, holds: &[Key]) {
        if by_reference && self.bind_own_fields(pattern, place) {
            return;
        }
        let mut found = Aliases { by_reference, depth: 0, names: Vec::new(), deep: Vec::new() };
        found.visit_pat(pattern);
        let (doubtful, aliases): (Vec<_>, Vec<_>) =
            found.names.into_iter().partition(|name| starts_uppercase(name));
        self.bind_plain(pattern, None, holds);
        for name in found.deep {
            if let Some(id) = self.scopes.find(name) {
                self.scopes.variables[id].doubtful = Some(place.clone());
            }
        }
        for name in doubtful.into_iter().filter(|name| *name != "None") {
            self.declare(name, Shape::OPAQUE, false, &[]).doubtful = Some(place.clone());
        }
        if !(aliases.is_empty() || alternatives_are_distinct(pattern) && self.can_match_again(pattern)) {
            self.give_up([place], pattern.span(), PATTERN);
            return;
        }
        let (matched, names) = self.rename(pattern, &aliases, true);
        for (written, name) in aliases.into_iter().zip(names) {
            let place = place.clone().then(Projection::Binding { name, matched: matched.clone() });
            self.declare(written, Shape::Alias(place), false, &[]);
        }
    }

    /// `let Self { a, b } = self;` binds fields, which are known to lie apart.
    fn bind_own_fields(&mut self, pattern: &Pat, place: &Place) -> bool {
        let (Pat::Struct(whole), Home::Type { name, .. }) = (pattern, &self.function.home) else {
            return false;
        };
        let is_own = whole
            .path
            .get_ident()
            .is_some_and(|ty| ty == "Self" || name.as_ref().is_some_and(|name| ty == name));
        let is_simple = |field: &syn::FieldPat| match &*field.pat {
            Pat::Ident(name) => {
                name.by_ref.is_none()
                    && name.mutability.is_none()
                    && name.subpat.is_none()
                    && !starts_uppercase(&name.ident)
            }
            other => matches!(other, Pat::Wild(_)),
        };
        let applies = is_own && whole.fields.iter().all(is_simple);
        for field in whole.fields.iter().filter(|_| applies) {
            let shape = self.alias(place.clone().then(Projection::Field(field.member.clone())));
            self.bind_shape(&field.pat, &shape, &[]);
        }
        applies
    }

    /// The pattern as the inverse will write it. With `borrowing`, it relies on default binding modes.
    fn rename(&mut self, pattern: &Pat, written: &[&Ident], borrowing: bool) -> (Rc<Matched>, Vec<Ident>) {
        struct Rename<'a>(&'a [&'a Ident], &'a [Ident], bool);

        impl VisitMut for Rename<'_> {
            fn visit_pat_mut(&mut self, pattern: &mut Pat) {
                loop {
                    *pattern = match pattern {
                        Pat::Guard(guarded) => (*guarded.pat).clone(),
                        Pat::Reference(reference) if self.2 => (*reference.pat).clone(),
                        _ => break,
                    };
                }
                if let Pat::Ident(binding) = pattern
                    && let Some(at) = self.0.iter().position(|name| **name == binding.ident)
                {
                    binding.ident = self.1[at].clone();
                    binding.mutability = None;
                    binding.by_ref.take_if(|_| self.2);
                }
                visit_mut::visit_pat_mut(self, pattern);
            }
        }

        let names: Vec<_> = written.iter().map(|name| self.names.echo(name)).collect();
        let mut pattern = if names.is_empty() { syn::parse_quote!(_) } else { pattern.clone() };
        Rename(written, &names, borrowing).visit_pat_mut(&mut pattern);
        (Rc::new(Matched { pattern }), names)
    }
}

/// Code that the inverse lacks may fill in a `_`.
pub(super) fn has_blank(ty: &Type) -> bool {
    crate::names::mentions(ty, |word| word == "_")
}

fn is_of_a_result(variant: &syn::PatTupleStruct) -> bool {
    variant.path.segments.last().is_some_and(|last| last.ident == "Ok" || last.ident == "Err")
}

fn is_of_an_option(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(name) => name.ident == "None",
        Pat::Or(or) => or.cases.iter().all(is_of_an_option),
        Pat::TupleStruct(variant) => variant.path.segments.last().is_some_and(|last| last.ident == "Some"),
        _ => false,
    }
}

fn binds_the_rest(part: &Pat) -> bool {
    matches!(part, Pat::Ident(PatIdent { subpat: Some((_, inner)), .. }) if matches!(**inner, Pat::Rest(_)))
}

fn first_type_argument(ty: &Type) -> Option<&Type> {
    let segment =
        last_segment(ty).filter(|segment| segment.ident == "Option" || segment.ident == "Result")?;
    match &segment.arguments {
        PathArguments::AngleBracketed(list) => match list.args.first()? {
            GenericArgument::Type(ty) => Some(ty),
            _ => None,
        },
        _ => None,
    }
}
