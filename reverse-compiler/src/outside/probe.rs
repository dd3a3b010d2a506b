//! The code that asks rustc for the type of an expression, and warns by the answer.
//!
//! A question about a type that is not inferred yet could pick an `impl` that later proves wrong, which would
//! be an error. So only a method's receiver, whose type must be known, is asked about on the spot. Other
//! probes are declared at the start of the function, and questioned at its end.

use super::catalog::Hazard;
use super::shapes::root;
use crate::syntax::{bare, is_place, starts_uppercase, variable_of};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Block, Expr, Ident, Stmt};

/// How many pointers may lie between a receiver and the type that has the method.
const MAX_DEREFS: usize = 6;

/// Where in a function the instrumenter is.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Region {
    Body,
    /// In a closure that may become a function pointer, and so must capture no probe.
    BareClosure,
    /// In the arguments of a macro that may drop or repeat them.
    UnknownMacro,
}

pub struct Probes<'a> {
    pub runtime: &'a TokenStream,
    pub region: Region,
    /// The `cfg` attributes around the current expression.
    pub conditions: Vec<TokenStream>,
    /// How many places have been instrumented.
    pub count: usize,
    named: usize,
    declarations: TokenStream,
    verdicts: TokenStream,
}

impl<'a> Probes<'a> {
    pub fn new(runtime: &'a TokenStream) -> Self {
        let (declarations, verdicts) = Default::default();
        Self {
            runtime,
            region: Region::Body,
            conditions: Vec::new(),
            count: 0,
            named: 0,
            declarations,
            verdicts,
        }
    }

    pub fn can_defer(&self) -> bool {
        self.region == Region::Body
    }

    /// Turns an instrumented body into that of the copy.
    pub fn finish(self, body: &mut Block) {
        let Self { runtime, declarations, verdicts, .. } = self;
        let code = quote!(#runtime::never(); #declarations return #body; #verdicts #runtime::never());
        body.stmts = vec![Stmt::Expr(Expr::Verbatim(code), None)];
    }

    /// Gives a probe with the type of `expr`, to be questioned at the end of the function.
    pub fn observe(&mut self, expr: &mut Expr) -> TokenStream {
        let probe = self.reserve();
        self.attach(&probe, expr);
        probe
    }

    /// Names a probe, which must be attached if anything asks about it.
    pub fn reserve(&mut self) -> TokenStream {
        self.named += 1;
        let name = format_ident!("__probe_{}", self.named, span = Span::mixed_site());
        quote!(#name)
    }

    pub fn attach(&mut self, probe: &TokenStream, expr: &mut Expr) {
        let (runtime, conditions) = (self.runtime, &self.conditions);
        self.declarations.extend(quote!(#(#conditions)* let #probe = #runtime::probe();));
        let pointer = (is_place(expr) || matches!(expr, Expr::Macro(_))).then(|| pointer_to(expr));
        *expr = Expr::Verbatim(match pointer {
            Some(pointer) => quote!((*#probe.place(#pointer))),
            None => quote!(#probe.value(#expr)),
        });
        self.count += 1;
    }

    /// Runs `verdict` on the type of `expr` as late as can be. Call it only where [`Self::can_defer`], or for a
    /// type that is surely known.
    pub fn judge(&mut self, expr: &mut Expr, verdict: impl FnOnce(&Self, &TokenStream) -> TokenStream) {
        if !self.can_defer() {
            return self.judge_now(expr, verdict);
        }
        let probe = self.observe(expr);
        let (verdict, conditions) = (verdict(self, &probe), &self.conditions);
        self.verdicts.extend(quote!(#(#conditions)* { #verdict }));
    }

    pub fn judge_now(&mut self, expr: &mut Expr, verdict: impl FnOnce(&Self, &TokenStream) -> TokenStream) {
        let (probe, runtime, pointer) = (self.reserve(), self.runtime, pointer_to(expr));
        self.count += 1;
        let (verdict, place) = (verdict(self, &probe), Ident::new("place", Span::mixed_site()));
        // The macro may put its argument into a closure, whose borrows would be checked.
        let never = (self.region == Region::UnknownMacro).then(|| quote!(#runtime::never();));
        *expr = Expr::Verbatim(quote! {
            (*{ #never let #probe = #runtime::probe(); let #place = #probe.place(#pointer); #verdict #place })
        });
    }

    /// Warns whatever the types are.
    pub fn convict(&mut self, expr: &mut Expr, warning: &str, at: Span) {
        let runtime = self.runtime;
        self.judge(expr, |_, _| warn(quote!(#runtime::Yes), warning, at));
    }

    /// Whether the probe's type is of a kind.
    pub fn is(&self, probe: &TokenStream, kind: &str) -> TokenStream {
        self.question(probe, kind, 0)
    }

    /// Whether it is, or derefs to one that is.
    pub fn reaches(&self, probe: &TokenStream, kind: &str) -> TokenStream {
        self.question(probe, kind, MAX_DEREFS)
    }

    pub fn warn_if_is(&self, probe: &TokenStream, hazard: Hazard, at: Span) -> TokenStream {
        warn(self.is(probe, hazard.kind), hazard.warning, at)
    }

    fn question(&self, probe: &TokenStream, kind: &str, derefs: usize) -> TokenStream {
        let (runtime, kind) = (self.runtime, Ident::new(kind, Span::mixed_site()));
        let steps = std::iter::repeat_n(quote!(.or_its_target()), derefs);
        quote!(#probe.ask(#runtime::kind::#kind) #(#steps)* .is_of_the_kind())
    }
}

/// The statement that warns at the user's token if the answer is yes.
pub fn warn(answer: TokenStream, warning: &str, at: Span) -> TokenStream {
    let warning = Ident::new(warning, at);
    quote!(#answer.#warning();)
}

/// A field may be packed, and then cannot be borrowed. A temporary can only be borrowed.
fn pointer_to(expr: &Expr) -> TokenStream {
    let mut owner = bare(expr);
    while let Expr::Field(field) = owner {
        owner = bare(&field.base);
    }
    let is_stored = is_place(owner)
        && (!matches!(owner, Expr::Path(_))
            || variable_of(root(owner)).is_some_and(|name| !starts_uppercase(name)));
    if is_stored && matches!(bare(expr), Expr::Field(_)) {
        quote!(&raw const #expr)
    } else {
        quote!(&(#expr))
    }
}
