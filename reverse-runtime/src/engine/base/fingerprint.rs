//! A hash of a value together with the names and the types of its parts.
//!
//! Stored bytes have no names, so they would read back just as well as a type whose fields have been renamed or
//! swapped. The fingerprint tells those apart. It is a sum over the leaves, so the order of a hash map does not count.

use serde::{Serialize, Serializer, ser};
use std::fmt::{self, Display};
use xxhash_rust::xxh3::xxh3_64_with_seed;

/// # Errors
/// With the message of the value's `Serialize`, if that fails.
pub(crate) fn fingerprint<T: Serialize>(value: &T) -> Result<u64, String> {
    let mut sum = 0;
    value.serialize(Node { sum: &mut sum, path: 0 }).map_err(|Refusal(problem)| problem)?;
    Ok(sum)
}

#[derive(Debug)]
struct Refusal(String);

impl Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Refusal {}

impl ser::Error for Refusal {
    fn custom<T: Display>(problem: T) -> Self {
        Self(problem.to_string())
    }
}

type Hashed<T = ()> = Result<T, Refusal>;

/// A place in a value. `path` is a hash of the names that lead to it.
struct Node<'a> {
    sum: &'a mut u64,
    path: u64,
}

impl Node<'_> {
    fn named(self, name: &str) -> Self {
        Self { path: xxh3_64_with_seed(name.as_bytes(), self.path), ..self }
    }

    fn add(&mut self, bytes: &[u8]) {
        *self.sum = self.sum.wrapping_add(xxh3_64_with_seed(bytes, self.path));
    }

    fn leaf(mut self, bytes: &[u8]) -> Hashed {
        self.add(bytes);
        Ok(())
    }

    /// A value with parts counts even if it has none.
    fn open(mut self) -> Hashed<Self> {
        self.add(&[]);
        Ok(self)
    }

    fn part<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Hashed {
        value.serialize(Node { sum: self.sum, path: self.path }.named(name))
    }

    /// A part whose position matters.
    fn next_part<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Hashed {
        self.path = self.path.wrapping_add(1);
        self.part(name, value)
    }
}

macro_rules! numbers {
    ($($method:ident($number:ty)),+) => {
        $(fn $method(self, number: $number) -> Hashed {
            self.named(stringify!($number)).leaf(&number.to_le_bytes())
        })+
    };
}

impl Serializer for Node<'_> {
    type Ok = ();
    type Error = Refusal;
    type SerializeSeq = Self;
    type SerializeTuple = Self;
    type SerializeTupleStruct = Self;
    type SerializeTupleVariant = Self;
    type SerializeMap = Self;
    type SerializeStruct = Self;
    type SerializeStructVariant = Self;

    numbers!(
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64),
        serialize_i128(i128)
    );
    numbers!(
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_u64(u64),
        serialize_u128(u128)
    );
    numbers!(serialize_f32(f32), serialize_f64(f64));

    fn serialize_bool(self, value: bool) -> Hashed {
        self.named("bool").leaf(&[value.into()])
    }

    fn serialize_char(self, value: char) -> Hashed {
        self.named("char").leaf(&u32::from(value).to_le_bytes())
    }

    fn serialize_str(self, text: &str) -> Hashed {
        self.named("str").leaf(text.as_bytes())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Hashed {
        self.named("bytes").leaf(bytes)
    }

    fn serialize_none(self) -> Hashed {
        self.serialize_unit_struct("None")
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Hashed {
        value.serialize(self.named("Some"))
    }

    fn serialize_unit(self) -> Hashed {
        self.leaf(&[])
    }

    fn serialize_unit_struct(self, name: &'static str) -> Hashed {
        self.named(name).leaf(&[])
    }

    fn serialize_unit_variant(self, name: &'static str, _: u32, variant: &'static str) -> Hashed {
        self.named(name).serialize_unit_struct(variant)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Hashed {
        value.serialize(self.named(name))
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Hashed {
        value.serialize(self.named(name).named(variant))
    }

    fn serialize_seq(self, _: Option<usize>) -> Hashed<Self> {
        self.named("list").open()
    }

    fn serialize_tuple(self, _: usize) -> Hashed<Self> {
        self.named("tuple").open()
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Hashed<Self> {
        self.named(name).open()
    }

    fn serialize_tuple_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Hashed<Self> {
        self.named(name).named(variant).open()
    }

    fn serialize_map(self, _: Option<usize>) -> Hashed<Self> {
        self.named("map").open()
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Hashed<Self> {
        self.named(name).open()
    }

    fn serialize_struct_variant(
        self,
        name: &'static str,
        _: u32,
        variant: &'static str,
        _: usize,
    ) -> Hashed<Self> {
        self.named(name).named(variant).open()
    }

    /// As for postcard, so that a type takes the same form for both.
    fn is_human_readable(&self) -> bool {
        false
    }
}

/// Implements one of serde's traits for values with parts. Each method is given with what it does to a part.
macro_rules! parts {
    ($($compound:ident { $($method:ident($($name:ident)?) => $part:ident($label:expr)),+ })+) => {
        $(impl ser::$compound for Node<'_> {
            type Ok = ();
            type Error = Refusal;

            $(fn $method<T: Serialize + ?Sized>(&mut self, $($name: &'static str,)? value: &T) -> Hashed {
                self.$part($label, value)
            })+

            fn end(self) -> Hashed {
                Ok(())
            }
        })+
    };
}

parts! {
    SerializeSeq { serialize_element() => part("") }
    SerializeMap { serialize_key() => part("key"), serialize_value() => part("value") }
    SerializeTuple { serialize_element() => next_part("") }
    SerializeTupleStruct { serialize_field() => next_part("") }
    SerializeTupleVariant { serialize_field() => next_part("") }
    SerializeStruct { serialize_field(name) => next_part(name) }
    SerializeStructVariant { serialize_field(name) => next_part(name) }
}
