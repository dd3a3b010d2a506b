//! Why something is copied, in the words of its warning.

use super::{Claim, Copied, Place, Reader};
use crate::signature::Signature;
use std::collections::HashSet;
use syn::Ident;

/// Why something cannot be computed back, and what can be written instead.
#[derive(Clone, Copy)]
pub struct Cause {
    pub reason: &'static str,
    pub remedy: &'static str,
}

macro_rules! causes {
    ($($name:ident: $reason:literal, $remedy:literal;)*) => {
        $(pub const $name: Cause = Cause { reason: $reason, remedy: $remedy };)*
    };
}

causes! {
    ESCAPES: "this `&mut` goes where it cannot be followed",
        "bind it with `let` or pass it to a `#[reversible]` function";
    UNFOLLOWED: "what this method does with a `&mut` cannot be followed",
        "take the element out with `for`, `if let` or `match`";
    MIXED: "this is a `&mut` to state on one path and something else on another", "make the change on each path";
    MANY_PLACES: "this alias may be too many places", "choose an index";
    REPOINTED: "this alias is pointed elsewhere in a way that cannot be followed",
        "keep an index, or choose the alias in one `let`";
    PATTERN: "the `&mut` that this pattern binds cannot be found again",
        "give each alternative an arm of its own and bind with plain names in lower case";
    CLOSURE: "it is not known when this closure runs", "write a `for` loop or a `match`";
    GUARD: "this guard may run once for each alternative", "give each an arm of its own";
    DEBUG_ONLY: "this change is made only in a debug build", "make it first and assert on its result";
    MACRO: "this macro cannot be seen into", "write out what it changes, or make it a `#[reversible]` helper";
    HIDDEN_EXIT: "this macro hides a `return`", "write the `return` out";
    LOCAL_ITEM: "the inverse cannot see what is declared inside this function", "move the declaration out";
    LOCAL_RECEIVER: "the inverse will not have the receiver of this method",
        "make it a method of the state or a free function";
    NO_INVERSE: "this function has no inverse", "call one that has";
    HYGIENE: "a macro has given two variables this name", "rename one";
    NOT_OPTIONAL: "this is not a method of an `Option` or a `Result`", "write a `for` loop or a `match`";
    RIVALLED: "this call does not mean the method whose inverse is known", "give your own method another name";
    NO_FORM_IN_BORROWER: "this method has no inverse", "put `#[reversible]` on it";
    FOREIGN_LENDER: "what this method lends cannot be found again",
        "annotate it and name it in `calls(..)`, or implement `ReversibleList` or `ReversibleMap`";
    OTHER_ORDER: "Rust evaluates the two sides of this operator in another order than for numbers",
        "bind one side to a local first";
    HIDDEN_CODE: "a `[]` or a `DerefMut` on the way to this place runs code that may change more",
        "implement `ReversibleIndex` or `ReversibleDeref` if it only hands out a part";
    OTHER_PLACE: "the inverse would not find the place that this means",
        "borrow the place itself, with no coercion and no `&mut` to an alias";
    NOT_A_READ: "this call was taken to only read, and borrows state mutably",
        "put `#[reversible]` on the helper and name it in `calls(..)`";
    NO_FORM: "this call has no inverse",
        "put `#[reversible]` on the function (for a `BinaryHeap`, use `PriorityQueue`)";
    NOT_REPLAYABLE: "this may give other items when the inverse goes through it again", "bind it with `let mut` first";
    OPEN_TYPE: "the inverse may take the number beside this operator of yours for another type", "give the number's variable a type";
    AROUND_COPY: "this changes it while a part of it is copied", "avoid the other copy";
}

/// "`a` is copied" or "`a` and `b` are copied", and the option that accepts it.
fn copied_and_accepted<'p>(
    mut places: impl Iterator<Item = &'p Place>,
    signature: &Signature,
) -> (String, String) {
    const MOST_NAMED: usize = 6;
    let named: Vec<Place> = places.by_ref().take(MOST_NAMED).cloned().collect();
    let has_more = places.next().is_some();
    let list = |places: Vec<Place>| {
        let mut seen = HashSet::new();
        let names = places.iter().map(|place| place.name(&signature.parameters));
        names.filter(|name| seen.insert(name.clone())).collect::<Vec<_>>()
    };
    let (mut fields, names) = (list(named.iter().flat_map(Place::enclosing_fields).collect()), list(named));
    fields.extend(has_more.then(|| "..".to_owned()));
    let copied = match &names[..] {
        _ if has_more => format!("`{}` and more fields are copied", names.join("`, `")),
        [] => "nothing is copied".to_owned(),
        [only] => format!("`{only}` is copied"),
        [first @ .., last] => format!("`{}` and `{last}` are copied", first.join("`, `")),
    };
    (copied, format!("accept the copy with `#[reversible(snapshot({}))]`", fields.join(", ")))
}

impl Copied {
    pub fn warning(&self, signature: &Signature) -> String {
        let ((copied, accepted), Cause { reason, remedy }) =
            (copied_and_accepted(self.places.iter(), signature), self.cause);
        format!("{copied} so that it can be undone, since {reason}; to avoid that, {remedy}, or {accepted}")
    }
}

impl Claim {
    /// What to say if it is wrong. `whole` is the function, if it then runs as written.
    pub fn warning<'p>(
        &self,
        places: impl Iterator<Item = &'p Place>,
        whole: Option<&Ident>,
        signature: &Signature,
    ) -> String {
        let (copied, accepted) = copied_and_accepted(places, signature);
        let Cause { reason, remedy } = match self {
            Self::Reads(_, Reader::Macro) => MACRO,
            Self::Reads(..) => NOT_A_READ,
            Self::HasInverse(_) => NO_FORM,
            Self::Holds(cause) | Self::Follows(cause) | Self::Replays(_, cause) | Self::Spares(cause, _) => {
                *cause
            }
            Self::Unfollowed(..) => unreachable!("it is no guess"),
        };
        let whole = whole.map(|name| format!(" and `{name}` runs as written")).unwrap_or_default();
        format!(
            "{copied}{whole} so that it can be undone, since {reason}; to avoid that, {remedy}, or {accepted}"
        )
    }
}
