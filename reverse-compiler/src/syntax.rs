//! Small questions about expressions, and ways to build them.

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{
    Attribute, BinOp, Block, Expr, ExprBlock, ExprCall, ExprReference, ExprUnary, Ident, Member, Stmt, Token,
    UnOp,
};

pub fn bare(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => bare(&group.expr),
        Expr::Paren(paren) => bare(&paren.expr),
        other => other,
    }
}

pub fn bare_mut(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Group(group) => bare_mut(&mut group.expr),
        Expr::Paren(paren) => bare_mut(&mut paren.expr),
        other => other,
    }
}

pub fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::PLACEHOLDER)
}

pub fn variable_of(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// What a field, an index or a `*` is applied to.
pub fn base_of(expr: &Expr) -> Option<&Expr> {
    match bare(expr) {
        Expr::Field(field) => Some(&field.base),
        Expr::Index(index) => Some(&index.expr),
        Expr::Unary(ExprUnary { op: UnOp::Deref(_), expr, .. }) => Some(expr),
        _ => None,
    }
}

/// The variable that a place lies in or behind.
pub fn root_of(place: &Expr) -> Option<&Ident> {
    std::iter::successors(Some(place), |place| base_of(place)).last().and_then(variable_of)
}

pub fn is_place(expr: &Expr) -> bool {
    base_of(expr).is_some() || matches!(bare(expr), Expr::Path(_))
}

pub fn mutably_borrowed(expr: &Expr) -> Option<&Expr> {
    match bare(expr) {
        Expr::Reference(reference) if reference.mutability.is_some() => Some(&reference.expr),
        _ => None,
    }
}

/// Whether it is made of names, literals and operators alone.
pub fn is_call_free(expr: &Expr) -> bool {
    struct Finder(bool);

    impl Visit<'_> for Finder {
        fn visit_expr(&mut self, expr: &Expr) {
            self.0 &= match expr {
                Expr::Binary(binary) => crate::lower::compound_operator(&binary.op).is_none(),
                Expr::Reference(reference) => reference.mutability.is_none(),
                Expr::Cast(_) | Expr::Field(_) | Expr::Group(_) | Expr::Index(_) | Expr::Lit(_) => true,
                Expr::Paren(_) | Expr::Path(_) | Expr::Range(_) | Expr::Tuple(_) | Expr::Unary(_) => true,
                _ => false,
            };
            if self.0 {
                visit::visit_expr(self, expr);
            }
        }
    }

    let mut finder = Finder(true);
    finder.visit_expr(expr);
    finder.0
}

pub fn are_alike(one: &Expr, other: &Expr) -> bool {
    bare(one).to_token_stream().to_string() == bare(other).to_token_stream().to_string()
}

/// A token that stands for the expression in an error. Unlike `Spanned`, it does not print the whole tree.
pub fn span_of(expr: &Expr) -> Span {
    match expr {
        Expr::Array(array) => array.bracket_token.span.join(),
        Expr::Assign(assign) => assign.eq_token.span,
        Expr::Binary(binary) => syn::spanned::Spanned::span(&binary.op),
        Expr::Block(block) => block.block.brace_token.span.open(),
        Expr::Call(call) => span_of(&call.func),
        Expr::Closure(closure) => closure.inputs_begin.span,
        Expr::Field(field) => match &field.member {
            Member::Named(name) => name.span(),
            Member::Unnamed(index) => index.span,
        },
        Expr::ForLoop(each) => each.for_token.span,
        Expr::Group(group) => span_of(&group.expr),
        Expr::If(choice) => choice.if_token.span,
        Expr::Index(index) => index.bracket_token.span.join(),
        Expr::Lit(literal) => literal.lit.span(),
        Expr::Loop(forever) => forever.loop_token.span,
        Expr::Match(choice) => choice.match_token.span,
        Expr::MethodCall(call) => call.method.span(),
        Expr::Path(path) if let Some(last) = path.path.segments.last() => last.ident.span(),
        Expr::Cast(cast) => cast.as_token.span,
        Expr::Paren(paren) => span_of(&paren.expr),
        Expr::Repeat(repeat) => repeat.semi_token.span,
        Expr::Reference(reference) => span_of(&reference.expr),
        Expr::Try(question) => question.question_token.span,
        Expr::Unary(unary) => span_of(&unary.expr),
        Expr::While(repeat) => repeat.while_token.span,
        other => syn::spanned::Spanned::span(other),
    }
}

pub fn starts_uppercase(name: &Ident) -> bool {
    name.to_string().starts_with(char::is_uppercase)
}

pub fn is_comparison(op: &BinOp) -> bool {
    matches!(op, BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_))
}

