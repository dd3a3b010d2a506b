//! The generated functions of one annotated function, and their signatures.

use super::Emitter;
use crate::block::{BlockKind, Role};
use crate::ir::PointId;
use crate::names::{mentions, suffixed};
use crate::signature::{Contents, Kind, Parameter, bare, generic_name};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use syn::{Generics, Ident, Type, TypeParamBound, WherePredicate, parse_quote};

/// What the place of a function adds to its generated forms.
#[derive(Clone, Default)]
pub struct Setting {
    /// How signatures name the tape's type.
    pub tape: TokenStream,
    /// Bounds that generic state needs and that the user did not have to write.
    pub bounds: Vec<WherePredicate>,
    pub declares_trait: bool,
    /// A type may implement it several times, so that a call without arguments could not tell which is meant.
    pub is_generic_trait: bool,
    /// The trait whose method the function implements, and whether that declares the generated forms too.
    pub implements: Option<(syn::Path, bool)>,
    /// It is for reading: every guess is taken to hold, and what would stand in for one is left out.
    pub folded: bool,
    /// In such a form, the calls that were left open and that the program shows to only read.
    pub only_read: BTreeSet<PointId>,
    /// The body was refused or there is none, so that only the signatures are of use.
    pub bodiless: bool,
    /// The inverse and the unwinder undo an effect in the same words, which are written once.
    pub undone: RefCell<HashMap<PointId, TokenStream>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum FormKind {
    Forward,
    Inverse,
    Unwinder,
    Proof,
    /// For callers in other blocks.
    Glue,
    /// It exists only to be found by its name.
    Marker,
}

pub struct Form {
    pub kind: FormKind,
    /// All from `fn` to the body.
    pub signature: TokenStream,
    pub body: TokenStream,
}

impl Emitter<'_> {
    pub fn forms(&self) -> Vec<Form> {
        let function = self.plan.function;
        let mut forms = Vec::new();
        if function.role == Role::Reversible {
            forms.extend([self.forward(), self.inverse()]);
            forms.extend(self.has_unwinder().then(|| self.unwinder()));
        }
        let has_proof =
            function.options.inverse.is_none() && !self.setting.bodiless || self.has_fixed_signatures();
        forms.extend((function.role == Role::Reversible && has_proof).then(|| self.proof()));
        forms.extend(self.glue());
        if self.setting.bodiless {
            let diverged = self.runtime.undo("diverged", Span::call_site());
            forms.iter_mut().for_each(|form| form.body = quote!(#diverged()));
        }
        forms
    }

    pub(super) fn has_fixed_signatures(&self) -> bool {
        self.plan.function.block_kind() == Some(BlockKind::Trait)
            && self.plan.function.role == Role::Reversible
    }

    pub(super) fn has_effects(&self) -> bool {
        self.plan.body.flow.effects().next().is_some()
    }

    pub(super) fn has_unwinder(&self) -> bool {
        self.has_effects() || self.has_fixed_signatures() || self.asks_proof()
    }

    /// Whether the inverse could call the proof, for which it must know all of the function's type parameters.
    pub(super) fn can_copy(&self) -> bool {
        let signature = &self.plan.function.signature;
        let is_anonymous =
            |parameter: &Parameter| !is_state(parameter) && Contents::of(&parameter.ty).anonymous;
        signature.generics_dropped(is_state).is_empty() && !signature.parameters.iter().any(is_anonymous)
    }

    pub(super) fn asks_proof(&self) -> bool {
        let (setting, function) = (self.setting, self.plan.function);
        let may_guess =
            self.has_effects() || !self.plan.body.guesses.is_empty() || !self.plan.body.borrowed.is_empty();
        may_guess
            && self.can_copy()
            && !setting.folded
            && !setting.bodiless
            && function.options.inverse.is_none()
    }

    pub(super) fn reaches_proof(&self, parameter: &Parameter) -> bool {
        !self.can_copy() || is_state(parameter) || parameter.is_receiver()
    }

    /// `copies` is what to do with the places that need one. The call gives whether the function runs as written.
    pub(super) fn call_proof(&self, copies: &str) -> TokenStream {
        let (action, copies) =
            (self.runtime.proof("Copies", Span::call_site()), Ident::new(copies, Span::call_site()));
        let mut arguments = self.arguments(is_state);
        arguments.extend([quote!(#action::#copies), self.plan.body.variables.tape.to_token_stream()]);
        self.call_form(&self.receiver_name(), &self.name("__proof"), None, arguments)
    }

    /// Calls the function as the user wrote it.
    pub(super) fn call_written(&self, receiver: &Ident) -> TokenStream {
        let of = self.setting.implements.as_ref().map(|(path, _)| path);
        self.call_in(of, receiver, &self.plan.function.signature.name, None, self.arguments(|_| true))
    }

    /// The names of the hidden forms may not clash with those of an inherent method of the same name.
    pub(super) fn name(&self, suffix: &str) -> Ident {
        let name = &self.plan.function.signature.name;
        match self.plan.function.block_kind() {
            Some(BlockKind::Process) if suffix.starts_with("__") => {
                suffixed(name, &format!("__process{suffix}"))
            }
            _ => suffixed(name, suffix),
        }
    }

    pub(super) fn parameters(&self) -> impl Iterator<Item = (usize, &Parameter)> {
        self.plan.function.signature.parameters.iter().enumerate()
    }

    /// The function's generics, less those that the parameters which `keeps` accepts do not determine.
    pub(super) fn generics(&self, keeps: Option<fn(&Parameter) -> bool>) -> Generics {
        let signature = &self.plan.function.signature;
        let dropped = keeps.map(|keeps| signature.generics_dropped(keeps)).unwrap_or_default();
        let mut generics = signature.generics.clone();
        let params = std::mem::take(&mut generics.params).into_iter();
        generics.params =
            params.filter(|param| generic_name(param).is_none_or(|name| !dropped.contains(name))).collect();
        let written = generics.where_clause.take().into_iter().flat_map(|clause| clause.predicates);
        let kept = written
            .chain(self.setting.bounds.clone())
            .filter(|predicate| !mentions(predicate, |word| dropped.contains(word)));
        generics.make_where_clause().predicates.extend(kept);
        generics
    }

    pub(super) fn form(
        &self,
        kind: FormKind,
        name: Ident,
        generics: Generics,
        inputs: Vec<TokenStream>,
        output: Option<TokenStream>,
        body: TokenStream,
    ) -> Form {
        let (tape, tape_type, clause) =
            (&self.plan.body.variables.tape, &self.setting.tape, &generics.where_clause);
        let output = output.into_iter();
        let signature =
            quote!(fn #name #generics (#(#inputs,)* #tape: &mut #tape_type) #(-> #output)* #clause);
        Form { kind, signature, body }
    }

    pub(super) fn output(&self) -> Option<TokenStream> {
        self.plan.function.signature.output.as_ref().map(ToTokens::to_token_stream)
    }

    pub(super) fn input(&self, parameter: &Parameter, as_written: bool) -> TokenStream {
        let (name, ty) = (&parameter.name, self.type_of(parameter));
        match bare(&ty) {
            Type::Reference(syn::TypeReference { lifetime, mutability, .. }) if parameter.is_receiver() => {
                quote!(&#lifetime #mutability #name)
            }
            _ if as_written && parameter.mutable => quote!(mut #name: #ty),
            _ => quote!(#name: #ty),
        }
    }

    /// `&mut impl Trait` gets the bounds that a named type parameter would.
    pub(super) fn type_of(&self, parameter: &Parameter) -> Type {
        let mut ty = parameter.ty.clone();
        if let (Kind::State, false, Type::Reference(reference)) =
            (parameter.kind, self.has_fixed_signatures(), &mut ty)
            && let Type::ImplTrait(mut anonymous) = bare(&reference.elem).clone()
        {
            let is_generator = mentions(&anonymous, |word| word.to_string().contains("Rng"));
            let bounds: [TypeParamBound; 3] = [
                parse_quote!(::core::marker::Send),
                parse_quote!(::core::marker::Sync),
                parse_quote!('static),
            ];
            anonymous
                .bounds
                .extend(bounds.into_iter().chain(is_generator.then(|| parse_quote!(::core::clone::Clone))));
            *reference.elem = parse_quote!((#anonymous));
        }
        ty
    }

    /// Calls another form of the function. `arguments` leaves out the receiver.
    pub(super) fn call_form(
        &self,
        receiver: &Ident,
        name: &Ident,
        keeps: Option<fn(&Parameter) -> bool>,
        arguments: Vec<TokenStream>,
    ) -> TokenStream {
        let of = self.setting.implements.as_ref().and_then(|(path, declares)| declares.then_some(path));
        self.call_in(of, receiver, name, keeps, arguments)
    }

    /// `of` is the trait to which the callee belongs, so that no inherent method is taken for it.
    fn call_in(
        &self,
        of: Option<&syn::Path>,
        receiver: &Ident,
        name: &Ident,
        keeps: Option<fn(&Parameter) -> bool>,
        arguments: Vec<TokenStream>,
    ) -> TokenStream {
        let generics = self.generics(keeps);
        let named: Vec<_> = generics.params.iter().filter_map(generic_name).collect();
        let turbofish = (!named.is_empty()).then(|| quote!(::<#(#named),*>));
        let receiver = self.plan.function.signature.has_receiver().then_some(receiver).into_iter();
        match self.plan.function.block_kind() {
            Some(_) if let Some(of) = of.filter(|_| !self.setting.folded) => {
                quote!(<Self as #of>::#name #turbofish(#(#receiver,)* #(#arguments),*))
            }
            Some(_) if receiver.len() > 0 && self.setting.folded => {
                quote!(#(#receiver.)* #name #turbofish(#(#arguments),*))
            }
            Some(_) => quote!(Self::#name #turbofish(#(#receiver,)* #(#arguments),*)),
            None => quote!(#name #turbofish(#(#arguments),*)),
        }
    }

    pub(super) fn receiver_name(&self) -> Ident {
        let first = self.plan.function.signature.parameters.first();
        first.map_or_else(|| self.plan.body.variables.this.clone(), |first| first.name.clone())
    }

    pub(super) fn arguments(&self, keeps: impl Fn(&Parameter) -> bool) -> Vec<TokenStream> {
        let passed = self.parameters().filter(|(_, parameter)| !parameter.is_receiver() && keeps(parameter));
        passed.map(|(_, parameter)| parameter.name.to_token_stream()).collect()
    }

    fn forward(&self) -> Form {
        let options = &self.plan.function.options;
        let inputs = self.parameters().map(|(_, parameter)| self.input(parameter, true)).collect();
        let body = if let Some(by_hand) = &options.forward {
            let mut arguments = self.arguments(|_| true);
            arguments.push(self.plan.body.variables.tape.to_token_stream());
            self.call_in(None, &self.receiver_name(), by_hand, None, arguments)
        } else if options.inverse.is_some() {
            self.call_written(&self.receiver_name())
        } else if self.setting.bodiless {
            quote!()
        } else {
            self.forward_body()
        };
        // What is written by hand may count on never panicking, so a poll within it must not unwind.
        let shield = options.inverse.as_ref().filter(|_| !self.setting.folded).map(|_| {
            let (name, shield) =
                (Ident::new("_shield", Span::mixed_site()), self.runtime.apply("shield", Span::call_site()));
            quote!(let #name = #shield();)
        });
        let body = quote!(#shield #body);
        self.form(FormKind::Forward, self.name("_forward"), self.generics(None), inputs, self.output(), body)
    }

    fn inverse(&self) -> Form {
        let (options, keeps) = (&self.plan.function.options, Parameter::reaches_inverse);
        let inputs = self
            .parameters()
            .filter(|(_, parameter)| keeps(parameter))
            .map(|(_, parameter)| self.input(parameter, false))
            .collect();
        let body = match &options.inverse {
            Some(by_hand) => {
                let mut arguments = self.arguments(keeps);
                arguments.extend(
                    options.forward.as_ref().map(|_| self.plan.body.variables.tape.to_token_stream()),
                );
                let call = self.call_in(None, &self.receiver_name(), by_hand, Some(keeps), arguments);
                quote!(#call;)
            }
            None => self.inverse_body(),
        };
        self.form(FormKind::Inverse, self.name("_reverse"), self.generics(Some(keeps)), inputs, None, body)
    }

    /// The parameters of the unwinder. A trait cannot know which are needed, so there they are `Option`s.
    fn unwinder_parameters(&self) -> impl Iterator<Item = (usize, &Parameter, bool)> {
        self.parameters().filter_map(|(index, parameter)| {
            let optional = self.has_fixed_signatures() && parameter.replayable && !parameter.is_receiver();
            let always = parameter.kind == Kind::State || parameter.is_receiver();
            (optional || always || self.plan.needed[index] && !self.has_fixed_signatures())
                .then_some((index, parameter, optional))
        })
    }

    fn unwinder(&self) -> Form {
        let crate::ir::Variables { step, counts, .. } = &self.plan.body.variables;
        let diverged = self.runtime.undo("diverged", Span::call_site());
        let (mut inputs, mut body) = (Vec::new(), TokenStream::new());
        for (index, parameter @ Parameter { name, ty, .. }, optional) in self.unwinder_parameters() {
            inputs.push(if optional {
                quote!(#name: ::core::option::Option<#ty>)
            } else {
                self.input(parameter, false)
            });
            body.extend(
                (optional && self.plan.needed[index])
                    .then(|| quote!(let ::core::option::Option::Some(#name) = #name else { #diverged() };)),
            );
        }
        inputs
            .extend([quote!(#step: ::core::primitive::usize), quote!(#counts: &[::core::primitive::usize])]);
        body.extend(self.unwinder_body(counts));
        self.form(
            FormKind::Unwinder,
            self.name("__unwind"),
            self.generics(Some(is_state)),
            inputs,
            None,
            body,
        )
    }

    pub(super) fn call_unwinder(
        &self,
        receiver: &Ident,
        step: TokenStream,
        counts: TokenStream,
        has: impl Fn(usize) -> bool,
    ) -> TokenStream {
        let passed = self.unwinder_parameters().filter(|(_, parameter, _)| !parameter.is_receiver());
        let passed = passed.map(|(index, Parameter { name, .. }, optional)| match optional {
            true if has(index) => quote!(::core::option::Option::Some(#name)),
            true => quote!(::core::option::Option::None),
            false => quote!(#name),
        });
        let arguments =
            passed.chain([step, counts, self.plan.body.variables.tape.to_token_stream()]).collect();
        self.call_form(receiver, &self.name("__unwind"), Some(is_state), arguments)
    }

    fn proof(&self) -> Form {
        let taken = self.parameters().filter(|(_, parameter)| self.reaches_proof(parameter));
        let mut inputs: Vec<_> = taken.map(|(_, parameter)| self.input(parameter, true)).collect();
        let mut generics = self.generics(None);
        if self.can_copy() {
            let (copies, runtime) = (&self.plan.body.variables.copies, &self.runtime.path);
            inputs.push(quote!(#copies: #runtime::__private::proof::Copies));
        } else if self.setting.declares_trait {
            // It stays out of trait objects.
            generics.make_where_clause().predicates.push(parse_quote!(Self: ::core::marker::Sized));
        }
        let has_body = !self.setting.bodiless && self.plan.function.options.inverse.is_none();
        let diverged = self.runtime.undo("diverged", Span::call_site());
        let body = if has_body { self.proof_body() } else { quote!(#diverged()) };
        let output = self.can_copy().then(|| quote!(::core::primitive::bool));
        self.form(FormKind::Proof, self.name("__proof"), generics, inputs, output, body)
    }
}

pub(super) fn is_state(parameter: &Parameter) -> bool {
    parameter.kind == Kind::State
}
