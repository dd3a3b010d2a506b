//! What the compiler has to say about a program.

use super::Bits;
use proc_macro2::TokenStream;
use std::ops::RangeInclusive;

/// An item under the attribute.
pub struct Expansion {
    /// The number that [`Program::add_file`](super::Program::add_file) was given.
    pub file: usize,
    /// All that the attribute expands to.
    pub everything: TokenStream,
    /// The functions in it that get an inverse.
    pub functions: Vec<Function>,
    /// What the attribute refuses.
    pub errors: Vec<syn::Error>,
}

/// A function with its generated forms.
pub struct Function {
    pub(super) id: super::FunctionId,
    /// The modules around it, its type or trait if any, and its name.
    pub path: Vec<String>,
    /// The head of its `impl` or trait.
    pub head: Option<TokenStream>,
    /// The lines of its signature and body, from 1.
    pub lines: RangeInclusive<usize>,
    /// Where its body opens.
    pub body: proc_macro2::LineColumn,
    /// The forward form, without attributes. Its tokens have the spans of the code that they come from.
    pub forward: TokenStream,
    /// The inverse, likewise.
    pub inverse: TokenStream,
}

/// What a function logs.
#[derive(Clone)]
pub struct Explanation {
    /// The most that a call adds to `Tape::bits`.
    pub bound: Bits,
    /// T7 for a sequence of changes, and T8 once there are choices or loops.
    pub rule: Rule,
    /// Something that holds for the function as a whole.
    pub remark: Option<String>,
    /// In the order of the source.
    pub steps: Vec<Step>,
}

/// A change, a choice or a loop.
#[derive(Clone)]
pub struct Step {
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// The rule that undoes it.
    pub rule: Rule,
    /// The most that it logs each time, without the steps inside it.
    pub bits: Bits,
    /// What is logged, and why.
    pub why: String,
    /// Why it stands out, if it does, and what to write instead.
    pub costly: Option<String>,
}

/// The rules of the ROSS tutorial, which numbers them T0 to T8 in this order.
#[derive(Clone, Copy, PartialEq, Eq)]
#[expect(missing_docs, reason = "`name` says it")]
pub enum Rule {
    SimpleChoice,
    CompoundChoice,
    FixedIterations,
    VariableIterations,
    Call,
    Constructive,
    Destructive,
    Sequence,
    Nesting,
}

impl Rule {
    /// `T0` to `T8`.
    pub fn code(self) -> String {
        format!("T{}", self as u8)
    }

    /// Its name in words.
    pub fn name(self) -> &'static str {
        match self {
            Self::SimpleChoice => "simple choice",
            Self::CompoundChoice => "compound choice",
            Self::FixedIterations => "fixed iterations",
            Self::VariableIterations => "variable iterations",
            Self::Call => "call",
            Self::Constructive => "constructive change",
            Self::Destructive => "destructive change",
            Self::Sequence => "sequence",
            Self::Nesting => "nesting",
        }
    }
}
