//! What `cargo reverse` shows: the generated forms of a program's functions, and what they log.
//!
//! Unlike the attribute, this sees whole crates, so it can look up the types of fields and follow calls.
//! Whatever it cannot settle stays an [`Unknown`] in the bound. Spans must come from parsing text.

mod advice;
mod bits;
mod bound;
mod calls;
mod changes;
mod containers;
mod copies;
mod listing;
mod places;
mod program;
mod report;
mod scopes;
mod sizes;
mod types;

pub use bits::{Bits, Dependence, Unknown};
pub use program::{Declaration, Program};
pub use report::{Expansion, Explanation, Function, Rule, Step};

use crate::analyse::Plan;
use crate::assemble::Assembler;
use crate::block::{BlockKind, Role};
use crate::collect::{Found, block_kind};
use crate::emit::FormKind;
use crate::options::Options;
use calls::Caller;
use places::Typed;
use proc_macro2::TokenStream;
use program::Site;
use quote::quote;
use scopes::{Meaning, Namespace, text};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Generics, Item, Meta, Token};
use types::{Setting, Ty};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FunctionId {
    site: usize,
    /// Its number in the block.
    index: usize,
}

/// A function under the attribute, as callers look it up.
struct Member<'a> {
    id: FunctionId,
    name: String,
    is_free: bool,
    setting: Setting<'a>,
}

impl Member<'_> {
    fn owner(&self) -> Option<&Ty> {
        (!self.is_free).then(|| self.setting.self_type())
    }
}

struct Explained {
    explanation: Explanation,
    costs_of_losing: Vec<Bits>,
}

/// Works out what functions log, each once.
pub struct Explainer<'a> {
    program: &'a Program,
    members: Vec<Member<'a>>,
    /// `None` while it is being worked out.
    summaries: RefCell<HashMap<FunctionId, Option<Rc<Explained>>>>,
}

impl Program {
    /// Runs the attribute on every item that has it.
    pub fn compile(&self) -> (Vec<Expansion>, Explainer<'_>) {
        let mut explainer = Explainer { program: self, members: Vec::new(), summaries: RefCell::default() };
        let expansions = (0..self.sites.len()).map(|site| explainer.expand(site)).collect();
        (expansions, explainer)
    }
}

impl Site {
    fn compile<T>(
        &self,
        finish: impl FnOnce(&mut Assembler, &Item, &Found) -> T,
    ) -> syn::Result<(T, Vec<syn::Error>)> {
        crate::nesting::check(&self.item)?;
        let (item, mut options) = (syn::parse2(self.item.clone())?, Options::parse(self.options.clone()));
        while let Ok(Options { answers, .. }) = &mut options
            && let Some(condition) = answers.open_question(&item)
        {
            answers.0.push((condition.to_string(), holds_with_all(condition)));
        }
        Ok(crate::compile(options, item, Default::default(), finish))
    }
}

