//! Places and formulas as the inverse writes them.

use super::Emitter;
use crate::ir::{Base, Formula, Matched, Place, PointId, Projection, Term};
use crate::names::generated_at;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Pat, parse_quote};

/// A place, built up projection by projection.
#[derive(Clone)]
pub(super) enum Path {
    /// The place behind a variable that holds a reference. `whole`: it may hold a pair of them instead.
    Behind {
        variable: Ident,
        whole: bool,
    },
    Plain(TokenStream),
    Dereferenced(TokenStream),
}

impl Path {
    pub fn behind(variable: &Ident) -> Self {
        Self::Behind { variable: variable.clone(), whole: false }
    }

    pub fn place(&self) -> TokenStream {
        match self {
            Self::Behind { variable, .. } => quote_spanned!(generated_at(variable.span())=> *#variable),
            Self::Plain(place) | Self::Dereferenced(place) => place.clone(),
        }
    }

    /// What a field or an index is applied to.
    pub fn base(&self) -> TokenStream {
        match self {
            Self::Behind { variable, .. } => variable.to_token_stream(),
            Self::Plain(place) => place.clone(),
            Self::Dereferenced(place) => quote!((#place)),
        }
    }

    pub fn borrowed(&self) -> TokenStream {
        match self {
            Self::Behind { variable, whole: true } => variable.to_token_stream(),
            other => {
                let place = other.place();
                quote!(&mut #place)
            }
        }
    }

    /// As an argument, where a reference is reborrowed without being told to.
    pub fn argument(&self) -> TokenStream {
        if matches!(self, Self::Behind { .. }) { self.base() } else { self.borrowed() }
    }

    pub fn then(self, projection: &Projection, index: impl FnOnce() -> TokenStream) -> Self {
        let base = self.base();
        match projection {
            Projection::Field(member) => Self::Plain(quote!(#base.#member)),
            Projection::Deref => {
                let place = self.place();
                Self::Dereferenced(quote!(*#place))
            }
            Projection::Index(_) | Projection::Slice(..) => {
                let index = index();
                Self::Plain(quote!(#base[#index]))
            }
            other => match other.variable() {
                Some(variable) => Self::Behind {
                    variable: variable.clone(),
                    whole: matches!(other, Projection::Item { .. } | Projection::Part { .. }),
                },
                None => self,
            },
        }
    }
}

/// Writes what the inverse evaluates at one point, and collects the `let`s that must come before.
pub(super) struct Writer<'a> {
    pub emitter: Emitter<'a>,
    pub point: PointId,
    pub lets: TokenStream,
    bound: Vec<Ident>,
}

impl<'a> Writer<'a> {
    pub fn new(emitter: Emitter<'a>, point: PointId) -> Self {
        Self { emitter, point, lets: TokenStream::new(), bound: Vec::new() }
    }

    /// For a block inside this one.
    pub fn nested(&self) -> Self {
        Self { bound: self.bound.clone(), ..Self::new(self.emitter, self.point) }
    }

    pub fn path(&mut self, place: &Place) -> Path {
        match self.emitter.setting.folded.then(|| self.named_prefix(place)).flatten() {
            Some((alias, length)) => {
                let rest = place.projections[length..].iter();
                rest.fold(alias, |path, projection| path.then(projection, || self.index(projection)))
            }
            None => self.unnamed_path(place),
        }
    }

    pub fn unnamed_path(&mut self, place: &Place) -> Path {
        self.path_by(place, Self::index)
    }

    fn index(&mut self, projection: &Projection) -> TokenStream {
        let logged = projection.slot().map(|slot| &self.emitter.plan.body.slots[slot]);
        match self.emitter.plan.computed(projection, self.point) {
            Some(index) => self.formula(index),
            None if matches!(projection, Projection::Slice(..)) => quote!(#logged.clone()),
            None => quote!(#logged),
        }
    }

    fn path_by(&mut self, place: &Place, index: impl Fn(&mut Self, &Projection) -> TokenStream) -> Path {
        let start = Path::behind(match &place.base {
            Base::Parameter(parameter) => &self.emitter.plan.function.signature.parameters[*parameter].name,
            Base::Chosen(choice, alias) => &choice.aliases[*alias].0,
        });
        // What comes before the last variable has been evaluated into it.
        let last_variable = place.projections.iter().rposition(|projection| projection.variable().is_some());
        let rest = &place.projections[last_variable.unwrap_or(0)..];
        rest.iter().fold(start, |path, projection| path.then(projection, || index(self, projection)))
    }

    pub fn formula(&mut self, formula: &Formula) -> TokenStream {
        let plan = self.emitter.plan;
        match formula.inlined() {
            Term::Literal(literal) => literal.to_token_stream(),
            Term::Constant(path) => path.to_token_stream(),
            Term::Parameter(index) => plan.function.signature.parameters[*index].name.to_token_stream(),
            Term::Read { place, .. } => {
                let index = |this: &mut Self, step: &Projection| {
                    this.all(step.locator().and_then(|index| index.formula.as_ref())).remove(0)
                };
                self.path_by(place, index).place()
            }
            Term::Local(value) => self.formula(value),
            Term::Typed(value, ty) => {
                let value = self.formula(value);
                quote!(::core::convert::identity::<#ty>(#value))
            }
            Term::Field(base, member) => {
                let base = self.atom(base);
                quote!(#base.#member)
            }
            Term::Index(base, index) => {
                let (base, index) = (self.atom(base), self.formula(index));
                quote!(#base[#index])
            }
            Term::Unary(op, value) => {
                let value = self.operand(value);
                quote!(#op #value)
            }
            Term::Binary(left, op, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                quote!(#left #op #right)
            }
            Term::Cast(value, ty) => {
                let value = self.operand(value);
                quote!(#value as #ty)
            }
            Term::Converted(value, function, _) if self.emitter.setting.folded => {
                let value = self.formula(value);
                quote!(#function(#value))
            }
            Term::Converted(.., slot) => plan.body.slots[*slot].to_token_stream(),
            Term::Borrow(value) => {
                let value = self.operand(value);
                quote!(&#value)
            }
            Term::Tuple(parts) => {
                let parts = self.all(parts);
                quote!((#(#parts,)*))
            }
            Term::Range(start, limits, end) => {
                let [start, end] = [start, end].map(|bound| bound.as_ref().map(|bound| self.operand(bound)));
                quote!(#start #limits #end)
            }
            Term::Onward(start) => {
                let (start, onward) =
                    (self.formula(start), self.emitter.runtime.undo("onward", Span::call_site()));
                quote!(#onward(#start))
            }
            Term::Adapter(items, method, argument) => {
                let (items, argument) = (self.atom(items), self.all(argument));
                quote!(#items.#method(#(#argument)*))
            }
            Term::Item(id) => plan.body.flow.loops[*id].item.to_token_stream(),
            Term::Pass(pace) => pace.get().map(|id| &plan.body.flow.loops[id].pass).to_token_stream(),
            Term::Zipped(items, pace) => {
                let (items, of) = (self.formula(items), pace.get().map(|id| &plan.body.flow.loops[id]));
                let (nth, pass) =
                    (of.map(|of| self.emitter.runtime.undo("nth", of.span)), of.map(|of| &of.pass));
                quote!(#nth(#items, #pass))
            }
            Term::Bound { source, matched, name } => {
                if !self.bound.contains(name) {
                    let source = self.operand(source);
                    self.bound.push(name.clone());
                    self.lets.extend(self.emitter.let_pattern(matched, std::slice::from_ref(name), &source));
                }
                name.to_token_stream()
            }
        }
    }

    fn all<'f>(&mut self, formulas: impl IntoIterator<Item = &'f Formula>) -> Vec<TokenStream> {
        formulas.into_iter().map(|formula| self.formula(formula)).collect()
    }

    /// A formula that binds at least as tightly as a prefix operator.
    pub fn operand(&mut self, formula: &Formula) -> TokenStream {
        let tokens = self.formula(formula);
        match formula.inlined() {
            Term::Binary(..) | Term::Cast(..) | Term::Range(..) => quote!((#tokens)),
            _ => tokens,
        }
    }

    /// A formula that a `.` can follow.
    pub fn atom(&mut self, formula: &Formula) -> TokenStream {
        let tokens = self.operand(formula);
        let is_prefixed = match formula.inlined() {
            Term::Unary(..) | Term::Borrow(_) => true,
            Term::Read { place, .. } => {
                place.projections.last().is_none_or(|last| matches!(**last, Projection::Deref))
            }
            _ => false,
        };
        if is_prefixed { quote!((#tokens)) } else { tokens }
    }
}

impl Emitter<'_> {
    /// What the inverse does if it does not find the state as the forward form left it.
    pub(super) fn diverged(&self, span: Span) -> TokenStream {
        let diverged = self.runtime.undo("diverged", span);
        if self.setting.folded {
            quote!(unreachable!())
        } else {
            quote_spanned!(generated_at(span)=> #diverged())
        }
    }

    /// Binds the `wanted` names, and asks nothing of the other parts, which may have changed.
    pub(super) fn let_pattern(
        &self,
        matched: &Matched,
        wanted: &[Ident],
        value: &TokenStream,
    ) -> TokenStream {
        let mut pattern = matched.pattern.clone();
        Prune(wanted).visit_pat_mut(&mut pattern);
        let diverged = self.diverged(Span::call_site());
        let pattern = if matches!(pattern, Pat::Or(_)) { quote!((#pattern)) } else { quote!(#pattern) };
        quote!(let #pattern = #value else { #diverged };)
    }
}

struct Prune<'a>(&'a [Ident]);

impl Prune<'_> {
    fn binds(&self, pattern: &Pat) -> bool {
        crate::lower::bindings(pattern).iter().any(|binding| self.0.contains(&binding.ident))
    }
}

impl VisitMut for Prune<'_> {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let binds = self.binds(pattern);
        match pattern {
            Pat::Rest(_) => {}
            Pat::Ident(binding) if self.0.contains(&binding.ident) => {
                binding.subpat.take_if(|(_, inner)| !matches!(**inner, Pat::Rest(_)));
            }
            Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }) => {
                *pattern = (**inner).clone();
                self.visit_pat_mut(pattern);
            }
            _ if !binds => *pattern = parse_quote!(_),
            Pat::Type(typed) => {
                *pattern = (*typed.pat).clone();
                self.visit_pat_mut(pattern);
            }
            Pat::Struct(whole) => {
                let fields = std::mem::take(&mut whole.fields);
                let count = fields.len();
                whole.fields = fields.into_iter().filter(|field| self.binds(&field.pat)).collect();
                for field in &mut whole.fields {
                    self.visit_pat_mut(&mut field.pat);
                    let is_short = match (&field.member, &*field.pat) {
                        (syn::Member::Named(name), Pat::Ident(binding)) => *name == binding.ident,
                        _ => false,
                    };
                    field.colon_token = field.colon_token.or((!is_short).then(Default::default));
                }
                if whole.fields.len() < count {
                    whole.rest = Some(syn::PatRest { attrs: Vec::new(), dot2_token: Default::default() });
                }
            }
            _ => visit_mut::visit_pat_mut(self, pattern),
        }
    }
}