/// Removes the outer attributes of a statement, which the parser leaves on its leftmost expression.
pub fn take_attributes(expr: &mut Expr) -> Vec<Attribute> {
    let (own, leftmost) = match expr {
        Expr::Assign(assign) => (&mut assign.attrs, Some(&mut assign.left)),
        Expr::Binary(binary) => (&mut binary.attrs, Some(&mut binary.left)),
        Expr::Field(field) => (&mut field.attrs, Some(&mut field.base)),
        Expr::Index(index) => (&mut index.attrs, Some(&mut index.expr)),
        Expr::MethodCall(call) => (&mut call.attrs, Some(&mut call.receiver)),
        Expr::Try(question) => (&mut question.attrs, Some(&mut question.expr)),
        Expr::Call(call) => (&mut call.attrs, Some(&mut call.func)),
        Expr::Block(block) => (&mut block.attrs, None),
        Expr::Break(jump) => (&mut jump.attrs, None),
        Expr::Continue(jump) => (&mut jump.attrs, None),
        Expr::ForLoop(each) => (&mut each.attrs, None),
        Expr::If(choice) => (&mut choice.attrs, None),
        Expr::Loop(forever) => (&mut forever.attrs, None),
        Expr::Macro(call) => (&mut call.attrs, None),
        Expr::Match(choice) => (&mut choice.attrs, None),
        Expr::Paren(paren) => (&mut paren.attrs, None),
        Expr::Path(path) => (&mut path.attrs, None),
        Expr::Return(jump) => (&mut jump.attrs, None),
        Expr::Tuple(tuple) => (&mut tuple.attrs, None),
        Expr::Unary(unary) => (&mut unary.attrs, None),
        Expr::While(repeat) => (&mut repeat.attrs, None),
        _ => return Vec::new(),
    };
    let mut attributes = std::mem::take(own);
    attributes.extend(leftmost.into_iter().flat_map(|leftmost| take_attributes(leftmost)));
    attributes
}

pub fn name(ident: &Ident) -> Expr {
    Expr::Path(syn::ExprPath { attrs: Vec::new(), qself: None, path: ident.clone().into() })
}

pub fn call(function: TokenStream, arguments: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    call_expr(Expr::Verbatim(function), arguments, span)
}

pub fn call_expr(function: Expr, arguments: impl IntoIterator<Item = Expr>, span: Span) -> Expr {
    let (func, args) = (Box::new(function), arguments.into_iter().collect());
    Expr::Call(ExprCall {
        attrs: Vec::new(),
        func,
        paren_token: syn::token::Paren(crate::names::generated_at(span)),
        args,
    })
}

pub fn method_call(receiver: Expr, method: Ident, arguments: impl IntoIterator<Item = Expr>) -> Expr {
    Expr::MethodCall(syn::ExprMethodCall {
        attrs: Vec::new(),
        receiver: Box::new(receiver),
        dot_token: Token![.](method.span()),
        turbofish: None,
        paren_token: syn::token::Paren(method.span()),
        args: arguments.into_iter().collect(),
        method,
    })
}

pub fn borrow_mut(place: Expr) -> Expr {
    let span = crate::names::generated_at(span_of(&place));
    let (and_token, mutability) = (Token![&](span), Some(Token![mut](span)));
    Expr::Reference(ExprReference { attrs: Vec::new(), and_token, mutability, expr: Box::new(place) })
}

pub fn borrow(place: Expr) -> Expr {
    let and_token = Token![&](crate::names::generated_at(span_of(&place)));
    Expr::Reference(ExprReference { attrs: Vec::new(), and_token, mutability: None, expr: Box::new(place) })
}

pub fn field(base: Expr, member: Member, span: Span) -> Expr {
    Expr::Field(syn::ExprField {
        attrs: Vec::new(),
        base: Box::new(base),
        dot_token: Token![.](span),
        member,
    })
}

/// The place behind a `&mut`.
pub fn deref(mut reference: Expr) -> Expr {
    match bare_mut(&mut reference) {
        Expr::Reference(borrow) if borrow.mutability.is_some() => take(&mut borrow.expr),
        _ => {
            let op = UnOp::Deref(Token![*](span_of(&reference)));
            Expr::Unary(ExprUnary { attrs: Vec::new(), op, expr: Box::new(reference) })
        }
    }
}

pub fn block_expr(stmts: Vec<Stmt>) -> Expr {
    Expr::Block(ExprBlock {
        attrs: Vec::new(),
        label: None,
        block: Block { brace_token: Default::default(), stmts },
    })
}

/// Turns an expression into a block, unless it is one.
pub fn as_block(expr: &mut Expr) -> &mut Block {
    if !matches!(expr, Expr::Block(block) if block.label.is_none()) {
        *expr = block_expr(vec![Stmt::Expr(take(expr), None)]);
    }
    match expr {
        Expr::Block(block) => &mut block.block,
        _ => unreachable!("it was just made one"),
    }
}

pub fn statement(expr: Expr) -> Stmt {
    Stmt::Expr(expr, Some(Default::default()))
}
