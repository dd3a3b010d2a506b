//! What a model implements.

use crate::Tape;
use crate::engine::model::Context;
use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// A logical process: a piece of state, and the handler that changes it.
///
/// Write [`handle`](Self::handle), and put `#[reversible]` on the `impl` to generate the two methods that
/// undo it. Alternatively write those by hand, or use [`undo_by_copy!`](crate::undo_by_copy).
///
/// The engine reads a state through its [`Debug`] form, for the [digest](crate::Outcome::digest) and to
/// name what differs under [`Mode::Check`](crate::Mode::Check), so derive it. The order of entries in
/// maps and sets is ignored. Hold a large table that processes share in a
/// [`Shared`](crate::Shared), which prints nothing of it.
pub trait Process: Debug + Send {
    /// What processes send each other. All process types of a model share it.
    type Event: Debug + Send;

    /// Handles one event.
    fn handle(&mut self, event: &Self::Event, ctx: &mut Context<Self::Event>);

    /// Does what [`handle`](Self::handle) does, and logs on `tape` what it takes to undo that.
    ///
    /// The tape may hold the logs of other events, so only add to it. If this method panics, it must leave
    /// `self` as it found it, as generated code does.
    fn handle_forward(&mut self, event: &Self::Event, ctx: &mut Context<Self::Event>, tape: &mut Tape);

    /// Undoes [`handle_forward`](Self::handle_forward), taking back all that it logged.
    ///
    /// Only `self` needs undoing: the engine undoes sends, draws and output.
    fn handle_reverse(&mut self, event: &Self::Event, tape: &mut Tape);

    /// Runs once at time 0, before any event, to send the first events. It is never undone.
    fn start(&mut self, ctx: &mut Context<Self::Event>) {
        let _ = ctx;
    }

    /// Runs once after the last event, in process order. It is never undone, and what it sends is dropped.
    ///
    /// The time is that at which the run was stopped or interrupted. Otherwise it is the end time, or that of the
    /// last event if there is no end time.
    fn finish(&mut self, ctx: &mut Context<Self::Event>) {
        let _ = ctx;
    }

    /// Whether the forward form can unwind at any poll. One written by hand may count on never panicking.
    #[doc(hidden)]
    #[inline(always)]
    fn __can_be_abandoned(&self) -> bool {
        false
    }
}

/// Completes an `impl Process` with copy state saving: the state is cloned before each speculative event.
///
/// This works for any handler on a `Clone` state, at a cost in proportion to the state's size.
///
/// ```
/// use reverse_runtime::{Context, Process, undo_by_copy};
///
/// #[derive(Clone, Debug)]
/// struct Counter(u64);
///
/// impl Process for Counter {
///     type Event = u64;
///
///     fn handle(&mut self, amount: &u64, _: &mut Context<u64>) {
///         self.0 += amount;
///     }
///
///     undo_by_copy!();
/// }
/// ```
#[macro_export]
macro_rules! undo_by_copy {
    () => {
        fn handle_forward(
            &mut self,
            event: &Self::Event,
            ctx: &mut $crate::Context<Self::Event>,
            tape: &mut $crate::Tape,
        ) {
            $crate::__private::forward_by_copy(self, event, ctx, tape);
        }

        fn handle_reverse(&mut self, _: &Self::Event, tape: &mut $crate::Tape) {
            *self = tape.pop();
        }

        #[inline(always)]
        fn __can_be_abandoned(&self) -> bool {
            true
        }
    };
}

/// The forward form of [`undo_by_copy!`].
#[inline]
pub fn forward_by_copy<P: Process + Clone + 'static>(
    process: &mut P,
    event: &P::Event,
    ctx: &mut Context<P::Event>,
    tape: &mut Tape,
) {
    tape.push(process.clone());
    if let Err(panic) = catch_unwind(AssertUnwindSafe(|| process.handle(event, ctx))) {
        *process = tape.pop();
        resume_unwind(panic);
    }
}

