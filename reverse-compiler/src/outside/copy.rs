//! Where the copy of a function stands, so that `Self`, generics and lint levels are the original's.

use crate::assemble::allowances;
use crate::conditional::gates;
use crate::names::mentions;
use crate::syntax::starts_uppercase;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{
    Attribute, Block, FnArg, GenericParam, Generics, ItemImpl, ItemTrait, Lifetime, Meta, Path,
    PathArguments, Signature, Type, parse_quote,
};

/// A suspect function, with its body instrumented.
pub struct Function<'a> {
    pub attributes: &'a [Attribute],
    pub signature: &'a Signature,
    pub body: Block,
}

impl Function<'_> {
    pub fn beside_the_original(&self) -> TokenStream {
        let (inherited, allow) = (inherited(self.attributes), allowances());
        let (signature, body) = (self.renamed(), &self.body);
        quote!(#inherited #allow #[doc(hidden)] #signature #body)
    }

    pub fn in_subtrait(&self, declaration: &ItemTrait) -> TokenStream {
        let (name, generics, copy) = (&declaration.ident, &declaration.generics, self.beside_the_original());
        let (parameters, arguments, clause) = generics.split_for_impl();
        let items = quote!(trait __Outside #parameters: #name #arguments #clause { #copy });
        self.enclosed(&declaration.attrs, items)
    }

    /// A method of a trait's `impl` goes into a trait of its own, since the type may be another crate's.
    pub fn in_impl(&self, implementation: &ItemImpl) -> TokenStream {
        let (mut generics, ty) = (implementation.generics.clone(), &implementation.self_ty);
        let copy = self.beside_the_original();
        let Some((of, _)) = &implementation.trait_ else {
            let clause = &generics.where_clause;
            return self.enclosed(&implementation.attrs, quote!(impl #generics #ty #clause { #copy }));
        };
        let (mut import, mut of) = (of.clone(), of.clone());
        for segment in &mut import.segments {
            segment.arguments = PathArguments::None;
        }
        ElidedLifetimes(&mut generics).visit_path_mut(&mut of);
        let (parameters, arguments, clause) = generics.split_for_impl();
        // Only a supertrait lets `Self::Name` resolve. It is left out where possible, since it may need bounds.
        let supertraits = names_an_associated_type(copy.clone()).then(|| {
            let sized = (!may_be_unsized(ty, &generics)).then(|| quote!(::core::marker::Sized+));
            quote!(: #sized #of)
        });
        let declaration = self.declaration(&of);
        let items = quote! {
            use #import as _;
            trait __Outside #parameters #supertraits #clause { #declaration; }
            impl #parameters __Outside #arguments for #ty #clause { #copy }
        };
        self.enclosed(&implementation.attrs, items)
    }

    fn enclosed(&self, of_block: &[Attribute], items: TokenStream) -> TokenStream {
        let conditions = gates(self.attributes);
        let (inherited, allow) = (inherited(of_block), allowances());
        quote!(#inherited #conditions #allow const _: () = { #items };)
    }

    fn renamed(&self) -> Signature {
        let ident = format_ident!("__outside_{}", self.signature.ident.unraw(), span = Span::mixed_site());
        Signature { ident, constness: None, abi: None, ..self.signature.clone() }
    }

    fn declaration(&self, of: &Path) -> Signature {
        let mut signature = self.renamed();
        for input in &mut signature.inputs {
            match input {
                FnArg::Receiver(receiver) => receiver.mutability = None,
                FnArg::Typed(parameter) => *parameter.pat = parse_quote!(_),
            }
        }
        if mentions(&signature, |word| word == "Self") {
            signature
                .generics
                .make_where_clause()
                .predicates
                .push(parse_quote!(Self: ::core::marker::Sized + #of));
        }
        signature
    }
}

/// The conditions and lint levels among a user's attributes.
fn inherited(attributes: &[Attribute]) -> TokenStream {
    let kept = attributes.iter().filter_map(|attribute| {
        let Meta::List(list) = &attribute.meta else { return None };
        let arguments = &list.tokens;
        match list.path.get_ident()?.to_string().as_str() {
            "cfg" | "allow" | "warn" | "deny" | "target_feature" => Some(quote!(#[#list])),
            "cfg_attr" if mentions(arguments, |word| word == "allow") => Some(quote!(#[#list])),
            "expect" => Some(quote!(#[allow(#arguments)])),
            "forbid" => Some(quote!(#[deny(#arguments)])),
            _ => None,
        }
    });
    kept.collect()
}

fn names_an_associated_type(tokens: TokenStream) -> bool {
    let tokens: Vec<_> = tokens.into_iter().collect();
    (0..tokens.len()).any(|at| match &tokens[at..] {
        [TokenTree::Group(group), ..] => names_an_associated_type(group.stream()),
        [TokenTree::Ident(word), TokenTree::Punct(_), TokenTree::Punct(_), TokenTree::Ident(name), ..] => {
            word == "Self" && starts_uppercase(name)
        }
        _ => false,
    })
}

fn may_be_unsized(ty: &Type, generics: &Generics) -> bool {
    match ty {
        Type::Group(group) => may_be_unsized(&group.elem, generics),
        Type::Paren(paren) => may_be_unsized(&paren.elem, generics),
        Type::Slice(_) | Type::TraitObject(_) => true,
        Type::Path(_) => {
            let clause = generics.where_clause.to_token_stream();
            mentions(&quote!(#generics #clause), |word| word == "Sized")
                || mentions(ty, |word| ["str", "Path", "OsStr", "CStr"].iter().any(|name| word == name))
        }
        _ => false,
    }
}

/// Names the lifetimes that `impl From<&str>` leaves out, as a bound must.
struct ElidedLifetimes<'a>(&'a mut Generics);

impl VisitMut for ElidedLifetimes<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = Lifetime::new(&format!("'__elided_{}", self.0.params.len()), Span::mixed_site());
            self.0.params.insert(0, GenericParam::Lifetime(syn::LifetimeParam::new(lifetime.clone())));
        }
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::FnPtr(_) => return,
            Type::Reference(reference) => {
                reference.lifetime.get_or_insert_with(|| Lifetime::new("'_", Span::mixed_site()));
            }
            _ => {}
        }
        visit_mut::visit_type_mut(self, ty);
    }

    fn visit_parenthesized_generic_arguments_mut(&mut self, _: &mut syn::ParenthesizedGenericArguments) {}
}
