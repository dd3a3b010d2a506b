//! The forms as `cargo reverse` shows them: without what only a panic needs, and with the user's aliases.

use super::Emitter;
use super::place::{Path, Writer};
use crate::ir::{Action, Hole, LoopId, Place, PointId, Projection};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use std::collections::BTreeSet;
use std::rc::Rc;
use syn::parse::Parser;
use syn::visit_mut::VisitMut;
use syn::{Block, Ident};

impl Emitter<'_> {
    /// The points that a landing tells apart by the step number.
    fn tested_steps(&self) -> BTreeSet<PointId> {
        let body = self.plan.body;
        let actions = body.holes.iter().flat_map(|hole| match hole {
            Hole::Around { before, after, .. } => before.iter().chain(after).collect(),
            _ => Vec::new(),
        });
        let landings = actions.chain(&body.ending).filter_map(|action| match action {
            Action::Edge { from, .. } => {
                Some(BTreeSet::from_iter(from.iter().map(|&point| body.flow.real(point))))
            }
            _ => None,
        });
        landings.filter(|from| from.len() > 1).flatten().collect()
    }

    pub(super) fn records_step(&self, point: PointId) -> bool {
        !self.setting.folded || self.tested_steps().contains(&point)
    }

    pub(super) fn counts_passes(&self, id: LoopId) -> bool {
        !self.setting.folded || !self.plan.loops[id].fixed
    }

    /// `afterwards` runs on each way out of the code.
    pub(super) fn folded_body(&self, code: TokenStream, afterwards: TokenStream) -> TokenStream {
        let (body, output) = (self.plan.body, &self.plan.function.signature.output);
        let (step, result) = (&body.variables.step, &body.variables.result);
        let step = (!self.tested_steps().is_empty()).then(|| quote!(let mut #step = 0;));
        let loops = body.flow.repeating_loops().filter(|&id| self.counts_passes(id));
        let counters = loops.map(|id| &body.flow.loops[id].counter);
        let once = self.runtime.apply("once", proc_macro2::Span::call_site());
        let run = match output {
            _ if afterwards.is_empty() => code,
            None => quote!(#once(|| { #code }); #afterwards),
            Some(_) => quote!(let #result = #once(|| { #code }); #afterwards #result),
        };
        quote!(#step #(let mut #counters = 0;)* #run)
    }

    /// The body of an inverse with the user's names.
    pub(super) fn tidied(&self, code: TokenStream) -> TokenStream {
        let Ok(stmts) = Block::parse_within.parse2(code.clone()) else { return code };
        let renamed =
            self.plan.body.aliases.iter().filter_map(|(alias, place)| match &**place.projections.last()? {
                Projection::Binding { .. } => None,
                last => Some((last.variable()?, alias)),
            });
        let mut block = Block { brace_token: Default::default(), stmts };
        Aliases(renamed.collect()).visit_block_mut(&mut block);
        block.stmts.iter().map(ToTokens::to_token_stream).collect()
    }
}

/// Each generated name with the user's.
struct Aliases<'a>(Vec<(&'a Ident, &'a Ident)>);

impl VisitMut for Aliases<'_> {
    fn visit_ident_mut(&mut self, name: &mut Ident) {
        if let Some((_, alias)) = self.0.iter().find(|(generated, _)| *generated == name) {
            *name = Ident::new(&alias.to_string().replace("r#", "r_"), name.span());
        }
    }

    fn visit_member_mut(&mut self, _: &mut syn::Member) {}
}

impl Writer<'_> {
    /// The last alias of an element on the way to a place, with the number of projections that it stands for.
    pub(super) fn named_prefix(&mut self, place: &Place) -> Option<(Path, usize)> {
        let since =
            place.projections.iter().rposition(|step| step.variable().is_some()).map_or(0, |at| at + 1);
        let is_on_the_way = |alias: &Place| {
            let own = &alias.projections;
            own.len() <= place.projections.len()
                && own.iter().zip(&place.projections).all(|(one, other)| Rc::ptr_eq(one, other))
                && own.iter().skip(since).any(|step| step.locator().is_some())
        };
        let aliases = self.emitter.plan.body.aliases.iter().filter(|(_, alias)| is_on_the_way(alias));
        let (name, alias) = aliases.min_by_key(|(_, alias)| alias.projections.len())?;
        let borrowed = self.unnamed_path(alias).borrowed();
        self.lets.extend(quote!(let #name = #borrowed;));
        Some((Path::behind(name), alias.projections.len()))
    }
}
