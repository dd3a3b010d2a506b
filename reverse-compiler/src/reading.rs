//! What a `&self` method uses of its receiver.

use crate::names::mentions;
use crate::syntax::{bare, variable_of};
use syn::visit::{self, Visit};
use syn::{Block, Expr, Ident, Item, Macro, Member};

#[derive(Default)]
pub struct Reads {
    /// Those that it only calls are left out.
    pub fields: Vec<Member>,
    pub methods: Vec<Ident>,
    is_whole: bool,
}

fn is_self(expr: &Expr) -> bool {
    variable_of(expr).is_some_and(|name| name == "self")
}

impl Reads {
    /// `None` if it may use all of it.
    pub fn of(body: &Block) -> Option<Self> {
        let mut reads = Self::default();
        reads.visit_block(body);
        (!reads.is_whole).then_some(reads)
    }
}

impl Visit<'_> for Reads {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Field(field) if is_self(&field.base) => self.fields.push(field.member.clone()),
            Expr::Call(call) if matches!(bare(&call.func), Expr::Field(field) if is_self(&field.base)) => {
                call.args.iter().for_each(|argument| self.visit_expr(argument))
            }
            Expr::MethodCall(call) if is_self(&call.receiver) => {
                self.methods.push(call.method.clone());
                call.args.iter().for_each(|argument| self.visit_expr(argument))
            }
            _ if is_self(expr) => self.is_whole = true,
            _ => visit::visit_expr(self, expr),
        }
    }

    fn visit_macro(&mut self, call: &Macro) {
        self.is_whole |= call.tokens.to_string().contains("self");
    }

    fn visit_item(&mut self, item: &Item) {
        self.is_whole |= mentions(item, |word| word == "self");
    }
}
