//! Macros that cannot be seen into, and the state that their tokens mention.

use super::scope::Touch;
use super::shape::Shape;
use super::{Lowering, Usage};
use crate::ir::cause::{HIDDEN_EXIT, MACRO};
use crate::ir::{Action, Claim, Exit, Guess, Place, Projection, Reader, Trial};
use crate::names::{for_each_word, generated_at, mentions};
use crate::signature::{Kind, Parameter};
use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::Parser;
use syn::{Expr, ExprMacro, Ident, Macro, Member};

/// A variable that holds state, with the fields that follow it.
pub(super) struct Mention {
    pub places: Vec<Place>,
    /// The tokens, if they can only be an expression, for which another can stand.
    pub expression: Option<TokenStream>,
}

fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}

fn is_group(token: Option<&TokenTree>, delimiter: Delimiter) -> bool {
    matches!(token, Some(TokenTree::Group(group)) if group.delimiter() == delimiter)
}

/// Whether the token at `at` is a dot before a field or a method.
fn is_dot(tokens: &[TokenTree], at: usize) -> bool {
    let is_alone =
        |at: usize| matches!(&tokens[at], TokenTree::Punct(dot) if dot.spacing() == Spacing::Alone);
    let ends_range = at > 0 && is_punct(tokens.get(at - 1), '.') && !is_alone(at - 1);
    is_punct(tokens.get(at), '.') && !is_punct(tokens.get(at + 1), '.') && !ends_range
}

pub(super) fn shows_an_exit(tokens: TokenStream) -> bool {
    let tokens = Vec::from_iter(tokens);
    tokens.iter().enumerate().any(|(at, token)| match token {
        TokenTree::Ident(word) => word == "return",
        TokenTree::Punct(mark) => {
            mark.as_char() == '?' && at > 0 && !matches!(&tokens[at - 1], TokenTree::Punct(before) if !matches!(before.as_char(), '>' | '?'))
        }
        TokenTree::Group(group) => shows_an_exit(group.stream()),
        TokenTree::Literal(_) => false,
    })
}

/// A format string can name a variable between its braces.
pub(super) fn words_in_texts(tokens: TokenStream) -> Vec<Ident> {
    let words = |token: TokenTree| match token {
        TokenTree::Group(group) => words_in_texts(group.stream()),
        TokenTree::Literal(text) => {
            let text = text.to_string();
            let words = text.split('{').skip(1).filter_map(|rest| rest.split([':', '}']).next());
            words.filter_map(|word| Ident::parse_any.parse_str(word).ok()).collect()
        }
        _ => Vec::new(),
    };
    tokens.into_iter().flat_map(words).collect()
}

/// The field that the tokens from `at` on select.
fn field_at(tokens: &[TokenTree], at: usize) -> Option<Member> {
    let is_call = is_group(tokens.get(at + 2), Delimiter::Parenthesis)
        || is_punct(tokens.get(at + 2), ':') && is_punct(tokens.get(at + 3), ':');
    let member = tokens.get(at + 1).filter(|_| is_dot(tokens, at) && !is_call)?;
    syn::parse2(member.to_token_stream()).ok()
}

