//! The inverse finds its places anew for each change. A reader needs each `let` once.

use super::{for_each_block, has, spelling};
use crate::lower::bindings;
use crate::names::mentions;
use crate::signature::{Kind, Parameter};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Ident, Local, Pat, Stmt};

pub fn say_once(body: &mut Block, tape: &Ident, parameters: &[Parameter]) {
    for_each_block(body, |stmts| {
        for mut statement in std::mem::take(stmts) {
            stmts.extend(std::iter::from_fn(|| hoist(&mut statement, tape)));
            stmts.push(statement);
        }
    });
    Repeats { tape, in_force: Vec::new() }.visit_block_mut(body);
    let is_steady = |word: &Ident| parameters.iter().any(|one| one.name == *word && one.kind != Kind::State);
    for_each_block(body, |stmts| merge_patterns(stmts, &is_steady));
}

fn binds_for(local: &Local, user: &Local) -> bool {
    bindings(&local.pat).iter().any(|binding| has(user, &binding.ident))
}

/// Takes out a `let` with which every branch of a choice could begin.
fn hoist(choice: &mut Stmt, tape: &Ident) -> Option<Stmt> {
    fn block(branch: &mut Expr) -> Option<&mut Block> {
        if let Expr::Block(branch) = branch { Some(&mut branch.block) } else { None }
    }
    let mut branches = match choice {
        Stmt::Expr(Expr::If(choice), _) => {
            vec![&mut choice.then_branch, block(&mut choice.else_branch.as_mut()?.1)?]
        }
        Stmt::Expr(Expr::Match(choice), _) => {
            choice.arms.iter_mut().map(|arm| block(&mut arm.body)).collect::<Option<_>>()?
        }
        _ => return None,
    };
    let Stmt::Local(wanted) = branches.first()?.stmts.first()?.clone() else { return None };
    let position = |branch: &&mut Block| {
        let leading = branch
            .stmts
            .iter()
            .map_while(|one| if let Stmt::Local(local) = one { Some(local) } else { None });
        let (at, found) = leading.enumerate().find(|(_, local)| binds_for(local, &wanted))?;
        (spelling(found) == spelling(&wanted) && !has(found, tape)).then_some(at)
    };
    let positions: Vec<_> = branches.iter().map(position).collect::<Option<_>>()?;
    for (branch, at) in branches.iter_mut().zip(positions) {
        branch.stmts.remove(at);
    }
    Some(Stmt::Local(wanted))
}

/// Drops the `let`s that are in force already.
struct Repeats<'a> {
    tape: &'a Ident,
    in_force: Vec<Local>,
}

impl Repeats<'_> {
    fn is_new(&mut self, local: &Local) -> bool {
        if self.in_force.iter().any(|earlier| spelling(earlier) == spelling(local)) {
            return false;
        }
        self.in_force.retain(|earlier| !binds_for(local, earlier));
        let is_fixed = bindings(&local.pat).iter().all(|name| name.mutability.is_none());
        self.in_force.extend((is_fixed && !has(local, self.tape)).then(|| local.clone()));
        true
    }
}

impl VisitMut for Repeats<'_> {
    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = self.in_force.clone();
        block.stmts.retain_mut(|statement| {
            visit_mut::visit_stmt_mut(self, statement);
            !matches!(statement, Stmt::Local(local) if !self.is_new(local))
        });
        self.in_force = outer;
    }
}

/// Joins the `let`s that take parts of one value, which no undoing changes.
fn merge_patterns(stmts: &mut Vec<Stmt>, is_steady: &impl Fn(&Ident) -> bool) {
    let source = |local: &Local| {
        let init = local.init.as_ref().filter(|init| init.diverge.is_some())?;
        (!mentions(&init.expr, |word| !is_steady(word))).then(|| spelling(&init.expr))
    };
    for statement in std::mem::take(stmts) {
        if let Stmt::Local(later) = &statement
            && let Some(value) = source(later)
            && let Some((earlier, both)) = stmts.iter_mut().find_map(|earlier| match earlier {
                Stmt::Local(earlier) if source(earlier).as_ref() == Some(&value) => {
                    union(&earlier.pat, &later.pat).map(|both| (earlier, both))
                }
                _ => None,
            })
        {
            earlier.pat = both;
        } else {
            stmts.push(statement);
        }
    }
}

/// A pattern with the bindings of both.
fn union(one: &Pat, other: &Pat) -> Option<Pat> {
    let mut both = one.clone();
    let (parts, others) = match (&mut both, other) {
        _ if matches!(other, Pat::Wild(_)) || spelling(one) == spelling(other) => return Some(one.clone()),
        (Pat::Wild(_), _) => return Some(other.clone()),
        (Pat::Struct(whole), Pat::Struct(other)) if spelling(&whole.path) == spelling(&other.path) => {
            for field in &other.fields {
                match whole.fields.iter_mut().find(|own| own.member == field.member) {
                    Some(own) => *own.pat = union(&own.pat, &field.pat)?,
                    None => whole.fields.push(field.clone()),
                }
            }
            return Some(both);
        }
        (Pat::TupleStruct(whole), Pat::TupleStruct(other))
            if spelling(&whole.path) == spelling(&other.path) =>
        {
            (&mut whole.elems, &other.elems)
        }
        (Pat::Tuple(whole), Pat::Tuple(other)) => (&mut whole.elems, &other.elems),
        _ => return None,
    };
    if parts.len() != others.len() || parts.iter().chain(others).any(|part| matches!(part, Pat::Rest(_))) {
        return None;
    }
    for (part, other) in parts.iter_mut().zip(others) {
        *part = union(part, other)?;
    }
    Some(both)
}
