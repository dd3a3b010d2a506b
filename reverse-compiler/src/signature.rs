//! A function's signature, with each parameter sorted by what the inverse can do with it.

use crate::methods;
use crate::names::{Names, mentions};
use crate::options::{Numbers, Options};
use proc_macro2::Span;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{
    Error, FnArg, GenericParam, Generics, Ident, Lifetime, Pat, ReceiverKind, ReturnType, Safety, Type,
    WherePredicate, parse_quote,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A `&mut`: what is reached through it must be undone.
    State,
    /// The engine's context, which the engine undoes.
    Context,
    Shared,
    Scalar,
    Owned,
}

#[derive(Clone)]
pub struct Parameter {
    pub name: Ident,
    pub kind: Kind,
    pub ty: Type,
    pub mutable: bool,
    /// What the user wrote in place of a name.
    pub pattern: Option<Pat>,
    /// Whether its type lets the inverse compute with it.
    pub replayable: bool,
}

impl Parameter {
    pub fn is_receiver(&self) -> bool {
        self.name == "self"
    }

    pub fn reaches_inverse(&self) -> bool {
        matches!(self.kind, Kind::State | Kind::Shared | Kind::Scalar)
    }

    pub fn pointee(&self) -> Option<&Type> {
        match bare(&self.ty) {
            Type::Reference(reference) => Some(&reference.elem),
            _ => None,
        }
    }

    /// Whether the type behind the reference can be spelled a second time and mean the same.
    pub fn has_nameable_pointee(&self) -> bool {
        self.pointee().map(Contents::of).is_some_and(|found| !found.opaque && found.lifetimes.is_empty())
    }
}

#[derive(Clone)]
pub struct Signature {
    pub name: Ident,
    pub generics: Generics,
    /// The receiver, if any, comes first.
    pub parameters: Vec<Parameter>,
    pub output: Option<Type>,
    /// The state parameter that the result borrows from, and the lifetime that says so.
    pub lender: Option<(usize, Lifetime)>,
}

impl Signature {
    pub fn new(written: &syn::Signature, options: &Options, names: &mut Names) -> Self {
        let mut parameters: Vec<_> =
            written.inputs.iter().map(|input| parameter(input, options, names)).collect();
        for (at, parameter) in
            parameters.iter_mut().enumerate().filter(|(_, parameter)| parameter.kind == Kind::Scalar)
        {
            if let Numbers::Declared(declared) = &options.numbers
                && !declared.contains(&(written.ident.clone(), at))
            {
                parameter.kind = Kind::Owned;
            }
        }
        let output = match &written.output {
            ReturnType::Type(_, ty) if !matches!(bare(ty), Type::Tuple(unit) if unit.elems.is_empty()) => {
                Some((**ty).clone())
            }
            _ => None,
        };
        let (name, generics) = (written.ident.clone(), written.generics.clone());
        let mut signature = Self { name, generics, parameters, output, lender: None };
        signature.name_result_lifetime();
        let dropped = signature.generics_dropped(|parameter| parameter.kind == Kind::State);
        // Callers take a method with such a name for the standard one, and give its inverse no arguments.
        let standard = signature.is_named_like_standard();
        for parameter in &mut signature.parameters {
            parameter.replayable = match parameter.kind {
                Kind::Scalar => true,
                Kind::Shared if parameter.is_receiver() => true,
                Kind::Shared => {
                    !standard
                        && parameter.has_nameable_pointee()
                        && !mentions(&parameter.ty, |word| dropped.contains(word))
                }
                _ => false,
            };
        }
        signature
    }

    pub fn has_receiver(&self) -> bool {
        self.parameters.first().is_some_and(Parameter::is_receiver)
    }

    pub fn has_state(&self) -> bool {
        self.parameters.iter().any(|parameter| parameter.kind == Kind::State)
    }

    /// The number of arguments in a method call.
    pub fn arity(&self) -> usize {
        self.parameters.len() - usize::from(self.has_receiver())
    }

