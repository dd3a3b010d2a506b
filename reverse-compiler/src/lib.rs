//! The compiler behind `#[reversible]`: from a function to its forward form and its inverse.
//!
//! Models use it through the attribute in `reverse-runtime`. Its interface serves that attribute and
//! `cargo reverse` alone, and changes with them.
//!
//! A macro sees no types, so the compiler guesses from syntax, lets rustc prove each guess, and copies what is
//! not proved. It collects the functions under the attribute, lowers each to an IR, analyses what can be
//! computed back, and emits.

#![allow(clippy::large_enum_variant, reason = "the large variants hold syntax, and are the common ones")]

mod alternatives;
mod analyse;
mod assemble;
mod block;
mod bounds;
mod collect;
mod conditional;
mod emit;
mod grouping;
#[cfg(feature = "inspect")]
#[doc(hidden)]
pub mod inspect;
mod ir;
mod link;
mod lower;
mod methods;
mod names;
mod nesting;
mod options;
mod outside;
mod polling;
mod reading;
mod signature;
mod syntax;

use assemble::Assembler;
use collect::{Collector, Found};
use grouping::Originals;
use names::{Names, Runtime};
use options::{Numbers, Options};
use proc_macro2::TokenStream;
use syn::{Error, Item};

/// Expands `#[reversible(options)] item`.
///
/// The result always holds the item and the signatures that its callers expect, so that a mistake gives its
/// own `compile_error!` and no others.
#[doc(hidden)]
pub fn expand(options: TokenStream, item: TokenStream) -> TokenStream {
    let (mut code, errors) = match nesting::check(&item).and_then(|()| syn::parse2(item.clone())) {
        Ok(mut parsed) => {
            let understood = Options::parse(options.clone());
            if let Some(question) =
                understood.as_ref().ok().and_then(|understood| question(understood, &parsed, &options, &item))
            {
                return question;
            }
            let warnings = outside::warnings(&options, &mut parsed);
            compile(understood, parsed, Originals::of(&item), |assembler, item, found| {
                TokenStream::from_iter([assembler.item(item, found), warnings])
            })
        }
        Err(error) => (item, vec![error]),
    };
    code.extend(errors.into_iter().map(Error::into_compile_error));
    code
}

/// Code that has rustc find out what the compiler must know first, and bring the item back with the answer.
fn question(
    understood: &Options,
    parsed: &Item,
    options: &TokenStream,
    item: &TokenStream,
) -> Option<TokenStream> {
    let runtime = Runtime::new(understood.runtime.as_ref(), &mut Names::default()).path;
    match understood.answers.open_question(parsed) {
        Some(condition) => Some(conditional::ask(&condition, &runtime, options, item)),
        None if matches!(understood.numbers, Numbers::Unasked) => {
            link::ask_for_numbers(parsed, &runtime, options, item)
        }
        None => None,
    }
}

fn compile<T>(
    options: syn::Result<Options>,
    mut item: Item,
    originals: Originals,
    finish: impl FnOnce(&mut Assembler, &Item, &Found) -> T,
) -> (T, Vec<Error>) {
    let mut names = Names::avoiding(&item);
    let (options, mut errors) =
        options.map_or_else(|error| (Options::default(), vec![error]), |options| (options, Vec::new()));
    let runtime = Runtime::new(options.runtime.as_ref(), &mut names);
    let mut collector = Collector::new(&names, originals);
    let found = collector.annotated(&mut item, &options);
    let (bodies, mut real) = collector.lower_all(&runtime);
    let plans = analyse::plan_block(&collector.block, &bodies);
    // After a bad option, the body may be wrong in ways that the right one would mend.
    if errors.is_empty() {
        errors.append(&mut collector.errors);
    } else {
        real.fill(false);
    }
    for (plan, real) in plans.iter().zip(&mut real) {
        let refusals = plan.iter().flat_map(|plan| &plan.errors);
        *real &= refusals.clone().next().is_none();
        errors.extend(refusals.cloned());
    }
    let mut assembler = Assembler {
        plans: &plans,
        written: &collector.written,
        real: &real,
        runtime: &runtime,
        names: names.clone(),
    };
    (finish(&mut assembler, &item, &found), errors)
}
