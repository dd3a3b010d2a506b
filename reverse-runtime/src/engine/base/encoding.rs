//! A model's values as bytes, in the format of the crate postcard. An error says what is wrong with the type.

use postcard::ser_flavors::Flavor;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::mem;

/// The most bytes that [`encode_in_pieces`] holds.
pub(crate) const LONGEST_PIECE: usize = u16::MAX as usize;

pub(crate) fn encode<T: Serialize>(value: &T, bytes: &mut Vec<u8>) -> Result<(), String> {
    *bytes = postcard::to_extend(value, mem::take(bytes)).map_err(explain)?;
    Ok(())
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    match postcard::take_from_bytes(bytes).map_err(explain)? {
        (value, []) => Ok(value),
        _ => Err("its `Deserialize` reads less than its `Serialize` writes".to_owned()),
    }
}

/// Reads a value from the front of `bytes`.
pub(crate) fn decode_first<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, String> {
    let value;
    (value, *bytes) = postcard::take_from_bytes(bytes).map_err(explain)?;
    Ok(value)
}

/// Adds a value of any size to `piece`, which goes to `spill` and is emptied whenever it is full.
pub(crate) fn encode_in_pieces<T: Serialize>(
    value: &T,
    piece: &mut Vec<u8>,
    spill: &mut dyn FnMut(&[u8]),
) -> Result<(), String> {
    struct Pieces<'a>(&'a mut Vec<u8>, &'a mut dyn FnMut(&[u8]));

    impl Flavor for Pieces<'_> {
        type Output = ();

        #[inline]
        fn try_push(&mut self, byte: u8) -> postcard::Result<()> {
            self.try_extend(&[byte])
        }

        #[inline]
        fn try_extend(&mut self, mut bytes: &[u8]) -> postcard::Result<()> {
            while let Some(first) = bytes.split_off(..LONGEST_PIECE - self.0.len()) {
                self.0.extend_from_slice(first);
                self.1(self.0);
                self.0.clear();
            }
            self.0.extend_from_slice(bytes);
            Ok(())
        }

        fn finalize(self) -> postcard::Result<()> {
            Ok(())
        }
    }

    postcard::serialize_with_flavor(value, Pieces(piece, spill)).map_err(explain)
}

#[cold]
fn explain(error: postcard::Error) -> String {
    use postcard::Error::{SerdeDeCustom, SerdeSerCustom, SerializeSeqLengthUnknown, WontImplement};
    match error {
        SerdeSerCustom => "its `Serialize` returned an error".to_owned(),
        SerdeDeCustom => {
            "its `Deserialize` returned an error; does a variant marked `skip` come before this one?"
                .to_owned()
        }
        WontImplement | SerializeSeqLengthUnknown => {
            "the format has no field names, so serde's `untagged`, `tag` and `flatten` do not work".to_owned()
        }
        other => format!("{other}; does it use serde's `skip_serializing_if`?"),
    }
}