    pub fn is_named_like_standard(&self) -> bool {
        self.has_receiver() && methods::is_standard_change(&self.name.to_string(), self.arity())
    }

    pub fn lends_mutably(&self) -> bool {
        self.output.as_ref().is_some_and(|output| Contents::of(output).mutable_reference)
    }

    pub fn has_opaque_output(&self) -> bool {
        self.output.as_ref().is_some_and(|output| Contents::of(output).anonymous)
    }

    /// The generic parameters that could not be inferred from the parameters that `keeps` accepts.
    pub fn generics_dropped(&self, keeps: impl Fn(&Parameter) -> bool) -> Vec<Ident> {
        let in_parameters = |name: &Ident, kept: bool| {
            self.parameters
                .iter()
                .any(|parameter| keeps(parameter) == kept && mentions(&parameter.ty, |word| word == name))
        };
        let mut dropped: Vec<Ident> = (self.generics.params.iter().filter_map(generic_name))
            .filter(|name| !in_parameters(name, true))
            .filter(|name| in_parameters(name, false) || mentions(&self.output, |word| word == *name))
            .cloned()
            .collect();
        // What the bounds of a kept parameter mention is inferred through them.
        loop {
            let kept = |name: &Ident| !dropped.contains(name);
            let bounds =
                self.generics.type_params().filter(|param| kept(&param.ident)).map(|param| &param.bounds);
            let predicates = self.generics.where_clause.iter().flat_map(|clause| &clause.predicates);
            let clauses = predicates.filter_map(|predicate| match predicate {
                WherePredicate::Type(clause) if !mentions(&clause.bounded_ty, |word| !kept(word)) => {
                    Some(&clause.bounds)
                }
                _ => None,
            });
            let bounds: Vec<_> = bounds.chain(clauses).collect();
            let needed = |name: &Ident| bounds.iter().any(|bounds| mentions(bounds, |word| word == name));
            match dropped.iter().position(needed) {
                Some(at) => dropped.remove(at),
                None => return dropped,
            };
        }
    }

