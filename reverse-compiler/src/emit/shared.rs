//! The proof that nothing changes behind a `&`: what a function uses of its state is `Sync`.

use super::Emitter;
use super::place::Path;
use super::proof::Checks;
use crate::ir::{Base, Place};
use crate::names::{generated_at, suffixed};
use crate::signature::bare;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use std::collections::HashSet;
use syn::{Ident, Type};

impl Checks<'_> {
    pub(super) fn shared_state(&mut self) {
        let Emitter { plan, .. } = self.emitter;
        let mut seen = HashSet::new();
        for (place, helper) in &plan.body.mentioned {
            let (places, helper) = match (&place.base, helper) {
                (Base::Parameter(_), Some(helper)) => (vec![place.clone()], Some(helper)),
                _ => (place.enclosing_fields(), None),
            };
            for place in places {
                if seen.insert((place.name(&plan.function.signature.parameters), helper))
                    && let Some(check) = self.is_sync(&place, helper)
                {
                    self.in_scope(check);
                }
            }
        }
    }

    /// An annotated `helper` that takes the place as `&mut self` answers for it in a proof of its own.
    fn is_sync(&mut self, place: &Place, helper: Option<&Ident>) -> Option<TokenStream> {
        let Emitter { plan, runtime, setting } = self.emitter;
        let Base::Parameter(index) = place.base else { return None };
        let (parameter, at) = (&plan.function.signature.parameters[index], place.span);
        // Behind a trait, state is reached only through methods, and each `impl` answers for its type.
        let is_object = matches!(parameter.pointee().map(bare), Some(Type::TraitObject(_)));
        if is_object || parameter.is_receiver() && setting.declares_trait {
            return None;
        }
        let ((steps, path), whole) = (self.steps(place, None), Path::behind(&parameter.name).place());
        let (place, type_of, receiver) =
            (path.place(), runtime.proof("type_of", at), runtime.apply("receiver", at));
        let marker = helper.map(|helper| suffixed(helper, "__receiver")).into_iter();
        let unless = marker.map(
            |marker| quote!(.and(#type_of(&#receiver!(#place, #marker).#marker()).followed().opposite())),
        );
        let used = Ident::new("used", generated_at(at));
        Some(
            quote_spanned!(generated_at(at)=> { #steps let #used = &#place; #type_of(&#whole).shareable() #(#unless)* .shares(#used); }),
        )
    }
}