/// Declares an enum of process types that is itself a [`Process`], for a model with several kinds.
///
/// The types must share their event type. The enum may have lifetimes. Dispatch is a `match`; box a variant
/// that is much larger than the others.
///
/// ```
/// # use reverse_runtime::{Context, Process, undo_by_copy};
/// # #[derive(Debug)] struct Router<'a>(&'a [usize]);
/// # #[derive(Clone, Debug)] struct Terminal;
/// # #[reverse_runtime::reversible] impl Process for Router<'_> { type Event = (); fn handle(&mut self, _: &(), _: &mut Context<()>) {} }
/// # impl Process for Terminal { type Event = (); fn handle(&mut self, _: &(), _: &mut Context<()>) {} undo_by_copy!(); }
/// use reverse_runtime::{Simulation, process_enum};
///
/// process_enum! {
///     #[derive(Debug)]
///     enum Node<'a> {
///         Router(Router<'a>),
///         Terminal(Terminal),
///     }
/// }
///
/// let routes = vec![0, 5, 10, 15];
/// let node = |id| if id % 5 == 0 { Node::Router(Router(&routes)) } else { Node::Terminal(Terminal) };
/// let outcome = Simulation::new(20, node).run()?;
/// assert!(matches!(outcome.states[5], Node::Router(_)));
/// # Ok::<(), reverse_runtime::Error>(())
/// ```
#[macro_export]
macro_rules! process_enum {
    (
        $(#[$meta:meta])*
        $visibility:vis enum $name:ident $(<$($lifetime:lifetime),+>)? {
            $($(#[$variant_meta:meta])* $variant:ident($process:ty)),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        $visibility enum $name $(<$($lifetime),+>)? { $($(#[$variant_meta])* $variant($process)),+ }

        impl $(<$($lifetime),+>)? $crate::Process for $name $(<$($lifetime),+>)? {
            type Event = $crate::process_enum!(@event $($process),+);

            #[inline]
            fn handle(&mut self, event: &Self::Event, ctx: &mut $crate::Context<Self::Event>) {
                match self { $(Self::$variant(process) => $crate::Process::handle(process, event, ctx)),+ }
            }

            #[inline]
            fn handle_forward(
                &mut self,
                event: &Self::Event,
                ctx: &mut $crate::Context<Self::Event>,
                tape: &mut $crate::Tape,
            ) {
                match self {
                    $(Self::$variant(process) => $crate::Process::handle_forward(process, event, ctx, tape)),+
                }
            }

            fn handle_reverse(&mut self, event: &Self::Event, tape: &mut $crate::Tape) {
                match self { $(Self::$variant(process) => $crate::Process::handle_reverse(process, event, tape)),+ }
            }

            fn start(&mut self, ctx: &mut $crate::Context<Self::Event>) {
                match self { $(Self::$variant(process) => $crate::Process::start(process, ctx)),+ }
            }

            fn finish(&mut self, ctx: &mut $crate::Context<Self::Event>) {
                match self { $(Self::$variant(process) => $crate::Process::finish(process, ctx)),+ }
            }

            #[inline(always)]
            fn __can_be_abandoned(&self) -> bool {
                match self { $(Self::$variant(process) => $crate::Process::__can_be_abandoned(process)),+ }
            }
        }
    };
    (@event $first:ty $(, $rest:ty)*) => { <$first as $crate::Process>::Event };
}

impl<P: Process + ?Sized> Process for Box<P> {
    type Event = P::Event;

    #[inline]
    fn handle(&mut self, event: &Self::Event, ctx: &mut Context<Self::Event>) {
        P::handle(self, event, ctx);
    }

    #[inline]
    fn handle_forward(&mut self, event: &Self::Event, ctx: &mut Context<Self::Event>, tape: &mut Tape) {
        P::handle_forward(self, event, ctx, tape);
    }

    fn handle_reverse(&mut self, event: &Self::Event, tape: &mut Tape) {
        P::handle_reverse(self, event, tape);
    }

    fn start(&mut self, ctx: &mut Context<Self::Event>) {
        P::start(self, ctx);
    }

    fn finish(&mut self, ctx: &mut Context<Self::Event>) {
        P::finish(self, ctx);
    }

    #[inline(always)]
    fn __can_be_abandoned(&self) -> bool {
        P::__can_be_abandoned(self)
    }
}
