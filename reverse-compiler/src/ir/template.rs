//! The holes in the user's body.

use super::{Body, Invocation, LoopId, PointId, SlotId};
use crate::syntax::is_comparison;
use proc_macro2::{Span, TokenStream};
use syn::visit::{self, Visit};
use syn::{Expr, ExprField, ExprRepeat, Ident, Index, Macro, Member, Token};

pub type HoleId = usize;

pub enum Hole {
    /// An expression with statements before and after it; or, without a `value`, only statements.
    Around {
        before: Vec<Action>,
        value: Option<Expr>,
        after: Vec<Action>,
        statement: bool,
    },
    /// An expression that the proof passes through the macro of this name.
    Proved {
        check: &'static str,
        value: Expr,
        /// The macro's other arguments, each after a comma.
        further: TokenStream,
        span: Span,
    },
    Index(Expr, SlotId),
    /// A call such as `u64::from(x)`, whose result is noted in the slot if the inverse uses it.
    Converted(Expr, SlotId),
    /// A reference to the slot, or to `()` if nothing reads it.
    Note(SlotId),
    /// Those of the slots that something reads, as nested pairs.
    Notes(Vec<SlotId>),
    /// The call of the runtime for an update, with a `&mut` to its place and its operand.
    Update(PointId, [Expr; 2]),
    Invocation(Invocation),
    Macro(Macro, Vec<MacroPart>),
}

pub enum MacroPart {
    Tokens(TokenStream),
    Expr(Expr),
}

#[derive(Clone)]
pub enum Action {
    Let(Ident, Box<Expr>),
    Evaluate(Box<Expr>),
    /// Logs the locators of an effect, and records that it is complete.
    Complete(PointId),
    /// Arrives at `to` from whichever of `from` the run is at.
    Edge {
        from: Vec<PointId>,
        to: PointId,
    },
    Enter(LoopId),
    Repeat(LoopId),
    /// Begins a pass of a loop that is not entered, since its closure may be made long before it runs.
    Begin(LoopId),
    /// Leaves such a loop ready for the next time.
    Reset(LoopId),
    /// Lets the engine abandon an event that goes on too long.
    Poll,
    Choose(SlotId, usize),
    CopySlot {
        from: SlotId,
        to: SlotId,
    },
    /// A statement for the proof alone.
    Prove(TokenStream),
    /// The proof checks the types of this, and nothing else.
    Try(Box<Expr>),
    Seal(Box<Trial>),
    /// The proof gives this witness the type of a place.
    Witness(Ident, Box<Expr>),
}

/// How the proof tries a macro that cannot be seen into.
#[derive(Clone)]
pub struct Trial {
    pub written: Expr,
    /// The call with its mentions of state watched, and the guess that a change marks.
    pub watched: Option<(Macro, Ident)>,
    /// Watching may make the macro match another rule. So unless it shows a change, these places stay borrowed
    /// while the call as written is tried.
    pub held: Vec<TokenStream>,
    pub exit: Exit,
    /// It is a statement.
    pub may_declare: bool,
}

/// Whether a macro returns from the function. It may never `break`.
#[derive(Clone)]
pub enum Exit {
    Never,
    /// The flow has an exit there.
    Logged,
    /// This guess says that it does not.
    Guessed(Ident),
}

impl Action {
    pub fn is_for_proof(&self) -> bool {
        matches!(self, Self::Prove(_) | Self::Try(_) | Self::Seal(..) | Self::Witness(..))
    }
}

/// A hole is written `[_; .id]`, which no source can be, and which takes no call into rustc to make or to read.
pub fn hole_expr(id: HoleId, span: Span) -> Expr {
    let member = Member::Unnamed(Index { index: id as u32, span });
    let id = ExprField {
        attrs: Vec::new(),
        base: Box::new(Expr::PLACEHOLDER),
        dot_token: Token![.](span),
        member,
    };
    let (expr, len) = (Box::new(Expr::PLACEHOLDER), Box::new(Expr::Field(id)));
    Expr::Repeat(ExprRepeat {
        attrs: Vec::new(),
        bracket_token: Default::default(),
        expr,
        semi_token: Token![;](span),
        len,
    })
}

pub fn hole_of(expr: &Expr) -> Option<HoleId> {
    let Expr::Repeat(ExprRepeat { len, .. }) = expr else { return None };
    match &**len {
        Expr::Field(ExprField { base, member: Member::Unnamed(id), .. }) if matches!(&**base, Expr::Path(base) if base.path.segments.is_empty()) => {
            Some(id.index as HoleId)
        }
        _ => None,
    }
}

impl Body {
    /// Whether a piece of the template may make a value that is dropped only at the end of the statement.
    pub fn has_temporaries(&self, expr: &Expr) -> bool {
        let mut finder = Temporaries { holes: &self.holes, found: false };
        finder.visit_expr(expr);
        finder.found
    }
}

struct Temporaries<'a> {
    holes: &'a [Hole],
    found: bool,
}

impl<'a> Visit<'a> for Temporaries<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        let is_made = |value: &Expr| {
            let value = match hole_of(value).map(|hole| &self.holes[hole]) {
                Some(Hole::Proved { value, .. }) => value,
                _ => value,
            };
            !crate::syntax::is_place(value) && !matches!(crate::syntax::bare(value), Expr::Lit(_))
        };
        self.found |= match expr {
            Expr::MethodCall(call) => !call.method.to_string().contains("__") && is_made(&call.receiver),
            Expr::Reference(reference) => is_made(&reference.expr),
            Expr::Binary(binary) => {
                is_comparison(&binary.op) && (is_made(&binary.left) || is_made(&binary.right))
            }
            Expr::Macro(_) | Expr::Match(_) => true,
            other => crate::syntax::base_of(other).is_some_and(is_made),
        };
        match hole_of(expr).map(|hole| &self.holes[hole]) {
            Some(
                Hole::Around { value: Some(inner), .. }
                | Hole::Proved { value: inner, .. }
                | Hole::Index(inner, _)
                | Hole::Converted(inner, _),
            ) => self.visit_expr(inner),
            Some(Hole::Invocation(call)) => {
                let arguments = call.arguments.iter().map(|argument| argument.expr());
                call.receiver
                    .iter()
                    .map(|(place, _)| place)
                    .chain(arguments)
                    .for_each(|part| self.visit_expr(part))
            }
            Some(Hole::Update(_, sides)) => sides.iter().for_each(|side| self.visit_expr(side)),
            Some(Hole::Macro(..)) => self.found = true,
            Some(_) => {}
            None => visit::visit_expr(self, expr),
        }
    }
}
