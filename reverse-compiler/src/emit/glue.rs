//! The forms through which other blocks call a function, knowing nothing of its signature.
//!
//! `name__call` and `name__undo` take every argument, each with a word on whether the inverse has it. A method
//! that is named like a standard one also gets the forms of that one, whose inverse takes no arguments.

use super::Emitter;
use super::forms::{Form, FormKind, is_state};
use crate::block::{BlockKind, Role};
use crate::methods;
use crate::names::{generated_at, mentions};
use crate::signature::{Contents, Kind, Parameter, bare};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Ident, Type};

/// What a helper does about an argument that its caller's inverse will not have.
#[derive(Clone, Copy, PartialEq)]
enum Loss {
    Harmless,
    SaveScalar,
    SavePointee,
    /// An empty list stands in.
    Replace,
    /// It cannot be saved, so the call must not compile.
    Refuse,
}

impl Emitter<'_> {
    pub(super) fn glue(&self) -> Vec<Form> {
        let (function, signature) = (self.plan.function, &self.plan.function.signature);
        let receiver =
            signature.parameters.first().filter(|first| first.is_receiver()).map(|receiver| receiver.kind);
        let is_called = match (function.role, function.block_kind()) {
            (_, Some(BlockKind::Process)) => false,
            (Role::Reversible, _) => true,
            (_, None) => {
                signature.output.is_none()
                    && signature.parameters.iter().any(|parameter| parameter.kind == Kind::Shared)
            }
            (_, Some(_)) => receiver == Some(Kind::Shared),
        };
        if !is_called {
            return Vec::new();
        }
        let names = if function.block_kind().is_none() {
            ["call", "undo"].map(|name| Ident::new(name, generated_at(signature.name.span())))
        } else {
            [self.name("__call"), self.name("__undo")]
        };
        let mut forms = Vec::from(self.general(names, true));
        forms.extend(self.markers(receiver));
        if receiver == Some(Kind::Shared) && function.role == Role::Reversible {
            forms.extend(self.general([self.name("__call_shared"), self.name("__undo_shared")], false));
        }
        if signature.is_named_like_standard() && self.passed().all(|(_, parameter)| !is_state(parameter)) {
            forms.extend(self.standard());
        }
        forms
    }

    /// They tell a proof that the method is annotated, how it takes its receiver, and where it is declared.
    fn markers(&self, receiver: Option<Kind>) -> Vec<Form> {
        let (runtime, block_kind) = (&self.runtime.path, self.plan.function.block_kind());
        let marker = |suffix: &str, input: Option<TokenStream>, result: TokenStream| {
            let (name, body) = (self.name(suffix), quote!(#runtime::__private::#result));
            Form { kind: FormKind::Marker, signature: quote!(fn #name(#input) -> #body), body }
        };
        let is_declared = self.setting.implements.as_ref().is_some_and(|(_, declares)| *declares);
        let declared = self
            .setting
            .declares_trait
            .then(|| marker("__declared", Some(quote!(&mut self)), quote!(apply::Exclusive)));
        let taken = receiver.filter(|_| !is_declared && !self.setting.is_generic_trait).map(|kind| {
            let taken = if kind == Kind::Shared { quote!(apply::Shared) } else { quote!(apply::Exclusive) };
            marker("__receiver", Some(quote!(&mut self)), taken)
        });
        let inherent = (block_kind == Some(BlockKind::Inherent))
            .then(|| marker("__inherent", None, quote!(linking::Inherent)));
        taken.into_iter().chain(declared.filter(|_| receiver.is_some())).chain(inherent).collect()
    }

    /// A caller takes a method that only reads for a change if its result is unused, or if its name suggests one.
    /// In the second case the result must come back, which an `impl Trait` cannot under every name.
    fn gives_result(&self) -> bool {
        let function = self.plan.function;
        function.role == Role::Reversible
            || !function.signature.has_opaque_output()
            || function.signature.is_named_like_standard()
            || self.plan.block.has_reversible(&function.signature.name)
    }

    /// The parameter that callers always have: the receiver, or state in its position.
    fn leading(&self) -> Option<&Parameter> {
        let function = self.plan.function;
        function
            .signature
            .parameters
            .first()
            .filter(|first| first.is_receiver() || function.block_kind().is_some() && is_state(first))
    }

    fn passed(&self) -> impl Iterator<Item = (usize, &Parameter)> {
        self.parameters().skip(usize::from(self.leading().is_some()))
    }

    /// With `exclusive`, a `&self` becomes `&mut self`, which is what callers have of state.
    fn leading_input(&self, exclusive: bool) -> Vec<TokenStream> {
        match self.leading() {
            Some(Parameter { name, ty, .. }) if exclusive && name == "self" => {
                let lifetime = if let Type::Reference(reference) = bare(ty) {
                    reference.lifetime.as_ref()
                } else {
                    None
                };
                vec![quote!(&#lifetime mut #name)]
            }
            Some(first) => vec![self.input(first, false)],
            None if self.plan.function.block_kind().is_none() => vec![quote!(self)],
            None => Vec::new(),
        }
    }

    fn loss(&self, index: usize, parameter: &Parameter) -> Loss {
        let signature = &self.plan.function.signature;
        let may_be_needed = self.plan.needed[index] || self.has_fixed_signatures() && parameter.replayable;
        match parameter.kind {
            _ if !may_be_needed => Loss::Harmless,
            Kind::Scalar => Loss::SaveScalar,
            Kind::State if signature.lender.as_ref().is_some_and(|(lender, _)| *lender == index) => {
                Loss::Refuse
            }
            Kind::State if self.plan.is_output(index) => Loss::Replace,
            Kind::State if parameter.has_nameable_pointee() => Loss::SavePointee,
            Kind::Shared if parameter.replayable => Loss::SavePointee,
            _ => Loss::Refuse,
        }
    }

    /// The `T` of `Keep` and `Argument`.
    fn saved_type(&self, index: usize, parameter: &Parameter) -> TokenStream {
        let runtime = &self.runtime.path;
        match self.loss(index, parameter) {
            Loss::Harmless | Loss::SaveScalar | Loss::Replace => quote!(()),
            Loss::SavePointee => parameter.pointee().to_token_stream(),
            Loss::Refuse => quote!(#runtime::__private::apply::NeverKept),
        }
    }

    fn general(&self, [call, undo]: [Ident; 2], exclusive: bool) -> [Form; 2] {
        let (runtime, keep) = (&self.runtime.path, &self.plan.body.variables.keep);
        let dropped = self.plan.function.signature.generics_dropped(is_state);
        let (mut call_inputs, mut undo_inputs) =
            (self.leading_input(exclusive), self.leading_input(exclusive));
        let mut kept = Vec::new();
        for (index, parameter) in self.passed() {
            let (name, ty, saved) =
                (&parameter.name, self.type_of(parameter), self.saved_type(index, parameter));
            let passing = if matches!(parameter.kind, Kind::State | Kind::Shared) {
                quote!(ByReference)
            } else {
                quote!(ByValue)
            };
            let unnameable = !is_state(parameter)
                && (Contents::of(&ty).anonymous || mentions(&ty, |word| dropped.contains(word)));
            let again = if unnameable { quote!(impl ::core::marker::Sized) } else { ty.to_token_stream() };
            call_inputs.push(self.input(parameter, false));
            kept.push(quote!(#runtime::__private::apply::Keep<#saved, #runtime::__private::apply::#passing>));
            undo_inputs.push(quote!(#name: #runtime::__private::undo::Argument<#again, #saved>));
        }
        call_inputs.extend((!kept.is_empty()).then(|| quote!(#keep: (#(#kept,)*))));
        [
            self.form(
                FormKind::Glue,
                call,
                self.generics(None),
                call_inputs,
                self.output().filter(|_| self.gives_result()),
                self.call_body(),
            ),
            self.form(
                FormKind::Glue,
                undo,
                self.generics(Some(is_state)),
                undo_inputs,
                None,
                self.undo_body(),
            ),
        ]
    }

    fn call_body(&self) -> TokenStream {
        let crate::ir::Variables { tape, keep, result, .. } = &self.plan.body.variables;
        let (receiver, mut arguments) = (self.receiver_name(), self.arguments(|_| true));
        if self.plan.function.role != Role::Reversible {
            let shared = self.plan.function.block_kind().map(|_| quote!(let #result = &*#receiver;));
            let call = self.call_written(result);
            return if self.gives_result() { quote!(#shared #call) } else { quote!(#shared let _ = #call;) };
        }
        arguments.push(tape.to_token_stream());
        let forward = self.call_form(&receiver, &self.name("_forward"), None, arguments);
        let saves = self.passed().enumerate().filter(|(_, (index, _))| self.plan.needed[*index]).map(
            |(at, (index, parameter))| {
                let (at, name) = (syn::Index::from(at), &parameter.name);
                match self.loss(index, parameter) {
                    Loss::SaveScalar => quote!(#keep.#at.scalar(#name, #tape);),
                    Loss::SavePointee => quote!(#keep.#at.reference(#name, #tape);),
                    _ => quote!(),
                }
            },
        );
        quote!(let #result = #forward; #(#saves)* #result)
    }

    fn undo_body(&self) -> TokenStream {
        if self.plan.function.role != Role::Reversible {
            return quote!();
        }
        let crate::ir::Variables { tape, home, .. } = &self.plan.body.variables;
        let passed: Vec<_> = self.passed().collect();
        let recovered = passed.iter().rev().map(|&(index, parameter)| {
            let name = &parameter.name;
            match (self.plan.needed[index], self.loss(index, parameter), parameter.kind) {
                (false, _, Kind::Scalar) => quote!(let #name = ::core::default::Default::default();),
                (false, ..) => quote!(),
                (_, Loss::SaveScalar, _) => quote!(let #name = #name.scalar(#tape);),
                (_, Loss::Replace, _) => quote!(let mut #home = ::std::vec::Vec::new(); let #name = #name.or(&mut #home);),
(_, Loss::SavePointee, Kind::State) => {
                    quote!(let mut #home = ::core::option::Option::None; let #name = #name.state(&mut #home, #tape);)
                }
                (_, Loss::SavePointee, _) => {
                    quote!(let mut #home = ::core::option::Option::None; let #name = #name.shared(&mut #home, #tape);)
                }
                _ => quote!(let #name = #name.given();),
            }
        });
        // The inverse takes every reference, and one that it does not need may not be at hand.
        let has_all = passed
            .iter()
            .all(|&(index, parameter)| parameter.kind != Kind::Shared || self.plan.needed[index]);
        let undo = if has_all {
            let mut arguments = self.arguments(Parameter::reaches_inverse);
            arguments.push(tape.to_token_stream());
            Some(self.call_form(
                &self.receiver_name(),
                &self.name("_reverse"),
                Some(Parameter::reaches_inverse),
                arguments,
            ))
        } else {
            let complete = self.runtime.undo("COMPLETE", Span::call_site());
            self.has_unwinder().then(|| {
                self.call_unwinder(&self.receiver_name(), complete, quote!(&[]), |index| {
                    self.plan.needed[index]
                })
            })
        };
        let recovered = recovered.filter(|_| undo.is_some());
        let recovered: TokenStream = recovered
            .zip(passed.iter().rev())
            .filter(|(_, (index, _))| has_all || self.plan.needed[*index])
            .map(|(code, _)| code)
            .collect();
        quote!(#recovered #undo;)
    }

    fn standard(&self) -> Vec<Form> {
        let (signature, site) = (&self.plan.function.signature, Span::call_site());
        let (receiver, tape) = (self.receiver_name(), self.plan.body.variables.tape.to_token_stream());
        let (lost, lost_argument) = (self.runtime.apply("lost", site), self.runtime.undo("lost", site));
        let losses = vec![quote!(#lost()); signature.arity()];
        let mut arguments = self.arguments(|_| true);
        arguments
            .extend((!losses.is_empty()).then(|| quote!((#(#losses,)*))).into_iter().chain([tape.clone()]));
        let call = self.call_form(&receiver, &self.name("__call"), None, arguments);
        let absent =
            std::iter::repeat_n(quote!(#lost_argument!()), signature.arity()).chain([tape]).collect();
        let undo = self.call_form(&receiver, &self.name("__undo"), Some(is_state), absent);
        let inputs: Vec<_> = self
            .leading_input(true)
            .into_iter()
            .chain(self.passed().map(|(_, parameter)| self.input(parameter, false)))
            .collect();
        let mut forms = vec![
            self.form(
                FormKind::Glue,
                self.name("__forward"),
                self.generics(None),
                inputs.clone(),
                self.output(),
                call.clone(),
            ),
            self.form(
                FormKind::Glue,
                self.name("__reverse"),
                self.generics(Some(is_state)),
                self.leading_input(true),
                None,
                undo,
            ),
        ];
        if methods::is_single_draw(&signature.name.to_string(), signature.arity()) {
            let undo = self.call_form(
                &receiver,
                &self.name("__reverse"),
                Some(is_state),
                vec![self.plan.body.variables.tape.to_token_stream()],
            );
            let generics = self.generics(Some(is_state));
            forms.push(self.form(
                FormKind::Glue,
                self.name("__owed"),
                generics,
                self.leading_input(true),
                Some(quote!(::core::primitive::u64)),
                quote!(#undo; 0),
            ));
        }
        if methods::is_removal(&signature.name.to_string(), signature.arity()) {
            forms.push(self.form(
                FormKind::Glue,
                self.name("__discard"),
                self.generics(None),
                inputs,
                None,
                quote!(#call;),
            ));
        }
        forms
    }
}
