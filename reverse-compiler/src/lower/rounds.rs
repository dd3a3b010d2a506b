//! Lowering goes through a body again whenever it learns something that it should have known further up.

use super::copy::Wanted;
use super::{Lowering, Source};
use crate::ir::{Body, Change};
use quote::ToTokens;
use std::collections::HashSet;
use syn::Error;

/// What an earlier round has found out about the code of this spelling.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Finding {
    /// A closure may change state.
    Changing(String),
    /// A local closure is not only called.
    Stored(String),
    /// A variable is pointed at one element after another.
    Repointed(String),
    /// A variable that begins as a `None` is filled with something that is not followed.
    Filled(String),
}

#[derive(Default)]
pub(super) struct Earlier {
    pub wanted: Wanted,
    pub findings: HashSet<Finding>,
    /// A call whose result is used is taken to only read.
    pub results_are_read: bool,
}

pub(super) fn spelling(code: &impl ToTokens) -> String {
    code.to_token_stream().to_string()
}

pub fn lower(source: Source) -> (Body, Vec<Error>) {
    let has_budget = source.function.options.max_bits.is_some();
    let following = settle(source, has_budget);
    // Following a call that may only read must not cost a copy or an error.
    if following.0.perhaps.is_empty() || burden(&following) == 0 {
        return following;
    }
    let reading = settle(source, true);
    if burden(&reading) < burden(&following) { reading } else { following }
}

/// Each round finds out something new, or takes at least one more place out of what is followed.
fn settle(source: Source, results_are_read: bool) -> (Body, Vec<Error>) {
    let mut earlier = Earlier { results_are_read, ..Earlier::default() };
    loop {
        let Lowering { body, errors, wanted, findings, .. } = Lowering::round(source, &earlier);
        if !findings.is_empty() {
            earlier.findings.extend(findings);
        } else if !wanted.is_empty() {
            earlier.wanted.0.extend(wanted);
        } else {
            return (body, errors);
        }
    }
}

/// The copies and errors, and what may turn out to be one.
fn burden((body, errors): &(Body, Vec<Error>)) -> usize {
    let copies = body.flow.effects();
    let copies = copies.filter(|(_, effect)| matches!(effect.change, Change::Overwrite { copied: true, .. }));
    copies.count()
        + body.copies.len()
        + body.dereferenced_receivers.len()
        + body.unsteady.len()
        + errors.len()
}

impl Lowering<'_> {
    /// If it is news, this round's result is not used.
    pub(super) fn find_out(&mut self, finding: Finding) {
        self.findings.extend((!self.earlier.findings.contains(&finding)).then_some(finding));
    }

    pub(super) fn has_found(&self, finding: fn(String) -> Finding, code: &impl ToTokens) -> bool {
        !self.earlier.findings.is_empty() && self.earlier.findings.contains(&finding(spelling(code)))
    }
}