    /// The tape is one more reference, so an elided lifetime in the result needs a name.
    fn name_result_lifetime(&mut self) {
        let Some(output) = &mut self.output else { return };
        let borrows = Contents::of(output).lifetimes;
        let lifetime_of = |parameter: &Parameter| match bare(&parameter.ty) {
            Type::Reference(reference) => {
                Some(reference.lifetime.clone().filter(|lifetime| lifetime.ident != "_"))
            }
            _ => None,
        };
        let source = self.parameters.iter().position(|parameter| lifetime_of(parameter).is_some());
        let mut borrows: Vec<Lifetime> = match source.filter(|_| borrows.contains(&None)) {
            Some(source) => {
                let parameter = &mut self.parameters[source];
                let lifetime = lifetime_of(parameter).flatten().unwrap_or_else(|| {
                    let lifetime = Lifetime::new("'lent", Span::call_site());
                    self.generics.params.insert(0, parse_quote!(#lifetime));
                    parameter.ty = bare(&parameter.ty).clone();
                    if let Type::Reference(reference) = &mut parameter.ty {
                        reference.lifetime = Some(lifetime.clone());
                    }
                    lifetime
                });
                replace_lifetime(output, None, &lifetime);
                vec![lifetime]
            }
            None => Vec::new(),
        };
        borrows.extend(Contents::of(output).lifetimes.into_iter().flatten());
        self.lender = self.parameters.iter().enumerate().find_map(|(at, parameter)| {
            let lifetime = lifetime_of(parameter).flatten()?;
            (parameter.kind == Kind::State && borrows.contains(&lifetime)).then_some((at, lifetime))
        });
    }

    pub fn refusals(&self, written: &syn::Signature, options: &Options) -> Vec<Error> {
        let mut errors = Vec::new();
        if let Some(token) = &written.asyncness {
            errors.push(Error::new_spanned(
                token,
                "an `async` function cannot be undone; send an event to wait for something",
            ));
        }
        if let Safety::Unsafe(token) = &written.safety {
            errors.push(Error::new_spanned(token, crate::lower::UNSAFE));
        }
        for (parameter, input) in self.parameters.iter().zip(&written.inputs) {
            if parameter.is_receiver() && parameter.kind == Kind::Owned {
                errors.push(Error::new_spanned(
                    input,
                    "the inverse needs `self` again, so take it as `&self` or `&mut self`",
                ));
            } else if parameter.kind == Kind::Owned && Contents::of(&parameter.ty).mutable_reference {
                let message =
                    "a `&mut` inside another type cannot be followed; pass it as a parameter of its own";
                errors.push(Error::new_spanned(input, message));
            }
        }
        if self.lender.is_some() {
            if self.has_opaque_output() {
                let message =
                    "what `impl Trait` borrows from state cannot be followed; return a reference or an index";
                errors.push(Error::new_spanned(&written.output, message));
            }
            if options.inverse.is_some() && self.lends_mutably() {
                let message = "a hand-written inverse would not see changes through the returned `&mut`; \
                               return an index";
                errors.push(Error::new_spanned(&written.output, message));
            }
        }
        errors
    }
}

pub fn generic_name(param: &GenericParam) -> Option<&Ident> {
    match param {
        GenericParam::Type(param) => Some(&param.ident),
        GenericParam::Const(param) => Some(&param.ident),
        GenericParam::Lifetime(_) => None,
    }
}

/// Whether a function has a `&mut` anywhere among its parameters.
pub fn takes_mutable_reference(written: &syn::Signature) -> bool {
    written.inputs.iter().any(|input| match input {
        FnArg::Typed(typed) => Contents::of(&typed.ty).mutable_reference,
        FnArg::Receiver(receiver) => Contents::of(&receiver_type(receiver)).mutable_reference,
    })
}

fn receiver_type(receiver: &syn::Receiver) -> Type {
    match &receiver.kind {
        ReceiverKind::Reference(and, lifetime, mutability) => parse_quote!(#and #lifetime #mutability Self),
        ReceiverKind::Typed(_, ty) => (**ty).clone(),
        _ => parse_quote!(Self),
    }
}

fn parameter(input: &FnArg, options: &Options, names: &mut Names) -> Parameter {
    let (name, mutable, pattern, ty) = match input {
        FnArg::Receiver(receiver) => {
            (Ident::new("self", receiver.self_token.span), false, None, receiver_type(receiver))
        }
        FnArg::Typed(typed) => match &*typed.pat {
            Pat::Ident(plain) if plain.by_ref.is_none() && plain.subpat.is_none() => {
                (plain.ident.clone(), plain.mutability.is_some(), None, (*typed.ty).clone())
            }
            other => (names.fresh("argument"), false, Some(other.clone()), (*typed.ty).clone()),
        },
    };
    names.reserve(&name);
    let kind = match bare(&ty) {
        Type::Reference(reference) if reference.mutability.is_none() => Kind::Shared,
        Type::Reference(_) if options.context.contains(&name) => Kind::Context,
        Type::Reference(reference) if !options.state.contains(&name) && is_context(&reference.elem) => {
            Kind::Context
        }
        Type::Reference(_) => Kind::State,
        other if is_scalar(other) => Kind::Scalar,
        _ => Kind::Owned,
    };
    Parameter { name, kind, ty, mutable, pattern, replayable: false }
}

/// A guess, which the proof checks.
fn is_context(ty: &Type) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == "Context" && !segment.arguments.is_none())
}

pub fn is_scalar(ty: &Type) -> bool {
    last_segment(ty).is_some_and(|segment| {
        is_integer_name(&segment.ident)
            || ["f32", "f64", "bool", "char"].iter().any(|name| segment.ident == name)
    })
}

pub fn is_integer_name(name: &Ident) -> bool {
    let name = name.to_string();
    name.strip_prefix(['u', 'i']).is_some_and(|width| ["8", "16", "32", "64", "128", "size"].contains(&width))
}

pub fn last_segment(ty: &Type) -> Option<&syn::PathSegment> {
    match bare(ty) {
        Type::Path(path) => path.path.segments.last(),
        _ => None,
    }
}

pub fn bare(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => bare(&group.elem),
        Type::Paren(paren) => bare(&paren.elem),
        other => other,
    }
}