impl Lowering<'_> {
    /// Visits each mention of state, and puts what `visit` gives in its place.
    pub(super) fn replace_mentions(
        &self,
        tokens: TokenStream,
        visit: &mut impl FnMut(Mention) -> Option<TokenStream>,
    ) -> TokenStream {
        let (tokens, mut replaced, mut at) = (Vec::from_iter(tokens), TokenStream::new(), 0);
        while let Some(token) = tokens.get(at) {
            let (start, before) = (at, at.checked_sub(1));
            at += 1;
            let variable = match token {
                TokenTree::Group(group) => {
                    let mut inner =
                        Group::new(group.delimiter(), self.replace_mentions(group.stream(), visit));
                    inner.set_span(group.span());
                    replaced.extend([TokenTree::Group(inner)]);
                    continue;
                }
                TokenTree::Ident(word) if !before.is_some_and(|before| is_dot(&tokens, before)) => {
                    self.scopes.get(word)
                }
                _ => None,
            };
            let shape = variable.map(|variable| &variable.shape);
            let mut places = shape.map(Shape::places).unwrap_or_default();
            places.extend(variable.and_then(|variable| variable.doubtful.clone()));
            let mut is_expression = false;
            if let (Some(Shape::Alias(_)), [place]) = (shape, &mut places[..]) {
                while let Some(member) = field_at(&tokens, at) {
                    (*place, at) = (place.clone().then(Projection::Field(member)), at + 2);
                }
                let before = before.and_then(|before| tokens.get(before));
                let is_used =
                    at > start + 1 || is_dot(&tokens, at) || is_group(tokens.get(at), Delimiter::Bracket);
                is_expression = is_used || is_punct(before, '*');
            }
            places.retain(|place| self.is_tracked(place));
            let written = TokenStream::from_iter(tokens[start..at].iter().cloned());
            let mention = Mention { places, expression: is_expression.then(|| written.clone()) };
            replaced.extend(
                Some(mention)
                    .filter(|found| !found.places.is_empty())
                    .and_then(&mut *visit)
                    .unwrap_or(written),
            );
        }
        replaced
    }

    /// It is guessed to only read, which the proof checks with another expression for each mention.
    pub(super) fn unknown_macro(&mut self, expr: &mut Expr, name: &Ident, usage: Usage) -> Shape {
        let Expr::Macro(ExprMacro { mac, .. }) = &*expr else { return Shape::OPAQUE };
        let (span, guess) = (generated_at(name.span()), self.names.fresh_at("guess", name.span()));
        let (mut read, mut opaque, reads) = (Vec::new(), Vec::new(), self.runtime.proof("reads", span));
        let mut held = Vec::new();
        let tokens = self.replace_mentions(mac.tokens.clone(), &mut |Mention { places, expression }| {
            held.extend(expression.clone());
            if expression.is_some() { &mut read } else { &mut opaque }.extend(places);
            expression.map(|place| quote_spanned!(span=> (#reads!(#place, #guess))))
        });
        self.give_up(&opaque, name.span(), MACRO);
        // A variable that a local macro names may have become an alias since. Another round will ask again.
        if self.wanted.is_empty() {
            self.give_up_on_mentions(self.local_macros.clone(), name.span(), MACRO);
        }
        read.iter().for_each(|place| self.touch(place));
        self.redeclare(mac.tokens.clone(), usage);
        self.touch_in_texts(mac.tokens.clone());
        let is_likely_exit = name.to_string().starts_with("try") || shows_an_exit(mac.tokens.clone());
        let (written, held) = (expr.clone(), self.held_across(mac.tokens.clone(), held));
        let watched = (!read.is_empty()).then(|| {
            let claim = Claim::Reads(read, Reader::Macro);
            self.body.guesses.push(Guess { name: guess.clone(), span: name.span(), claim });
            (Macro { tokens, ..mac.clone() }, guess)
        });
        let exit = match self.is_in_closure() {
            true => Exit::Never,
            false if is_likely_exit => {
                self.may_return();
                Exit::Logged
            }
            false => Exit::Guessed(self.guess(Claim::Holds(HIDDEN_EXIT), name.span())),
        };
        let trial = Trial { written, watched, held, exit, may_declare: usage == Usage::Discarded };
        self.surround(expr, vec![Action::Seal(Box::new(trial))], Vec::new(), usage);
        Shape::OPAQUE
    }

    /// What the proof borrows while a macro runs: all the state, unless the macro may be given a way to change some.
    fn held_across(&self, tokens: TokenStream, mentioned: Vec<TokenStream>) -> Vec<TokenStream> {
        let parameters = &self.function.signature.parameters;
        let has_saved = !self.snapshots.is_empty() || self.has_saved_references;
        let gives_a_way = |word: &Ident| {
            self.scopes.find(word).is_some_and(|id| {
                let variable = &self.scopes.variables[id];
                id >= parameters.len()
                    && (variable.shape.has_state() || has_saved && variable.shape.formula().is_none())
            })
        };
        let tokens = TokenStream::from_iter([tokens, self.local_macros.clone()]);
        if self.mentions_saved(tokens.clone())
            || mentions(&tokens, gives_a_way)
            || words_in_texts(tokens).iter().any(gives_a_way)
        {
            return mentioned;
        }
        let state = parameters.iter().filter(|parameter| parameter.kind == Kind::State);
        let visible = state
            .filter(|parameter| self.scopes.find(&parameter.name).is_some_and(|id| id < parameters.len()));
        visible.map(|Parameter { name, .. }| quote_spanned!(generated_at(name.span())=> *#name)).collect()
    }

    /// Whether the tokens name a parameter, other than for a field of which no part has been copied.
    fn mentions_saved(&self, tokens: TokenStream) -> bool {
        let (parameters, tokens) = (self.function.signature.parameters.len(), Vec::from_iter(tokens));
        let is_saved = |(at, token): (usize, &TokenTree)| match token {
            TokenTree::Group(group) => self.mentions_saved(group.stream()),
            TokenTree::Ident(word) => match self
                .scopes
                .find(word)
                .filter(|&id| id < parameters)
                .map(|id| &self.scopes.variables[id].shape)
            {
                Some(Shape::Alias(root)) => {
                    let place = field_at(&tokens, at + 1)
                        .into_iter()
                        .map(Projection::Field)
                        .fold(root.clone(), Place::then);
                    self.snapshots.iter().any(|(saved, _)| saved.overlaps(&place))
                }
                _ => self
                    .function
                    .signature
                    .parameters
                    .iter()
                    .any(|parameter| parameter.kind == Kind::State && parameter.name == *word),
            },
            _ => false,
        };
        !self.snapshots.is_empty() && tokens.iter().enumerate().any(is_saved)
    }

    pub(super) fn touch_in_texts(&mut self, tokens: TokenStream) {
        for word in words_in_texts(tokens) {
            let places = self.scopes.get(&word).map(|variable| variable.shape.places());
            places.iter().flatten().for_each(|place| self.touch(place));
        }
    }

    /// A macro may change any variable that it is given, and as a statement declare the name anew.
    fn redeclare(&mut self, tokens: TokenStream, usage: Usage) {
        let mut named = Vec::new();
        for_each_word(tokens, &mut |word| named.extend(self.scopes.find(word).map(|id| (word.clone(), id))));
        for (word, id) in named {
            self.forget_absence(&word);
            let variable = &self.scopes.variables[id];
            let (holds, has_state) = (variable.holds.clone(), variable.shape.has_state());
            self.touches.extend(holds.iter().cloned().map(Touch::Held));
            self.touches.extend(variable.mutable.then_some(Touch::Changed(id)));
            if variable.mutable && !has_state {
                self.scopes.variables[id].shape = Shape::OPAQUE;
            }
            if usage == Usage::Discarded && word != "self" && !has_state {
                self.declare(&word, Shape::OPAQUE, true, &holds);
            }
        }
    }
}
