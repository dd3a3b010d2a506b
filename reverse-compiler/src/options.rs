//! What stands between the brackets of `#[reversible(..)]`.

use crate::conditional::{ANSWER, Answers};
use crate::link::NUMBERS;
use proc_macro2::{Span, TokenStream};
use syn::meta::ParseNestedMeta;
use syn::parse::{Parse, ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Expr, Ident, Lifetime, LitBool, LitInt, Meta, Path, Result, Token};

const KNOWN: &str = "`calls(..)`, `reads(..)`, `snapshot(..)`, `max_passes`, `max_bits = ..`, `inverse = ..`, \
                     `forward = ..`, `state(..)`, `context(..)`, `no_copies`, `allow_outside`, `skip` and \
                     `crate = ..`";

#[derive(Clone, Default)]
pub struct Options {
    pub runtime: Option<Path>,
    pub calls: Vec<Ident>,
    pub reads: Vec<Ident>,
    pub snapshots: Vec<Expr>,
    pub state: Vec<Ident>,
    pub context: Vec<Ident>,
    pub max_passes: Option<usize>,
    pub labelled_max_passes: Vec<(Lifetime, usize)>,
    pub max_bits: Option<(u64, Span)>,
    pub forward: Option<Ident>,
    pub inverse: Option<Ident>,
    pub no_copies: bool,
    pub allow_outside: bool,
    pub skip: bool,
    pub answers: Answers,
    pub numbers: Numbers,
}

/// Which parameters of a trait's `impl` count as numbers.
#[derive(Clone, Default)]
pub enum Numbers {
    #[default]
    Unasked,
    AsWritten,
    /// Each by its method and its position.
    Declared(Vec<(Ident, usize)>),
}

impl Options {
    pub fn parse(tokens: TokenStream) -> Result<Self> {
        let mut options = Self::default();
        options.extend(tokens)?;
        Ok(options)
    }

    /// The options of an item inside an annotated block, whose own `#[reversible]` attributes are removed.
    pub fn nested(&self, attributes: &mut Vec<Attribute>, errors: &mut Vec<Error>) -> Self {
        let mut options = Self { forward: None, inverse: None, ..self.clone() };
        for attribute in attributes.extract_if(.., |attribute| is_ours(attribute)) {
            if let Meta::List(list) = attribute.meta {
                errors.extend(options.extend(list.tokens).err());
            }
        }
        options
    }

    fn extend(&mut self, tokens: TokenStream) -> Result<()> {
        syn::meta::parser(|meta| self.add(&meta)).parse2(tokens)?;
        match (&self.forward, &self.inverse) {
            (Some(forward), None) => {
                Err(Error::new(forward.span(), "`forward` needs an `inverse = ..` beside it"))
            }
            _ => Ok(()),
        }
    }

    fn add(&mut self, meta: &ParseNestedMeta) -> Result<()> {
        match meta.path.get_ident().map(Ident::to_string).unwrap_or_default().as_str() {
            "crate" => self.runtime = Some(meta.value()?.parse()?),
            "calls" => self.calls.extend(list(meta, Ident::parse)?),
            "reads" => self.reads.extend(list(meta, Ident::parse)?),
            "state" => self.state.extend(list(meta, Ident::parse)?),
            "context" => self.context.extend(list(meta, Ident::parse)?),
            "snapshot" => self.snapshots.extend(list(meta, Expr::parse)?),
            "max_passes" if meta.input.peek(Token![=]) => self.max_passes = Some(maximum(meta.value()?)?),
            "max_passes" => self.labelled_max_passes.extend(list(meta, |input| {
                let label = input.parse()?;
                input.parse::<Token![=]>()?;
                Ok((label, maximum(input)?))
            })?),
            "max_bits" => {
                let bits: LitInt = meta.value()?.parse()?;
                self.max_bits = Some((bits.base10_parse()?, bits.span()));
            }
            "forward" => self.forward = Some(meta.value()?.parse()?),
            "inverse" => self.inverse = Some(meta.value()?.parse()?),
            "no_copies" => self.no_copies = true,
            "allow_outside" => self.allow_outside = true,
            ANSWER => {
                let content;
                syn::parenthesized!(content in meta.input);
                let (holds, _): (LitBool, Token![,]) = (content.parse()?, content.parse()?);
                self.answers.0.push((content.parse::<TokenStream>()?.to_string(), holds.value));
            }
            NUMBERS if meta.input.peek(Token![,]) => self.numbers = Numbers::AsWritten,
            NUMBERS => {
                self.numbers = Numbers::Declared(
                    list(meta, |input| Ok((input.parse()?, maximum(input)?)))?.into_iter().collect(),
                )
            }
            "skip" => self.skip = true,
            _ => return Err(meta.error(format!("unknown option; `#[reversible]` takes {KNOWN}"))),
        }
        Ok(())
    }
}

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|segment| segment.ident == "reversible")
}

fn list<T>(meta: &ParseNestedMeta, item: fn(ParseStream) -> Result<T>) -> Result<Punctuated<T, Token![,]>> {
    let content;
    syn::parenthesized!(content in meta.input);
    content.parse_terminated(item, Token![,])
}

fn maximum(input: ParseStream) -> Result<usize> {
    Ok(input.parse::<LitInt>()?.base10_parse::<u32>()? as usize)
}
