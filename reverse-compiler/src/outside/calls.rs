//! Calls and paths that may reach outside the state.

use super::catalog::{self, ENVIRONMENT, Hazard, RANDOM_HASHER, SHARED, WALKS};
use super::instrument::Instrumenter;
use super::locals::Origin;
use super::order::Order;
use super::probe::{Region, warn};
use crate::syntax::{bare, starts_uppercase, variable_of};
use proc_macro2::Span;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit_mut::VisitMut;
use syn::{Expr, ExprMethodCall, Ident, Token};

type Arguments = Punctuated<Expr, Token![,]>;

impl Instrumenter<'_> {
    pub fn method_call(&mut self, expr: &mut Expr, order: &Order) {
        let Expr::MethodCall(call) = expr else { return };
        let hazard = catalog::of_method(&call.method.to_string(), call.args.len())
            .filter(|hazard| !self.is_excused(*hazard, &call.receiver));
        let Some(hazard) = hazard else { return self.link(expr, order) };
        // The warning for a thread-local stands for what its closure does with it.
        let is_thread_local = (call.method == "with" || call.method == "try_with")
            && variable_of(&call.receiver).is_some_and(starts_uppercase);
        self.visit_expr_mut(&mut call.receiver);
        for argument in &mut call.args {
            match argument {
                Expr::Closure(closure) if is_thread_local => {
                    self.closure(closure, true, Origin::Private, None)
                }
                Expr::Path(_) if is_thread_local => {}
                _ => self.visit_expr_mut(argument),
            }
        }
        self.judge_receiver(call, hazard);
    }

    /// Whether the receiver is this function's own, or has a warning already.
    fn is_excused(&self, hazard: Hazard, receiver: &Expr) -> bool {
        if let Expr::Call(call) = bare(receiver)
            && let Expr::Path(function) = bare(&call.func)
            && let [.., owner, name] = &self.declared.spell_out(&function.path)[..]
            && catalog::of_result(owner, name) == Some(hazard)
        {
            return true;
        }
        hazard == SHARED && self.locals.is_private(receiver)
    }

    pub fn judge_receiver(&mut self, call: &mut ExprMethodCall, hazard: Hazard) {
        let method = &call.method;
        let is_often_wrapped = (method == "lock" || method == "capacity") && call.turbofish.is_none();
        self.probes.judge_now(&mut call.receiver, |probes, probe| {
            let mut answer = probes.reaches(probe, hazard.kind);
            if is_often_wrapped {
                let (runtime, method) = (probes.runtime, Ident::new(&method.to_string(), Span::mixed_site()));
                let result = quote!(#runtime::probe_of({
                    use #runtime::Unwrapped as _;
                    (*#answer.then(#probe).any_place()).#method()
                }));
                let (plain, unwrapped) = (probes.is(probe, hazard.kind), probes.is(&result, "Affirmed"));
                answer = quote!(#plain.or(#answer.and(#unwrapped)));
            }
            warn(answer, hazard.warning, method.span())
        });
    }

    pub fn call(&mut self, expr: &mut Expr, order: &Order) {
        let Expr::Call(call) = expr else { return };
        let Expr::Path(function) = bare(&call.func) else {
            return syn::visit_mut::visit_expr_call_mut(self, call);
        };
        let path = self.declared.spell_out(&function.path);
        let name = path.last().map_or("", String::as_str);
        if matches!((name, call.args.len()), ("from_iter", 1) | ("extend" | "zip" | "chain", 2)) {
            return self.walking_function(expr, name, order);
        }
        self.path(&mut call.func, Some(&call.args), order);
        for argument in &mut call.args {
            // A table that is given a random hasher is no worse than any other.
            let is_hasher = name.ends_with("hasher")
                && matches!(bare(argument), Expr::Call(hasher) if hasher.args.is_empty());
            if !is_hasher {
                self.visit_expr_mut(argument);
            }
        }
    }

    /// A path that is called with `arguments`, or else is used as a value.
    pub fn path(&mut self, expr: &mut Expr, arguments: Option<&Arguments>, order: &Order) {
        let Expr::Path(written) = bare(expr) else { return };
        let Some(at) = written.path.segments.last().map(|last| last.ident.span()) else { return };
        let is_local = variable_of(expr).is_some_and(|name| self.locals.named(name).is_some());
        // A macro may want a name, and not an expression.
        if is_local || arguments.is_none() && self.probes.region == Region::UnknownMacro {
            return;
        }
        let path = self.declared.spell_out(&written.path);
        let path: Vec<&str> = path.iter().map(String::as_str).collect();
        let Some((&name, owners)) = path.split_last() else { return };
        let owner = owners.last().copied().unwrap_or_default();
        let is_own = self.declared.own_names.contains(path[0]);
        let is_of_type = written.qself.is_some() || owner.starts_with(char::is_uppercase) && owner != "Self";
        let is_inferred = self.probes.can_defer() || catalog::is_standard_type(owner);
        let is_function = arguments.is_some() || !owners.is_empty() || self.probes.can_defer();
        let runtime = self.probes.runtime;
        if self.declared.mutable_statics.contains(name) {
            self.probes.convict(expr, "mutable_static", at);
        } else if let Some(warning) = catalog::of_spelling(&path).filter(|_| !is_own) {
            self.probes.convict(expr, warning, at);
        } else if owners.is_empty() && !is_own && draws_without_a_generator(name, arguments) {
            self.probes.convict(expr, "unseeded_random", at);
        } else if ENVIRONMENT.contains(&name) && !is_of_type && is_function {
            let known = Ident::new(name, Span::mixed_site());
            self.probes.judge(expr, |probes, probe| {
                warn(probes.is(&quote!(#probe.beside(#runtime::known::#known)), "Same"), "environment", at)
            });
        } else if !is_inferred {
        } else if matches!(name, "rng" | "thread_rng") && arguments.is_some_and(Arguments::is_empty) {
            self.probes.judge(expr, |probes, probe| {
                let is_sendable = probes.is(&quote!(#probe.function().its_result()), "Sendable");
                warn(quote!(#is_sendable.not()), "unseeded_random", at)
            });
        } else if let Some(hazard) = catalog::of_result(owner, name) {
            self.probes.judge(expr, |probes, probe| {
                probes.warn_if_is(&quote!(#probe.function().its_result()), hazard, at)
            });
        } else if is_of_type && WALKS.contains(&name) {
            self.probes.judge(expr, |probes, probe| {
                order.verdict(probes.is(&quote!(#probe.function().its_result()), "HashIterator"), at)
            });
        } else if let Some(hazard) = catalog::of_associated_function(name).filter(|_| is_of_type) {
            let first = arguments.and_then(Arguments::first);
            if !first.is_some_and(|first| {
                [SHARED, RANDOM_HASHER].contains(&hazard) && self.is_excused(hazard, first)
            }) {
                self.probes.judge(expr, |probes, probe| {
                    probes.warn_if_is(&quote!(#probe.function().its_first_parameter()), hazard, at)
                });
            }
        }
    }
}

/// Whether a call has the form of one of `rand`'s functions, imported where the attribute cannot see it.
fn draws_without_a_generator(name: &str, arguments: Option<&Arguments>) -> bool {
    let Some(arguments) = arguments else { return false };
    matches!(
        (name, &arguments.iter().map(bare).collect::<Vec<_>>()[..]),
        ("random" | "random_iter", [])
            | ("random_range", [Expr::Range(_)])
            | ("random_bool", [Expr::Lit(_)])
            | ("random_ratio", [Expr::Lit(_), Expr::Lit(_)])
    )
}
