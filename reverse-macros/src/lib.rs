//! The `#[reversible]` attribute. Use it through `reverse-runtime`.

use proc_macro::TokenStream;

/// Generates the undo of a function, or of those in an `impl`, a trait or an inline module.
///
/// Each function `name` that has a `&mut` parameter stays as written, and gets two more:
///
/// - `name_forward` takes the same arguments and then a `&mut Tape`. It does the same, and logs what cannot
///   be computed back. If it panics, it leaves state and tape as it found them.
/// - `name_reverse` takes the references and the primitive scalars again, and then the tape. It undoes the
///   newest forward call.
///
/// What cannot be computed back is copied, with a warning that says what to write instead.
///
/// | Option | Meaning |
/// | --- | --- |
/// | `calls(a, b)` | These methods of other blocks change state, though their result is used. |
/// | `reads(a, b)` | These methods only read, though their result is not used. |
/// | `skip` | Leave this function alone. |
/// | `snapshot(self.field)` | Save a copy of this place, so that any code may change it. |
/// | `no_copies` | Make it an error where a copy would get a warning. |
/// | `allow_outside` | Do not warn of statics, locks, clocks or hash order. |
/// | `inverse = g` | `g` undoes this function. |
/// | `forward = f, inverse = g` | Both forms are written by hand, and take the tape. |
/// | `max_passes = n`, `max_passes('label = n)` | Loops make at most `n` passes, so their counts take fewer bits. |
/// | `max_bits = n` | A call may log at most `n` bits. |
/// | `state(p)`, `context(p)` | The parameter `p` is state, or is the engine's context. |
/// | `crate = path` | Where `reverse_runtime` is. |
///
/// An option goes on the block, or on one function in it. The book lists what is supported and what it costs.
#[proc_macro_attribute]
pub fn reversible(options: TokenStream, item: TokenStream) -> TokenStream {
    reverse_compiler::expand(options.into(), item.into()).into()
}