/// Whether a type has a lifetime in it, or a type parameter that is not declared `'static`.
pub fn may_borrow(ty: &Type, generics: &syn::Generics) -> bool {
    let is_static = |bound: &syn::TypeParamBound| matches!(bound, syn::TypeParamBound::Lifetime(lifetime) if lifetime.ident == "static");
    let is_open = |parameter: &syn::TypeParam| {
        let clause = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let later = clause.filter_map(|predicate| match predicate {
            syn::WherePredicate::Type(bounded)
                if matches!(&bounded.bounded_ty, Type::Path(named) if named.path.is_ident(&parameter.ident)) => Some(&bounded.bounds),
            _ => None,
        });
        !later.flatten().chain(&parameter.bounds).any(is_static)
    };
    let contents = Contents::of(ty);
    contents.borrows()
        || contents.anonymous
        || mentions(ty, |word| {
            generics.type_params().any(|parameter| parameter.ident == *word && is_open(parameter))
        })
}

/// What a type holds, leaving out the signatures of functions and closures in it.
#[derive(Default)]
pub struct Contents {
    pub mutable_reference: bool,
    /// `impl Trait`.
    pub anonymous: bool,
    /// `impl Trait` or `dyn Trait`.
    opaque: bool,
    /// Those other than `'static`; `None` for an elided one.
    lifetimes: Vec<Option<Lifetime>>,
}

impl Contents {
    pub fn borrows(&self) -> bool {
        !self.lifetimes.is_empty()
    }

    pub fn of(ty: &Type) -> Self {
        let mut contents = Self::default();
        contents.visit_type(ty);
        contents
    }
}

impl Visit<'_> for Contents {
    fn visit_type(&mut self, ty: &Type) {
        match ty {
            Type::Reference(reference) => {
                self.mutable_reference |= reference.mutability.is_some();
                self.lifetimes.extend(reference.lifetime.is_none().then_some(None));
            }
            Type::ImplTrait(_) => (self.anonymous, self.opaque) = (true, true),
            Type::TraitObject(_) => self.opaque = true,
            Type::FnPtr(_) => return,
            _ => {}
        }
        visit::visit_type(self, ty);
    }

    fn visit_lifetime(&mut self, lifetime: &Lifetime) {
        if lifetime.ident != "static" {
            self.lifetimes.push((lifetime.ident != "_").then(|| lifetime.clone()));
        }
    }

    fn visit_parenthesized_generic_arguments(&mut self, _: &syn::ParenthesizedGenericArguments) {}
}

/// Replaces a lifetime, or with `None` the elided ones.
pub fn replace_lifetime(ty: &mut Type, old: Option<&Lifetime>, new: &Lifetime) {
    struct Replace<'a>(Option<&'a Lifetime>, &'a Lifetime);

    impl VisitMut for Replace<'_> {
        fn visit_type_mut(&mut self, ty: &mut Type) {
            match ty {
                Type::Reference(reference) if self.0.is_none() => {
                    reference.lifetime.get_or_insert_with(|| self.1.clone());
                }
                Type::FnPtr(_) => return,
                _ => {}
            }
            visit_mut::visit_type_mut(self, ty);
        }

        fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
            if self.0.map_or(lifetime.ident == "_", |old| old == lifetime) {
                *lifetime = self.1.clone();
            }
        }

        fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}
    }

    Replace(old, new).visit_type_mut(ty);
}
