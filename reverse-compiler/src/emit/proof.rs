//! The proof: the forward form again, as a closure that is type-checked and never run.
//!
//! In it every mention of state that was not recognised as a change is watched for a mutable borrow. After it come
//! checks that each changed place is reached by plain fields and known containers, and then the verdict.

use super::Emitter;
use super::forward::Filler;
use super::place::Path;
use crate::alternatives::prove_exclusive;
use crate::ir::cause::{Cause, HIDDEN_CODE, LOCAL_ITEM, NOT_OPTIONAL, OPEN_TYPE, OTHER_ORDER, OTHER_PLACE};
use crate::ir::{
    Agreement, Base, Call, Callee, Change, Claim, Guess, Key, Locator, Place, PointId, Projection, Witnessed,
};
use crate::names::generated_at;
use crate::signature::{Kind, Parameter};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use std::collections::HashSet;

/// What is asked of a place besides the way to it.
#[derive(Clone, Copy)]
enum Question<'a> {
    Through,
    /// As `Through`, for a receiver on which rustc looks the method up by itself.
    Receiver,
    Primitive,
    Option,
    Agrees(&'a Witnessed),
    /// Whether it has the annotated method that it has where the call stands, which the witness tells.
    Annotated(&'a Call, &'a syn::Ident),
    /// Likewise whether a call that may only read is followed.
    Followed(&'a Call, &'a syn::Ident),
}

pub(super) struct Checks<'a> {
    pub emitter: Emitter<'a>,
    code: TokenStream,
    guesses: Vec<Guess>,
    seen: HashSet<String>,
    direct: HashSet<String>,
    slots: Vec<bool>,
    /// The checks matter only if some call is followed that might have only read.
    if_followed: bool,
}

