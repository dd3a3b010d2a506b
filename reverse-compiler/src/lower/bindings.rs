//! Questions about a pattern that its spelling answers.

use crate::alternatives::look_exclusive;
use crate::syntax::starts_uppercase;
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Pat, PatIdent, PatOr};

/// The name of each macro in a pattern, and the words that it is given and may bind.
pub(super) fn words_in_macros(pattern: &Pat) -> Vec<Ident> {
    struct Finder(Vec<Ident>);

    impl Visit<'_> for Finder {
        fn visit_macro(&mut self, call: &syn::Macro) {
            crate::names::for_each_word(call.to_token_stream(), &mut |word| self.0.push(word.clone()));
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }

    let mut finder = Finder(Vec::new());
    finder.visit_pat(pattern);
    finder.0
}

/// Each name once, constants included, since they look the same.
pub fn bindings(pattern: &Pat) -> Vec<&PatIdent> {
    struct Finder<'a>(Vec<&'a PatIdent>);

    impl<'a> Visit<'a> for Finder<'a> {
        fn visit_pat_ident(&mut self, binding: &'a PatIdent) {
            if !self.0.iter().any(|seen| seen.ident == binding.ident) {
                self.0.push(binding);
            }
            visit::visit_pat_ident(self, binding);
        }

        fn visit_expr(&mut self, _: &'a Expr) {}
    }

    let mut finder = Finder(Vec::new());
    finder.visit_pat(pattern);
    finder.0
}

/// Follows Rust's binding modes to the names that become a `&mut`.
pub(super) struct Aliases<'a> {
    pub by_reference: bool,
    /// The number of patterns around that take a value apart since the last `&`.
    pub depth: usize,
    pub names: Vec<&'a Ident>,
    /// These become one if a part on the way is a `&mut` itself.
    pub deep: Vec<&'a Ident>,
}

impl<'a> Visit<'a> for Aliases<'a> {
    fn visit_pat_ident(&mut self, binding: &'a PatIdent) {
        let is_alias = match (binding.by_ref, binding.mutability) {
            (Some(_), Some(_)) => true,
            (None, None) => self.by_reference,
            _ => false,
        };
        if is_alias && !self.names.contains(&&binding.ident) {
            self.names.push(&binding.ident);
        }
        let is_plain = !is_alias
            && binding.by_ref.is_none()
            && binding.mutability.is_none()
            && !starts_uppercase(&binding.ident);
        self.deep.extend((is_plain && self.depth > 1).then_some(&binding.ident));
        visit::visit_pat_ident(self, binding);
    }

    fn visit_pat(&mut self, pattern: &'a Pat) {
        let outer = (self.by_reference, self.depth);
        match pattern {
            Pat::Reference(_) => (self.by_reference, self.depth) = (false, 0),
            Pat::Slice(_) | Pat::Struct(_) | Pat::Tuple(_) | Pat::TupleStruct(_) => self.depth += 1,
            _ => {}
        }
        visit::visit_pat(self, pattern);
        (self.by_reference, self.depth) = outer;
    }

    fn visit_expr(&mut self, _: &'a Expr) {}
}

fn bound_names(pattern: &Pat) -> BTreeSet<&Ident> {
    bindings(pattern)
        .into_iter()
        .map(|binding| &binding.ident)
        .filter(|name| !starts_uppercase(name))
        .collect()
}

fn or_patterns(pattern: &Pat) -> Vec<&PatOr> {
    struct Finder<'a>(Vec<&'a PatOr>);

    impl<'a> Visit<'a> for Finder<'a> {
        fn visit_pat_or(&mut self, or: &'a PatOr) {
            self.0.push(or);
            visit::visit_pat_or(self, or);
        }

        fn visit_expr(&mut self, _: &'a Expr) {}
    }

    let mut finder = Finder(Vec::new());
    finder.visit_pat(pattern);
    finder.0
}

/// Whether the variant alone says what each name is bound to, whatever has happened to the fields.
pub(super) fn alternatives_are_distinct(pattern: &Pat) -> bool {
    or_patterns(pattern).into_iter().all(|or| {
        let names: Vec<_> = or.cases.iter().map(bound_names).collect();
        names.iter().all(BTreeSet::is_empty)
            || look_exclusive(or) && names.windows(2).all(|pair| pair[0] == pair[1])
    })
}

/// Rust tries a guard once for each alternative that matches.
pub(super) fn matches_at_most_once(pattern: &Pat) -> bool {
    words_in_macros(pattern).is_empty() && or_patterns(pattern).into_iter().all(look_exclusive)
}

/// `(a, b) | (c, d)` as `a | c` and `b | d`.
pub(super) fn transposed(or: &PatOr, width: usize) -> Option<Vec<Pat>> {
    let rows = or.cases.iter().map(|case| match case {
        Pat::Tuple(row)
            if row.elems.len() == width && !row.elems.iter().any(|part| matches!(part, Pat::Rest(_))) =>
        {
            Some(row)
        }
        _ => None,
    });
    let rows: Vec<_> = rows.collect::<Option<_>>()?;
    let column = |at: usize| {
        let mut seen = BTreeSet::new();
        let cases = rows.iter().map(|row| row.elems[at].clone());
        let mut cases: Vec<_> =
            cases.filter(|case| seen.insert(case.to_token_stream().to_string())).collect();
        match cases.len() {
            1 => cases.remove(0),
            _ => Pat::Or(PatOr { attrs: Vec::new(), leading_vert: None, cases: cases.into_iter().collect() }),
        }
    };
    Some((0..width).map(column).collect())
}
