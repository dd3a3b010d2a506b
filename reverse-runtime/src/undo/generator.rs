//! The samplers that take exactly one draw: their inverse is a step back, and they log nothing.

use crate::Tape;
use rng_reversible::{Clcg4, Integer};
use std::any::Any;

macro_rules! single_draws {
    ($(
        $forward:ident $reverse:ident $owed:ident
        $name:ident $(<$type:ident: $bound:ident>)? ($($argument:ident: $of:ty),*) -> $output:ty;
    )*) => {
        pub trait Draws {$(
            fn $forward $(<$type: $bound>)? (&mut self, $($argument: $of,)* tape: &mut Tape) -> $output;
            fn $reverse(&mut self, tape: &mut Tape);

            /// Leaves the step back to [`rewind`], which takes several in the time of one.
            #[inline]
            fn $owed(&mut self, _: &mut Tape) -> u64 {
                1
            }
        )*}

        impl Draws for Clcg4 {$(
            #[inline]
            #[track_caller]
            fn $forward $(<$type: $bound>)? (&mut self, $($argument: $of,)* _: &mut Tape) -> $output {
                self.$name($($argument),*)
            }

            #[inline]
            fn $reverse(&mut self, _: &mut Tape) {
                self.rewind(1);
            }
        )*}
    };
}

single_draws! {
    uniform__forward uniform__reverse uniform__owed uniform() -> f64;
    integer__forward integer__reverse integer__owed integer<T: Integer>(low: T, high: T) -> T;
    exponential__forward exponential__reverse exponential__owed exponential(mean: f64) -> f64;
    weibull__forward weibull__reverse weibull__owed weibull(shape: f64, scale: f64) -> f64;
    pareto__forward pareto__reverse pareto__owed pareto(shape: f64, scale: f64) -> f64;
}

/// Takes the steps back that are owed. A type of the user's with a method of such a name owes none.
#[inline]
pub fn rewind<T: 'static>(generator: &mut T, draws: u64) {
    if let Some(generator) = (generator as &mut dyn Any).downcast_mut::<Clcg4>() {
        generator.rewind(draws);
    }
}

/// What `name__owed` gave, which is no number if the type has no such method.
#[inline]
pub fn owed<T: 'static>(draws: &T) -> u64 {
    (draws as &dyn Any).downcast_ref().copied().unwrap_or(0)
}
