//! What to write in place of a costly step.

pub const ADD: &str = "if it moves by an amount that the inverse can compute, write `+=`; or narrow its type";
pub const ALIAS: &str = "make the change in each branch";
pub const ARGUMENTS: &str = "pass parameters, constants or state that the call does not change";
pub const CHOICE: &str = "if it is the same in every pass, make it before the loop";
pub const CLOSURE: &str = "change state before or after the call, and let the closure only read";
pub const CONVERSION: &str = "convert from a primitive number";
pub const COUNT: &str = "go through a range that the inverse can compute, with no early exit";
pub const DRAWS: &str = "`uniform`, `integer` and `exponential` take one draw, and log nothing";
pub const ELEMENTS: &str = "keep smaller elements, such as indices into a table";
pub const FIELDS: &str = "assign only the parts that change";
pub const FIXED_POINT: &str =
    "keep it as an integer of a fine unit, whose `+=` and `-=` can be computed back";
pub const HELPER: &str = "see the costly lines of the helper";
pub const INDEX: &str = "make the index or key of parameters, constants and unchanged state, with no call";
pub const IN_PLACE: &str = "insert and remove only the elements concerned";
pub const NARROW: &str = "store it in a narrower type, or derive it from other state";
pub const OPERAND: &str = "make the operand of parameters, constants and unchanged state, with no call";
pub const OPERATOR: &str = "where they will do, write `+=`, `-=` or `^=`, which can be computed back";
pub const SNAPSHOT: &str = "copy a smaller part, or change it through `#[reversible]` helpers";