impl Emitter<'_> {
    pub(super) fn proof_body(&self) -> TokenStream {
        let (plan, site) = (self.plan, Span::call_site());
        let mut checks = Checks {
            emitter: *self,
            code: TokenStream::new(),
            guesses: plan.body.guesses.clone(),
            seen: HashSet::new(),
            direct: HashSet::new(),
            slots: plan.slot_used.clone(),
            if_followed: false,
        };
        checks.changes();
        plan.reads.iter().for_each(|place| checks.open_indices(place));
        plan.body.standard_variants.iter().for_each(|check| checks.in_scope(check.clone()));

        let (mut identities, mut functions) = (Vec::new(), Vec::new());
        for (point, effect) in plan.body.flow.effects().filter(|(point, _)| plan.body.tried.contains(point)) {
            let Change::Call(call) = &effect.change else { continue };
            let ([function, forms], is_local) =
                (self.identities(point), plan.body.locally_named.contains(&point));
            match &call.callee {
                Callee::Method(place) if is_local => {
                    checks.place(place, Some(Question::Annotated(call, &function)))
                }
                Callee::Free(path) | Callee::Associated(path, _) if is_local => {
                    checks.means_the_same(path, &function)
                }
                Callee::Method(_) | Callee::SharedMethod(_) => continue,
                _ => {}
            }
            if let Callee::Free(_) = call.callee {
                identities.push(forms.clone());
                functions.extend((!self.refuses_strangers()).then(|| [function.clone(), forms]));
            }
            identities.push(function);
        }
        for (point, call) in self.followable_calls() {
            let ([followed, _], places) =
                (self.identities(point), plan.body.flow.effect(point).map(|effect| effect.change.places()));
            checks.place(places.expect("a call is an effect")[0], Some(Question::Followed(call, &followed)));
            identities.push(followed);
        }
        checks.shared_state();
        let [new_site, unknown, never_run, is_stranger] =
            ["site", "unknown", "never_run", "is_stranger"].map(|item| self.runtime.proof(item, site));
        let strangers = functions.iter().map(|[function, forms]| quote!(#is_stranger(#function, #forms)));
        let verdict = self.verdict(&checks.guesses, &Vec::from_iter(strangers));

        let mut filler = Filler { emitter: *self, proving: true, slots: &checks.slots, line: site };
        let (slots, code, body) = (filler.slot_declarations(), &checks.code, filler.body().stmts);
        let signature = &plan.function.signature;
        let output = signature.output.iter().filter(|_| !signature.has_opaque_output());
        let sites = checks.guesses.iter().map(|guess| &guess.name).chain([&plan.body.variables.followed]);
        let witnesses = plan.body.witnesses.iter().map(|found| &found.name);
        let parameters = self.checked_parameters();
        // Another macro of the same name would make each use ambiguous.
        let (macros, runtime) = (&plan.body.standard_macros, &self.runtime.path);
        // No use is left of those that lowering has replaced by their expansion.
        let replaced =
            macros.iter().filter(|name| ["matches", "write", "writeln"].iter().any(|known| name == known));
        let diverged = self.runtime.undo("diverged", site);
        quote! {
            #(let #sites = #new_site(0);)*
            #(let #identities = #unknown();)*
            #[allow(warnings, deprecated)]
            if false {
                #parameters #slots #(let #witnesses = #unknown();)*
                if false {
                    #never_run(move || #(-> #output)* { #(use #runtime::__private::macros::#macros::*;)* #(use #replaced as _;)* #(#body)* });
                    #diverged()
                }
                #code
                #diverged()
            }
            #verdict
        }
    }

    /// Declares the parameters that the proof does not take, and checks the context.
    fn checked_parameters(&self) -> TokenStream {
        let checked = self.parameters().map(|(_, parameter @ Parameter { name, ty, .. })| {
            let (mutable, any) =
                (parameter.mutable.then(|| quote!(mut)), self.runtime.proof("any", name.span()));
            let declared =
                (!self.reaches_proof(parameter)).then(|| quote!(let #mutable #name: #ty = #any();));
            let managed = self.runtime.proof("managed", name.span());
            let check = (parameter.kind == Kind::Context)
                .then(|| quote_spanned!(generated_at(name.span())=> #managed(&*#name);));
            quote!(#declared #check)
        });
        checked.collect()
    }

    /// Compiles only if a field of a parameter is its own: `let _` reads nothing, but a `Deref` would.
    pub(super) fn is_direct_field(&self, field: &Place) -> TokenStream {
        let (Base::Parameter(index), Some(Projection::Field(member))) =
            (&field.base, field.projections.last().map(|step| &**step))
        else {
            return quote!();
        };
        let root = Path::behind(&self.plan.function.signature.parameters[*index].name);
        let steps = &field.projections[..field.projections.len() - 1];
        let path = steps.iter().fold(root, |path, step| path.then(step, TokenStream::new));
        let (used, whole, base) = (self.runtime.proof("used", field.span), path.place(), path.base());
        let held = &self.plan.body.variables.result;
        quote_spanned!(generated_at(field.span)=> if false { let #held = &mut #whole; let _ = #base.#member; #used(#held); })
    }
}

impl Checks<'_> {
    /// The places that change, first for certain and then if a call is followed.
    fn changes(&mut self) {
        let Emitter { plan, .. } = self.emitter;
        let body = plan.body;
        for if_followed in [false, true] {
            self.if_followed = if_followed;
            let is_now = |point: &PointId| {
                body.perhaps.contains(point) == if_followed && plan.routes.contains_key(point)
            };
            let effects = body.flow.effects().filter(|(point, _)| is_now(point));
            let changed: Vec<_> = effects.flat_map(|(_, effect)| effect.change.places()).collect();
            changed.iter().for_each(|place| self.place(place, None));
            if !if_followed {
                body.borrowed.iter().for_each(|place| self.place(place, None));
                body.dereferenced_receivers
                    .iter()
                    .for_each(|place| self.place(place, Some(Question::Receiver)));
                body.options.iter().for_each(|place| self.place(place, Some(Question::Option)));
            }
            for (place, _) in body.primitive_places.iter().filter(|(_, when)| *when == if_followed) {
                self.place(place, Some(Question::Primitive));
            }
            for found in
                body.witnesses.iter().filter(|found| body.perhaps.contains(&found.point) == if_followed)
            {
                self.place(&found.place, Some(Question::Agrees(found)));
            }
            self.apart(plan.reads.iter(), changed.iter().copied());
            self.apart(changed.iter().copied(), plan.reads.iter());
        }
        self.if_followed = false;
    }

    /// The inverse takes an index of open type for an `i32` wherever that fits.
    fn open_indices(&mut self, read: &Place) {
        let Emitter { plan, runtime, .. } = self.emitter;
        for (depth, step) in read.projections.iter().enumerate() {
            let Some(index @ Locator { formula: Some(formula), .. }) = step.locator() else { continue };
            if formula.may_be_open() && plan.is_open(formula) {
                self.slots[index.slot] = true;
                let (slot, type_of) = (&plan.body.slots[index.slot], runtime.proof("type_of", read.span));
                self.add(OPEN_TYPE, read.span, |this, guess| {
                    let (steps, path) = this.steps(&read.prefix(depth), None);
                    let container = path.place();
                    quote!(#steps #slot.key().unless_default(#type_of(&#container)).check_no_default_index(#guess);)
                });
            }
        }
    }

    /// `steps` is given the name of the guess that they are to mark.
    fn add(&mut self, cause: Cause, span: Span, steps: impl FnOnce(&mut Self, &syn::Ident) -> TokenStream) {
        let guess = format_ident!("__guess", span = generated_at(span));
        let steps = steps(self, &guess);
        if steps.is_empty() || !self.seen.insert(steps.to_string()) {
            return;
        }
        let name = format_ident!("__guess_{}", self.guesses.len(), span = generated_at(span));
        self.in_scope(quote!(let #guess = #name; #steps));
        self.guesses.push(Guess {
            name,
            span,
            claim: if self.if_followed { Claim::Follows(cause) } else { Claim::Holds(cause) },
        });
    }

    /// Adds a check that sees the names which the inverse sees.
    pub(super) fn in_scope(&mut self, check: TokenStream) {
        let Emitter { plan, runtime, .. } = self.emitter;
        let check = plan.body.imports.iter().rev().fold(check, |check, import| quote!(#import { #check }));
        let never = runtime.apply("never", Span::call_site());
        self.code.extend(quote!(#never!(#check);));
    }

    fn means_the_same(&mut self, path: &syn::ExprPath, function: &syn::Ident) {
        let span = syn::spanned::Spanned::span(path);
        let type_of = self.emitter.runtime.proof("type_of", span);
        self.add(LOCAL_ITEM, span, |_, guess| quote!(#type_of(&#path).beside(#function).check_same(#guess);));
    }

    /// Without a question it checks each step to the place.
    fn place(&mut self, place: &Place, question: Option<Question>) {
        if let Base::Chosen(..) = place.base {
            for alternative in place.alternatives().filter(|_| question.is_none()) {
                self.place(alternative, None);
                self.place(alternative, Some(Question::Through));
            }
            if let Some(first) = place.alternatives().next() {
                let projections = first.projections.iter().chain(&place.projections).cloned().collect();
                self.place(&Place { base: first.base.clone(), projections, span: place.span }, question);
            }
            return;
        }
        let is_read = matches!(question, Some(Question::Followed(..)));
        if !is_read && matches!(place.projections.first().map(|step| &**step), Some(Projection::Field(_))) {
            self.direct_field(&place.prefix(1));
        }
        let cause = match question {
            Some(Question::Option) => NOT_OPTIONAL,
            Some(Question::Primitive) => OTHER_ORDER,
            Some(Question::Annotated(..)) => LOCAL_ITEM,
            Some(Question::Followed(..)) => OTHER_PLACE,
            Some(Question::Agrees(found)) if found.agreement != Agreement::Parameter => OTHER_PLACE,
            _ => HIDDEN_CODE,
        };
        self.add(cause, place.span, |this, guess| {
            let (mut steps, path) = this.steps_by(place, question.is_none().then_some(guess), is_read);
            steps.extend(question.map(|question| this.ask(question, &path, guess)));
            steps
        });
    }

    /// The statements that lead to a place, with checks if there is a guess to mark.
    pub(super) fn steps(&mut self, place: &Place, guess: Option<&syn::Ident>) -> (TokenStream, Path) {
        self.steps_by(place, guess, false)
    }

    /// With `as_logged`, each index has the type with which the inverse takes it from the tape.
    fn steps_by(
        &mut self,
        place: &Place,
        guess: Option<&syn::Ident>,
        as_logged: bool,
    ) -> (TokenStream, Path) {
        let (Emitter { plan, runtime, .. }, at) = (self.emitter, place.span);
        let Base::Parameter(parameter) = place.base else { unreachable!("choices have been taken apart") };
        let mut path = Path::behind(&plan.function.signature.parameters[parameter].name);
        let [type_of, any, unknown] = ["type_of", "any", "unknown"].map(|item| runtime.proof(item, at));
        let mut steps = TokenStream::new();
        for (depth, projection) in place.projections.iter().enumerate() {
            let (container, mut index) = (path.place(), quote!(..));
            let through = guess.map(|guess| self.ask(Question::Through, &path, guess));
            let indexes = |index: TokenStream| {
                guess.map(|guess| quote_spanned!(generated_at(at)=> #type_of(&#container).beside(#index).check_index(#guess);))
            };
            match &**projection {
                Projection::Field(_) if depth == 0 => {}
                Projection::Field(_) | Projection::Deref => steps.extend(through),
                Projection::Index(locator) => {
                    self.slots[locator.slot] = true;
                    let slot = &plan.body.slots[locator.slot];
                    steps.extend(indexes(quote!(#slot.key())));
                    index = match as_logged {
                        false => quote!(#slot.key().value()),
                        true => quote!(#type_of(&#container).index_type(#slot.key()).value()),
                    };
                }
                Projection::Slice(..) => {
                    steps.extend(indexes(quote!(#unknown::<::core::primitive::usize>())))
                }
                Projection::EntryKey(_) => {}
                Projection::Binding { name, matched } => {
                    let value = path.borrowed();
                    steps.extend(guess.map(|_| prove_exclusive(&matched.pattern, &value)));
                    steps.extend(self.emitter.let_pattern(matched, std::slice::from_ref(name), &value));
                }
                other => {
                    let ty = if let Projection::Coerced { ty, .. } = other {
                        steps.extend(through);
                        quote!(: #ty)
                    } else {
                        quote!()
                    };
                    let key = matches!(other, Projection::Part { .. }).then(|| quote!(#any()));
                    let (name, found) = (other.variable(), self.emitter.find(&path, other, key, at));
                    steps.extend(quote!(let mut #name #ty = #found;));
                }
            }
            path = path.then(projection, || index);
        }
        (steps, path)
    }

    fn ask(&self, question: Question, path: &Path, guess: &syn::Ident) -> TokenStream {
        let at = guess.span();
        let [type_of, through] = ["type_of", "through"].map(|item| self.emitter.runtime.proof(item, at));
        let place = match (question, path) {
            (Question::Through, Path::Behind { whole: true, .. }) => path.base(),
            _ => path.place(),
        };
        let (ty, receiver) =
            (quote_spanned!(at=> #type_of(&#place)), self.emitter.runtime.apply("receiver", at));
        match question {
            Question::Through => quote_spanned!(at=> #through!(#ty, #guess);),
            Question::Receiver => {
                quote_spanned!(at=> #type_of(#receiver!(#place)).sliced().1.check_no_deref(#guess);)
            }
            Question::Annotated(call, there) => {
                let marker = crate::names::suffixed(&call.name, "__receiver");
                quote_spanned!(at=> #type_of(&#receiver!(#place, #marker).#marker()).beside(#there).check_same(#guess);)
            }
            Question::Followed(call, there) => {
                let marker = crate::names::suffixed(&call.name, "__receiver");
                quote_spanned!(at=> #type_of(&#type_of(&#receiver!(#place, #marker).#marker()).followed()).beside(#there).check_same(#guess);)
            }
            Question::Option => quote_spanned!(at=> #type_of(#receiver!(#place)).check_option(#guess);),
            Question::Primitive => quote_spanned!(at=> #ty.check_primitive(#guess);),
            Question::Agrees(Witnessed { name, agreement: Agreement::Same, .. }) => {
                quote_spanned!(at=> #ty.beside(#name).check_same(#guess);)
            }
            Question::Agrees(Witnessed { name, agreement, .. }) => {
                let reborrowed = (*agreement == Agreement::Reborrowed)
                    .then(|| quote_spanned!(at=> #ty.beside(#name).check_reborrowed(#guess);));
                quote_spanned!(at=> #reborrowed #through!(#ty.beside(#name).coerced(), #guess);)
            }
        }
    }

    fn direct_field(&mut self, field: &Place) {
        if self.direct.insert(field.name(&self.emitter.plan.function.signature.parameters)) {
            let (check, followed) =
                (self.emitter.is_direct_field(field), &self.emitter.plan.body.variables.followed);
            self.code.extend(if self.if_followed {
                quote!(if false { #followed.settled().enter(); #check })
            } else {
                check
            });
        }
    }

    /// Places are taken to lie apart if they part at a field, which a `Deref` on either side would belie.
    fn apart<'p>(
        &mut self,
        places: impl Iterator<Item = &'p Place>,
        others: impl Iterator<Item = &'p Place>,
    ) {
        let around = |Key { parameter, fields }: Key| {
            (0..fields.len()).map(move |depth| Key { parameter, fields: fields[..depth].to_vec() })
        };
        let others: HashSet<Key> = others.flat_map(Place::keys).flat_map(around).collect();
        for field in places.flat_map(Place::enclosing_fields) {
            let shared = |depth: &usize| field.prefix(*depth).keys().iter().all(|key| others.contains(key));
            for depth in (0..field.projections.len()).take_while(shared) {
                self.direct_field(&field.prefix(depth + 1));
            }
        }
    }
}
