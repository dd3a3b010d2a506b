//! The structs, variants and lists that serde sees in a value. Numbers and text are passed over, so that a list
//! of them costs nothing.

use serde::{Serialize, Serializer, ser};
use std::any::{TypeId, type_name};
use std::fmt::Error;

/// One way for a type to be written.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Form {
    of: TypeId,
    /// The index of an enum's variant, or else 0.
    pub variant: u32,
    /// How many fields are written. For a list or a map, only whether it has anything.
    pub fields: usize,
}

/// Calls `visit` with each form in `value`, and with the name of its struct or variant. It stops where the value's
/// `Serialize` fails. There is always one, since what is written as a bare number may still hide a field.
#[inline]
pub(super) fn outline<T: Serialize>(value: &T, visit: &mut impl FnMut(Form, &'static str)) {
    let mut is_bare = true;
    let _ = enter(value, &mut |form, name| {
        is_bare = false;
        visit(form, name);
    });
    if is_bare {
        visit(Form { of: typeid::of::<T>(), variant: 0, fields: usize::MAX }, "");
    }
}

#[inline]
fn enter<T: Serialize + ?Sized>(value: &T, visit: &mut impl FnMut(Form, &'static str)) -> Visited {
    value.serialize(Node { of: typeid::of::<T>(), type_name: type_name::<T>(), visit })
}

type Visited<T = ()> = Result<T, Error>;

struct Node<'a, F> {
    of: TypeId,
    type_name: &'static str,
    visit: &'a mut F,
}

impl<F: FnMut(Form, &'static str)> Node<'_, F> {
    #[inline]
    fn note(self, name: &'static str, variant: u32, fields: usize) -> Visited<Self> {
        (self.visit)(Form { of: self.of, variant, fields }, name);
        Ok(self)
    }
}

macro_rules! leaves {
    ($($method:ident($($leaf:ty)?))+) => {
        $(#[inline]
        fn $method(self $(, _: $leaf)?) -> Visited {
            Ok(())
        })+
    };
}

impl<F: FnMut(Form, &'static str)> Serializer for Node<'_, F> {
    type Ok = ();
    type Error = Error;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    leaves! {
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64) serialize_i128(i128)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64) serialize_u128(u128)
        serialize_f32(f32) serialize_f64(f64) serialize_bool(bool) serialize_char(char)
        serialize_str(&str) serialize_bytes(&[u8]) serialize_none() serialize_unit()
        serialize_unit_struct(&'static str)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Visited {
        self.serialize_newtype_struct("Some", value)
    }

    fn serialize_unit_variant(self, _: &'static str, index: u32, name: &'static str) -> Visited {
        self.note(name, index, 0).map(drop)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Visited {
        enter(value, self.note(name, 0, 1)?.visit)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        value: &T,
    ) -> Visited {
        enter(value, self.note(name, index, 1)?.visit)
    }

    fn serialize_seq(self, length: Option<usize>) -> Visited<Self> {
        self.note("", 0, usize::from(length != Some(0)))
    }

    fn serialize_map(self, length: Option<usize>) -> Visited<Self> {
        self.serialize_seq(length)
    }

    /// A struct may write itself as a tuple, as a complex number does. The name is then the type's whole path.
    fn serialize_tuple(self, fields: usize) -> Visited<Self> {
        let name = if self.type_name.starts_with(char::is_alphabetic) { self.type_name } else { "" };
        self.note(name, 0, fields)
    }

    fn serialize_tuple_struct(self, name: &'static str, fields: usize) -> Visited<Self> {
        self.note(name, 0, fields)
    }

    fn serialize_struct(self, name: &'static str, fields: usize) -> Visited<Self> {
        self.note(name, 0, fields)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        fields: usize,
    ) -> Visited<Self> {
        self.note(name, index, fields)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        index: u32,
        name: &'static str,
        fields: usize,
    ) -> Visited<Self> {
        self.note(name, index, fields)
    }

    /// As for postcard, so that a type takes the same form for both.
    fn is_human_readable(&self) -> bool {
        false
    }
}

/// Implements serde's traits for values with parts, each of which is entered.
macro_rules! parts {
    ($($compound:ident { $($method:ident($($name:ty)?))+ })+) => {
        $(impl<F: FnMut(Form, &'static str)> ser::$compound for Node<'_, F> {
            type Ok = ();
            type Error = Error;

            $(#[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, $(_: $name,)? value: &T) -> Visited {
                enter(value, self.visit)
            })+

            fn end(self) -> Visited {
                Ok(())
            }
        })+
    };
}

parts! {
    SerializeSeq { serialize_element() }
    SerializeMap { serialize_key() serialize_value() }
    SerializeTuple { serialize_element() }
    SerializeTupleStruct { serialize_field() }
    SerializeTupleVariant { serialize_field() }
    SerializeStruct { serialize_field(&'static str) }
    SerializeStructVariant { serialize_field(&'static str) }
}
