//! The macros of the standard library that the compiler knows by name, and their crates, each in a module of its own.
//!
//! A proof imports one with `*`. If the name means another macro there, rustc finds it ambiguous.

macro_rules! each_in_a_module {
    ($($name:ident)*) => {$(
        pub mod $name {
            pub use ::std::prelude::v1::$name;
        }
    )*};
}

each_in_a_module! {
    assert assert_eq assert_ne cfg column concat debug_assert debug_assert_eq debug_assert_ne env file format
    format_args include_bytes include_str line matches module_path option_env panic stringify todo unimplemented
    unreachable vec write writeln
}

pub mod core {
    pub use ::core;
}

pub mod std {
    pub use ::std;
}
