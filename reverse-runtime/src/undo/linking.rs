//! How an annotated `impl` of a trait learns what it must know of the trait and of its own type.

/// What stands in for a function that a type does not have.
pub struct Absent;

/// The mark of an annotated inherent method: what `name__inherent` gives.
pub struct Inherent;

#[diagnostic::on_unimplemented(
    message = "a method without `#[reversible]` has the same name, and calls would mean that one",
    label = "is hidden by a method of the type's own",
    note = "put the attribute on the type's own `impl` too, or rename one of the two"
)]
pub trait Unhidden {}

#[diagnostic::do_not_recommend]
impl<Method> Unhidden for (Method, Method, Absent) {}
#[diagnostic::do_not_recommend]
impl<Own, OfTrait> Unhidden for (Own, OfTrait, Inherent) {}

/// Takes what a name means on the type, what it would mean without an inherent method, and the mark.
pub fn unhidden<Found: Unhidden>(_: Found) {}

/// An unannotated trait has no macro of its name, so this one stands in.
#[doc(hidden)]
#[macro_export]
macro_rules! __unlinked {
    (? {$($attribute:tt)*} {$($options:tt)*} $($item:tt)*) => { #[$($attribute)*(__numbers, $($options)*)] $($item)* };
    ({$($in_trait:tt)*} {$($inherent:tt)*} $($rest:tt)*) => { $($inherent)* };
}

/// Refuses a trait's method that an unannotated inherent one hides. No caller could tell, since the generated forms
/// of the trait's are all that it finds.
///
/// In a module of its own no other trait can make the name ambiguous, but only a type without parameters gets there.
#[doc(hidden)]
#[macro_export]
macro_rules! __unhidden {
    ({standard} $($methods:tt)*) => {};
    ({concrete $type:ty} $(($name:ident $mark:ident $kind:ident))*) => {
        #[allow(warnings, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            #[no_implicit_prelude]
            mod __alone {
                use $crate::__private::linking::{Absent, unhidden};
                pub(super) struct Key;
                pub(super) trait Own {
                    type Type: ?::core::marker::Sized;
                }
                trait Otherwise {$(
                    const $name: Absent = Absent;
                    fn $mark() -> Absent {
                        Absent
                    }
                )*}
                impl<T: ?::core::marker::Sized> Otherwise for T {}
                fn check() {$(
                    unhidden((<<Key as Own>::Type>::$name, Absent, <<Key as Own>::Type>::$mark()));
                )*}
            }
            impl __alone::Own for __alone::Key {
                type Type = $type;
            }
        };
    };
    ({generic [$($generics:tt)*] [$of:path] [$($type:tt)*]} $(($name:ident $mark:ident $kind:ident))*) => {
        #[allow(warnings, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        const _: () = {
            trait __Otherwise {$(
                fn $mark() -> $crate::__private::linking::Absent {
                    $crate::__private::linking::Absent
                }
            )*}
            impl<T: ?::core::marker::Sized> __Otherwise for T {}
            $crate::__unhidden!(@check [$($generics)*] [$of] [$($type)*] $(($name $mark $kind))*);
        };
    };
    (@check [$($generics:tt)*] [$of:path] [$type:ty, $($clause:tt)*] $(($name:ident $mark:ident $kind:ident))*) => {
        fn __check $($generics)* (_: &$type) $($clause)* {
            $($crate::__unhidden!(@$kind $of, $type, $name $mark);)*
        }
    };
    (@plain $of:path, $type:ty, $name:ident $mark:ident) => {
        $crate::__private::linking::unhidden((<$type>::$name, <$type as $of>::$name, <$type>::$mark()))
    };
    (@generic $($uninferred:tt)*) => {};
}

#[diagnostic::on_unimplemented(
    message = "the trait has an inverse for this method, which `skip` would leave in place",
    note = "remove `skip` here, or put it on the trait's method too"
)]
pub trait Skipped {}

#[diagnostic::do_not_recommend]
impl Skipped for super::dispatch::Missing {}

/// Takes what `name__declared` gives on a type that is known only to implement the trait.
pub fn skipped(_: impl Skipped) {}