/// The answer to a `cfg` if every option is set.
fn holds_with_all(condition: TokenStream) -> bool {
    match syn::parse2(condition) {
        Ok(Meta::List(list)) => {
            let parts =
                list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).unwrap_or_default();
            let mut holds = parts.iter().map(|part| holds_with_all(quote!(#part)));
            match list.path.get_ident().map(text).as_deref() {
                Some("all") => holds.all(|holds| holds),
                name => holds.any(|holds| holds) != (name == Some("not")),
            }
        }
        _ => true,
    }
}

/// Where functions stand.
#[derive(Clone)]
struct Position<'a, 'i> {
    site: usize,
    setting: Setting<'a>,
    /// Their `impl` or trait.
    around: Option<&'i Item>,
}

impl<'a> Explainer<'a> {
    /// What a function logs.
    pub fn explain(&self, function: &Function) -> Explanation {
        self.summary(function.id, None).expect("no function is being worked out").explanation.clone()
    }

    fn expand(&mut self, id: usize) -> Expansion {
        let site = &self.program.sites[id];
        let at = Position {
            site: id,
            setting: Setting::new(self.program, site.module),
            around: site.around.as_ref(),
        };
        let compiled = site.compile(|assembler, item, found| {
            (self.functions(assembler, item, found, at), assembler.item(item, found))
        });
        let ((functions, everything), errors) =
            compiled.unwrap_or_else(|error| (Default::default(), vec![error]));
        Expansion { file: site.file, everything, functions, errors }
    }

    fn functions(
        &mut self,
        assembler: &Assembler,
        item: &Item,
        found: &Found,
        at: Position<'a, '_>,
    ) -> Vec<Function> {
        match (item, found) {
            (_, Found::Function(index)) => {
                Vec::from_iter(self.function(assembler, *index, Some((&Generics::default(), &[])), &at))
            }
            (_, Found::Functions(all)) => {
                let outer = match item {
                    Item::Impl(written) if block_kind(written) != BlockKind::Process => {
                        Some((&written.generics, &all[..]))
                    }
                    _ => None,
                };
                let at = Position { around: Some(item), ..at };
                all.iter().filter_map(|&index| self.function(assembler, index, outer, &at)).collect()
            }
            (Item::Mod(module), Found::Module(found)) => {
                let mut at = at;
                if let Some(Meaning::Module(inner)) =
                    self.program.scopes.member(at.setting.module, &text(&module.ident), Namespace::Types)
                {
                    at.setting.module = inner;
                }
                let items = module.content.iter().flat_map(|(_, items)| items).zip(found);
                items.flat_map(|(item, found)| self.functions(assembler, item, found, at.clone())).collect()
            }
            _ => Vec::new(),
        }
    }

    fn function(
        &mut self,
        assembler: &Assembler,
        index: usize,
        outer: Option<(&Generics, &[usize])>,
        at: &Position<'a, '_>,
    ) -> Option<Function> {
        let (plan, written) = (assembler.plans[index].as_ref()?, &assembler.written[index]);
        let (setting, owner, head) = owner(at.setting.clone(), at.around);
        let (id, name) = (FunctionId { site: at.site, index }, text(&written.signature.ident));
        let scopes = &self.program.scopes;
        let modules =
            scopes.outwards(setting.module).filter_map(|module| scopes.modules[module].name.clone());
        let mut path: Vec<_> = modules.filter(|name| !name.is_empty()).collect();
        path.reverse();
        path.extend(owner.into_iter().chain([name.clone()]));
        let setting = setting.with_generics(&written.signature.generics, &[]);
        self.members.push(Member { id, name, is_free: at.around.is_none(), setting: setting.clone() });

        let body = written.body.as_ref().filter(|_| plan.function.role == Role::Reversible)?;
        let declares_trait = matches!(at.around, Some(Item::Trait(_)));
        let typed = Typed { plan, setting };
        let only_read = plan.body.perhaps.iter().copied().filter(|&point| typed.only_reads(point)).collect();
        let folded = crate::emit::Setting {
            only_read,
            tape: quote!(Tape),
            declares_trait,
            folded: true,
            ..Default::default()
        };
        let forms = assembler.forms(index, outer, folded);
        let [forward, inverse] = [FormKind::Forward, FormKind::Inverse].map(|kind| {
            let forms = forms.iter().filter(|form| form.kind == kind);
            forms.map(|form| listing::function(form, plan, body)).collect()
        });
        let lines = written.signature.span().start().line..=body.brace_token.span.close().end().line;
        Some(Function { id, path, head, lines, body: body.brace_token.span.open().start(), forward, inverse })
    }

    /// `plans` are those of the function's block, if they are at hand. It gives `None` within the function itself.
    fn summary(&self, id: FunctionId, plans: Option<&[Option<Plan>]>) -> Option<Rc<Explained>> {
        if let Some(known) = self.summaries.borrow().get(&id) {
            return known.clone();
        }
        let Some(plans) = plans else {
            let site = &self.program.sites[id.site];
            return site.compile(|assembler, _, _| self.summary(id, Some(assembler.plans))).ok()?.0;
        };
        self.summaries.borrow_mut().insert(id, None);
        let setting = self.members.iter().find(|member| member.id == id)?.setting.clone();
        let typed = Typed { plan: plans[id.index].as_ref()?, setting };
        let explanation = Caller { explainer: self, typed: &typed, id, plans }.explain();
        let summary = Some(Rc::new(Explained { explanation, costs_of_losing: typed.costs_of_losing() }));
        self.summaries.borrow_mut().insert(id, summary.clone());
        summary
    }
}

/// The setting inside an `impl` or trait, the name of its type, and its head.
fn owner<'a>(
    setting: Setting<'a>,
    around: Option<&Item>,
) -> (Setting<'a>, Option<String>, Option<TokenStream>) {
    match around {
        Some(Item::Impl(written @ syn::ItemImpl { generics, self_ty, .. })) => {
            let name = crate::signature::last_segment(self_ty)
                .map_or_else(|| types::spelling(self_ty), |last| text(&last.ident));
            let (of, clause) = (written.trait_.iter().map(|(path, _)| path), &generics.where_clause);
            (setting.within(written), Some(name), Some(quote!(impl #generics #(#of for)* #self_ty #clause)))
        }
        Some(Item::Trait(syn::ItemTrait { ident, generics, .. })) => {
            let setting = setting.with_generics(generics, &[]).with_self(Ty::UNKNOWN);
            (setting, Some(text(ident)), Some(quote!(trait #ident #generics)))
        }
        _ => (setting, None, None),
    }
}
