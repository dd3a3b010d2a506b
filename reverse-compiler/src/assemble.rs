//! Putting the generated functions beside the user's.

use crate::analyse::Plan;
use crate::block::{BlockKind, Role};
use crate::bounds::{bounds_of_impl, implied_bounds};
use crate::collect::{Found, Written, block_kind};
use crate::conditional::gates;
use crate::emit::{Emitter, Form, FormKind, Setting, fallbacks};
use crate::grouping::restored;
use crate::link::{linked_impl, trait_macro};
use crate::names::{Names, Runtime, mentions};
use crate::polling::{may_recurse, poll, polled};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Attribute, Generics, Ident, ImplItem, Item, ItemImpl, ItemTrait, TraitItem};

/// A trait's own methods are generated in every `impl` of it, so one without the attribute must not compile.
const MARKER: &str = "put_the_reversible_attribute_on_this_impl";

pub struct Assembler<'a> {
    pub plans: &'a [Option<Plan<'a>>],
    pub written: &'a [Written],
    /// Whether each plan is of the function's real body.
    pub real: &'a [bool],
    pub runtime: &'a Runtime,
    pub names: Names,
}

impl Assembler<'_> {
    pub fn item(&mut self, item: &Item, found: &Found) -> TokenStream {
        match (item, found) {
            (_, Found::Function(id)) => {
                let (written, generated) = (self.as_written(item, *id), self.function(*id));
                quote!(#written #generated)
            }
            (Item::Impl(implementation), Found::Functions(ids)) => self.implementation(implementation, ids),
            (Item::Trait(declaration), Found::Functions(ids)) => self.declaration(declaration, ids),
            (Item::Mod(module), Found::Module(found)) => {
                let mut module = module.clone();
                for (item, found) in module.content.iter_mut().flat_map(|(_, items)| items).zip(found) {
                    *item = Item::Verbatim(self.item(item, found));
                }
                module.into_token_stream()
            }
            _ => item.to_token_stream(),
        }
    }

    fn as_written(&self, function: &impl ToTokens, id: usize) -> TokenStream {
        let Written { signature, body, original, attributes, .. } = &self.written[id];
        let has_inner_attributes =
            attributes.iter().any(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)));
        if let (Some(plan), Some(body)) = (&self.plans[id], body)
            && !plan.function.signature.has_state()
            && plan.function.options.inverse.is_none()
            && signature.constness.is_none()
            && !has_inner_attributes
            && let Some(polled) = polled(
                function,
                body,
                original.as_ref(),
                may_recurse(plan.block, id, body),
                &poll(&self.runtime.path),
            )
        {
            return polled;
        }
        match original {
            Some(body) => restored(function, body),
            None => function.to_token_stream(),
        }
    }

    fn roles(&self, ids: &[usize]) -> Vec<(&Written, Role)> {
        let role = |id: usize| self.plans[id].as_ref().map_or(Role::Skipped, |plan| plan.function.role);
        ids.iter().map(|&id| (&self.written[id], role(id))).collect()
    }

    /// `outer`: the generics of the `impl`, and its functions, if bounds may be added.
    pub fn forms(&self, id: usize, outer: Option<(&Generics, &[usize])>, setting: Setting) -> Vec<Form> {
        let Some(plan) = &self.plans[id] else { return Vec::new() };
        let bounds = match outer.filter(|_| plan.function.role == Role::Reversible) {
            Some((generics, ids)) => {
                implied_bounds(plan, generics, ids.iter().filter_map(|&id| self.plans[id].as_ref()))
            }
            None => Vec::new(),
        };
        let only_reads = plan.function.role == Role::Reading;
        let bodiless = !self.real[id] && !only_reads;
        let setting = Setting { bounds, bodiless, ..setting };
        Emitter { plan, runtime: self.runtime, setting: &setting }.forms()
    }

    fn setting(&self) -> Setting {
        let runtime = &self.runtime.path;
        Setting { tape: quote!(#runtime::Tape), ..Setting::default() }
    }

    /// What generated code needs in scope.
    fn prelude(&self, ids: &[usize]) -> TokenStream {
        let Runtime { path, apply, undo, proof } = self.runtime;
        let modules = [("apply", apply), ("undo", undo), ("proof", proof)].map(|(module, alias)| {
            match alias == module {
                true => quote!(#alias),
                false => {
                    let module = Ident::new(module, alias.span());
                    quote!(#module as #alias)
                }
            }
        });
        let expected =
            ids.iter().filter_map(|&id| self.plans[id].as_ref()).flat_map(|plan| &plan.body.expected);
        let fallbacks = fallbacks(expected, self.runtime);
        quote!(use #path::__private::{#(#modules,)* methods::*}; #fallbacks)
    }

    /// `prelude` goes inside the body. `visible`: it may have the function's visibility.
    fn print(&self, id: usize, form: &Form, prelude: &TokenStream, visible: bool) -> TokenStream {
        let (written, Form { signature, body, .. }) = (&self.written[id], form);
        let named = |name: &'static str| {
            written.attributes.iter().filter(move |attribute| attribute.path().is_ident(name))
        };
        let (cfgs, name) = (gates(&written.attributes), &written.signature.ident);
        let (text, inline) = match form.kind {
            FormKind::Forward => (
                Some(format!(" Does what `{name}` does, and logs on the tape what it takes to undo that.")),
                true,
            ),
            FormKind::Inverse => (
                Some(format!(" Undoes the newest call of `{name}_forward`, given the same arguments.")),
                true,
            ),
            kind => (None, kind != FormKind::Unwinder),
        };
        let docs = text.map_or_else(|| quote!(#[doc(hidden)]), |text| quote!(#[doc = #text]));
        let has_body = written.body.is_some()
            || matches!(form.kind, FormKind::Proof | FormKind::Marker)
            || self.plans[id].as_ref().is_some_and(|plan| plan.function.role == Role::Reading);
        let hint = match named("inline").next() {
            _ if !has_body => quote!(),
            _ if form.kind == FormKind::Proof => quote!(#[inline(always)]),
            Some(own) if inline => quote!(#own),
            _ if inline => quote!(#[inline]),
            _ => quote!(#[inline(never)]),
        };
        let is_called_from_outside = !matches!(form.kind, FormKind::Unwinder | FormKind::Proof);
        let visibility = (visible && is_called_from_outside).then_some(&written.visibility);
        // The warnings about copies come from the proof.
        let silence = (form.kind != FormKind::Proof).then(|| quote!(#[allow(warnings, deprecated)]));
        let (allow, accepted) = (allowances(), accepted_warnings(&written.attributes));
        let body = if has_body { quote!({ #prelude #body }) } else { quote!(;) };
        quote!(#cfgs #docs #hint #allow #accepted #silence #visibility #signature #body)
    }

    fn function(&mut self, id: usize) -> TokenStream {
        let forms = self.forms(id, Some((&Generics::default(), &[])), self.setting());
        let prelude = self.prelude(&[id]);
        let is_free = self.plans[id].as_ref().is_some_and(|plan| plan.function.block_kind().is_none());
        let (glue, own): (Vec<_>, Vec<_>) =
            forms.iter().partition(|form| is_free && form.kind == FormKind::Glue);
        let [glue, own] = [glue, own].map(|forms| {
            forms.into_iter().map(|form| self.print(id, form, &prelude, true)).collect::<TokenStream>()
        });
        if glue.is_empty() {
            return own;
        }
        let Written { attributes, visibility, signature, .. } = &self.written[id];
        let cfgs = gates(attributes);
        let (name, allow) = (&signature.ident, allowances());
        quote! {
            #own
            #cfgs #[doc(hidden)] #allow #visibility struct #name {}
            #cfgs #allow impl #name { #glue }
        }
    }

    fn implementation(&mut self, written: &ItemImpl, ids: &[usize]) -> TokenStream {
        let (place, runtime) = (block_kind(written), self.runtime.path.clone());
        let tape = self.names.fresh("Tape");
        let outer = (place != BlockKind::Process).then_some((&written.generics, ids));
        let forms = |this: &Self, outer, is_linked: bool| -> Vec<(usize, Form)> {
            let implements = written.trait_.as_ref().map(|(path, _)| (path.clone(), is_linked));
            let setting = Setting { tape: quote!(#tape), implements, ..Setting::default() };
            ids.iter()
                .flat_map(|&id| {
                    this.forms(id, outer, setting.clone()).into_iter().map(move |form| (id, form))
                })
                .collect()
        };
        let mut bounded = written.clone();
        bounded
            .generics
            .make_where_clause()
            .predicates
            .extend(bounds_of_impl(written, ids.iter().filter_map(|&id| self.plans[id].as_ref())));
        let mut kept = written.clone();
        for (item, &id) in kept.items.iter_mut().filter(|item| matches!(item, ImplItem::Fn(_))).zip(ids) {
            *item = ImplItem::Verbatim(self.as_written(item, id));
        }
        let unbound = forms(self, outer, false);
        if unbound.is_empty() && place != BlockKind::Trait {
            return kept.into_token_stream();
        }
        let (prelude, none) = (self.prelude(ids), TokenStream::new());
        let is_declared = |form: &Form| {
            place == BlockKind::Process && matches!(form.kind, FormKind::Forward | FormKind::Inverse)
        };
        let extended = |forms: &mut dyn Iterator<Item = TokenStream>| {
            let mut extended = ItemImpl { generics: bounded.generics.clone(), ..kept.clone() };
            extended.items.extend(forms.map(ImplItem::Verbatim));
            extended
        };
        let inherent = unbound.iter().filter(|(_, form)| !is_declared(form)).map(|(id, form)| {
            let is_public =
                place == BlockKind::Trait && !matches!(form.kind, FormKind::Unwinder | FormKind::Proof);
            with_visibility(self.print(*id, form, &none, true), is_public)
        });
        let inherent = if unbound.is_empty() {
            quote!()
        } else {
            inherent_impl(if place == BlockKind::Process { &bounded } else { written }, inherent.collect())
        };
        let (cfgs, accepted) = (gates(&written.attrs), accepted_warnings(&written.attrs));
        let (outside, inside) = match place {
            BlockKind::Inherent => (kept.to_token_stream(), inherent),
            BlockKind::Process => {
                let abandonable = unbound.iter().any(|(_, form)| is_declared(form)).then(|| {
                    quote!(
                        #[inline(always)]
                        fn __can_be_abandoned(&self) -> ::core::primitive::bool {
                            true
                        }
                    )
                });
                let process = extended(
                    &mut unbound
                        .iter()
                        .filter(|(_, form)| is_declared(form))
                        .map(|(id, form)| self.print(*id, form, &none, false))
                        .chain(abandonable),
                );
                (quote!(), quote!(#process #inherent))
            }
            BlockKind::Trait => {
                let declared = forms(self, None, true);
                let changes = |id: usize| {
                    self.plans[id].as_ref().is_some_and(|plan| plan.function.role == Role::Reversible)
                };
                let marker = Ident::new(MARKER, proc_macro2::Span::call_site());
                let declared = declared
                    .iter()
                    .filter(|(id, _)| changes(*id))
                    .map(|(id, form)| self.print(*id, form, &none, false));
                let linked = extended(&mut declared.chain([quote!(fn #marker(&self) {})]));
                let link = self.names.fresh("Link");
                let both = [linked.into_token_stream(), quote!(#kept #inherent)];
                (quote!(), linked_impl(&bounded, &self.roles(ids), both, (&link, &runtime)))
            }
        };
        let import = if tape == "Tape" { quote!(#tape) } else { quote!(Tape as #tape) };
        quote! {
            #outside
            #cfgs #accepted #[allow(unused_imports, clippy::wildcard_imports)]
            const _: () = { use #runtime::#import; #prelude #inside };
        }
    }

    fn declaration(&mut self, written: &ItemTrait, ids: &[usize]) -> TokenStream {
        let mut declaration = written.clone();
        for (item, &id) in
            declaration.items.iter_mut().filter(|item| matches!(item, TraitItem::Fn(_))).zip(ids)
        {
            *item = TraitItem::Verbatim(self.as_written(item, id));
        }
        for &id in ids {
            let prelude = self.prelude(&[id]);
            let forms = self.forms(
                id,
                None,
                Setting {
                    declares_trait: true,
                    is_generic_trait: written.generics.type_params().next().is_some(),
                    ..self.setting()
                },
            );
            declaration
                .items
                .extend(forms.iter().map(|form| TraitItem::Verbatim(self.print(id, form, &prelude, false))));
        }
        if !ids
            .iter()
            .any(|&id| self.plans[id].as_ref().is_some_and(|plan| plan.function.role == Role::Reversible))
        {
            return declaration.into_token_stream();
        }
        let marker = Ident::new(MARKER, proc_macro2::Span::call_site());
        declaration
            .items
            .push(TraitItem::Verbatim(quote!(#[doc(hidden)] #[allow(dead_code)] fn #marker(&self);)));
        let link = trait_macro(written, self.roles(ids).into_iter());
        quote!(#declaration #link)
    }
}

/// Whatever rustc or clippy has to say, it says of the user's own function already. Allowing `warnings`
/// would take ours away too.
pub fn allowances() -> TokenStream {
    quote! {
        #[allow(
            unused, nonstandard_style, unreachable_pub, missing_docs,
            missing_debug_implementations, irrefutable_let_patterns, overflowing_literals,
            private_interfaces, private_bounds, mismatched_lifetime_syntaxes,
            unfulfilled_lint_expectations, non_local_definitions, static_mut_refs,
            clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction
        )]
    }
}

/// The warnings about copies come from generated code, which the user's `allow` does not cover by itself.
fn accepted_warnings(attributes: &[Attribute]) -> Option<TokenStream> {
    let allows = |attribute: &Attribute| {
        attribute.path().is_ident("allow") && mentions(attribute, |lint| lint == "deprecated")
    };
    attributes.iter().any(allows).then(|| quote!(#[allow(deprecated)]))
}

/// A method of a trait is as visible as the trait.
fn with_visibility(function: TokenStream, public: bool) -> TokenStream {
    let mut pending = public;
    let marked = function.into_iter().flat_map(|token| {
        let is_start =
            matches!(&token, TokenTree::Ident(word) if word == "fn") && std::mem::take(&mut pending);
        if is_start { quote!(pub #token) } else { token.into_token_stream() }
    });
    marked.collect()
}

fn inherent_impl(written: &ItemImpl, mut functions: TokenStream) -> TokenStream {
    if let Some((path, _)) = &written.trait_ {
        let types = written
            .items
            .iter()
            .filter_map(|item| if let ImplItem::Type(ty) = item { Some(&ty.ident) } else { None });
        functions = qualify(functions, &types.collect::<Vec<_>>(), path);
    }
    let (generics, ty, clause, allow) =
        (&written.generics, &written.self_ty, &written.generics.where_clause, allowances());
    quote!(#allow impl #generics #ty #clause { #functions })
}

/// Outside the trait's `impl`, `Self::Event` must name the trait.
fn qualify(tokens: TokenStream, types: &[&Ident], of: &syn::Path) -> TokenStream {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let qualified =
        tokens.iter().enumerate().map(|(at, token)| match (token, tokens.get(at + 1), tokens.get(at + 3)) {
            (TokenTree::Ident(word), Some(TokenTree::Punct(colon)), Some(TokenTree::Ident(name)))
                if word == "Self" && colon.as_char() == ':' && types.contains(&name) =>
            {
                quote!(<#word as #of>)
            }
            (TokenTree::Group(group), ..) if !types.is_empty() => {
                let mut qualified = Group::new(group.delimiter(), qualify(group.stream(), types, of));
                qualified.set_span(group.span());
                qualified.into_token_stream()
            }
            _ => token.to_token_stream(),
        });
    qualified.collect()
}
