//! Generated variables: fewer of them, declared where they are needed, and with the user's names.

use super::{assigned, for_each_block, has, occurrences, spelling};
use crate::lower::bindings;
use crate::signature::Parameter;
use quote::quote;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Member, Pat, PatIdent, Stmt, parse_quote};

/// Puts an operand that was bound only for the borrow checker back in its operation.
pub fn inline_values(stmts: &mut Vec<Stmt>, tape: &Ident, is_generated: &impl Fn(&Ident) -> bool) {
    for at in (1..stmts.len()).rev() {
        if let [Stmt::Local(local), Stmt::Expr(Expr::Call(operation), _)] = &mut stmts[at - 1..=at]
            && let (Pat::Ident(PatIdent { ident: name, .. }), Some(init)) = (&local.pat, &local.init)
            && without_number(&name.to_string()) == "value"
            && is_generated(name)
            && !has(&init.expr, tape)
            && occurrences(operation, tape) == 1
            && let Some(operand) = operation.args.iter_mut().find(|argument| *name == spelling(argument))
        {
            *operand = (*init.expr).clone();
            stmts.remove(at - 1);
        }
    }
}

/// Moves the declaration at the top of the body to the assignment that all uses follow.
pub fn declare_late(body: &mut Block, name: &Ident) {
    let declares = |one: &Stmt| matches!(one, Stmt::Local(local) if has(&local.pat, name));
    let Some(at) = body.stmts.iter().position(declares) else { return };
    let declaration = body.stmts.remove(at);
    let uses = occurrences(body, name);
    let mut is_needed = uses > 0;
    for_each_block(body, |stmts| {
        if let Some(first) = stmts.iter().position(|statement| has(statement, name))
            && let Some(value) = assigned(&stmts[first], name)
            && stmts.iter().map(|statement| occurrences(statement, name)).sum::<usize>() == uses
        {
            let rest = &stmts[first + 1..];
            let rest = spelling(&quote!(#(#rest)*));
            let changes = ["=", "+="].iter().any(|operator| rest.contains(&format!("{name} {operator} ")));
            let mutable = changes.then(|| quote!(mut));
            (stmts[first], is_needed) = (parse_quote!(let #mutable #name = #value;), false);
        }
    });
    if is_needed {
        body.stmts.insert(at, declaration);
    }
}

fn without_number(name: &str) -> &str {
    name.rsplit_once('_').filter(|(_, end)| end.parse::<usize>().is_ok()).map_or(name, |(base, _)| base)
}

/// Turns `port_2` and `port_index` into `port` wherever that hides nothing.
pub fn drop_suffixes(body: &mut Block, parameters: &[Parameter], is_generated: &dyn Fn(&Ident) -> bool) {
    let in_scope = parameters.iter().map(|parameter| parameter.name.to_string()).collect();
    Suffixes { in_scope, is_generated }.visit_block_mut(body);
}

struct Suffixes<'a> {
    in_scope: Vec<String>,
    is_generated: &'a dyn Fn(&Ident) -> bool,
}

impl Suffixes<'_> {
    /// The first statement binds the name, and the others are the rest of its scope.
    fn shorten(&self, name: &Ident, scope: &mut [Stmt]) {
        let long = name.to_string();
        let live = scope.iter().rposition(|statement| uses(statement, &long)).map_or(0, |last| last + 1);
        let is_free = |short: &&str| {
            let reach = if self.in_scope.iter().any(|outer| outer == short) { scope.len() } else { live };
            syn::parse_str::<Ident>(short).is_ok()
                && !scope[..reach].iter().any(|statement| uses(statement, short))
        };
        let base = without_number(&long);
        if let Some(short) = base.strip_suffix("_index").into_iter().chain([base]).find(is_free) {
            let short = syn::parse_str(short).expect("it was just parsed");
            scope.iter_mut().for_each(|statement| Rename(name, &short).visit_stmt_mut(statement));
        }
    }
}

impl VisitMut for Suffixes<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = self.in_scope.len();
        for at in 0..block.stmts.len() {
            if let Stmt::Local(local) = &block.stmts[at] {
                let names = Vec::from_iter(bindings(&local.pat).iter().map(|binding| binding.ident.clone()));
                for name in names.iter().filter(|name| (self.is_generated)(name)) {
                    self.shorten(name, &mut block.stmts[at..]);
                }
            }
            visit_mut::visit_stmt_mut(self, &mut block.stmts[at]);
        }
        self.in_scope.truncate(outer);
    }

    fn visit_pat_ident_mut(&mut self, binding: &mut PatIdent) {
        self.in_scope.push(binding.ident.to_string());
        visit_mut::visit_pat_ident_mut(self, binding);
    }
}

/// Unlike [`has`], this passes over the fields that a pattern names.
fn uses(statement: &Stmt, name: &str) -> bool {
    struct Finder<'a>(&'a str, bool);

    impl Visit<'_> for Finder<'_> {
        fn visit_ident(&mut self, word: &Ident) {
            self.1 |= word == self.0;
        }

        fn visit_member(&mut self, _: &Member) {}
    }

    let mut finder = Finder(name, false);
    finder.visit_stmt(statement);
    finder.1
}

struct Rename<'a>(&'a Ident, &'a Ident);

impl VisitMut for Rename<'_> {
    fn visit_ident_mut(&mut self, word: &mut Ident) {
        if word == self.0 {
            let span = word.span();
            *word = self.1.clone();
            word.set_span(span);
        }
    }

    fn visit_member_mut(&mut self, _: &mut Member) {}
}
