//! Data that many processes share, and how a checkpoint holds it once.

use crate::engine::base::{RecordKind, RecordWriter, bad_type, encoding, fingerprint, read_value};
use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer, ser};
use std::any::{Any, type_name};
use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Deref;
use std::sync::Arc;
use std::{fmt, io, mem};
use xxhash_rust::xxh3::Xxh3;

/// Data that never changes, and that many states or events refer to: parameters, a map, a routing table.
///
/// A clone points to the same data. That data is no part of the [digest](crate::Outcome::digest), and a
/// [checkpoint](crate::Run::save) holds it once. For data that changes in a pause, see
/// [`Simulation::global`](crate::Simulation::global).
///
/// ```
/// use reverse_runtime::Shared;
///
/// let routes = Shared::new(vec![4, 0, 7]);
/// let copy = routes.clone();
/// assert_eq!((copy[2], format!("{copy:?}")), (7, "Shared(..)".to_owned()));
/// ```
#[derive(Default)]
pub struct Shared<T>(Arc<T>);

impl<T> Shared<T> {
    /// Takes the data.
    pub fn new(data: T) -> Self {
        Self(Arc::new(data))
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> fmt::Debug for Shared<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Shared(..)")
    }
}

/// Outside a checkpoint, it is written as the data.
impl<T: Serialize + DeserializeOwned + Any + Send + Sync> Serialize for Shared<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match with_tables(|tables| tables.ids.get(&self.address()).map(|&(id, _)| id)) {
            None => T::serialize(self, serializer),
            Some(id) => id
                .map_or_else(|| self.register(), Ok)
                .map_err(ser::Error::custom)?
                .to_le_bytes()
                .serialize(serializer),
        }
    }
}

impl<'de, T: Serialize + DeserializeOwned + Any + Send + Sync> Deserialize<'de> for Shared<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if with_tables(|_| ()).is_none() {
            return T::deserialize(deserializer).map(Self::new);
        }
        Self::find(u64::from_le_bytes(Deserialize::deserialize(deserializer)?)).map_err(de::Error::custom)
    }
}

impl<T: Serialize + DeserializeOwned + Any + Send + Sync> Shared<T> {
    fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    fn remember(&self, id: u64, tables: &mut Tables) {
        tables.ids.insert(self.address(), (id, self.0.clone()));
        tables.data.insert(id, self.0.clone());
    }

    /// Gives data that is seen for the first time its id, and queues it to be written.
    fn register(&self) -> Result<u64, String> {
        let (mut hasher, mut piece) = (Xxh3::new(), Vec::new());
        encoding::encode_in_pieces(&(type_name::<T>(), &**self), &mut piece, &mut |piece| {
            hasher.update(piece)
        })?;
        hasher.update(&piece);
        let (id, data) = (hasher.digest(), self.0.clone());
        let write = move |writer: &mut RecordWriter<'_>| {
            writer.write((RecordKind::Table, id), &(), (fingerprint(&*data).map_err(bad_type)?, &*data))
        };
        with_tables(|tables| {
            self.remember(id, tables);
            tables.unwritten.push((id, Box::new(write)));
        });
        Ok(id)
    }

    /// The data with this id, which is decoded at its first use, since only then is its type known.
    fn find(id: u64) -> Result<Self, String> {
        if let Some(bytes) = with_tables(|tables| tables.undecoded.remove(&id)).flatten() {
            let shared = Self::new(read_value(&bytes)?);
            with_tables(|tables| shared.remember(id, tables));
        }
        let data = with_tables(|tables| tables.data.get(&id)?.clone().downcast().ok());
        data.flatten().map(Self).ok_or_else(|| format!("there is no shared `{}`", type_name::<T>()))
    }
}

type Data = Arc<dyn Any + Send + Sync>;
type WriteTable = Box<dyn FnOnce(&mut RecordWriter<'_>) -> io::Result<usize>>;

/// The shared data of the checkpoint that this thread is writing or reading. Serde passes no context along, so
/// this is found through the thread.
///
/// An id is a hash of the type and the bytes, so all ranks give their copies of one table the same.
#[derive(Default)]
pub(crate) struct Tables {
    /// By address. Holding the data keeps that from being used again.
    ids: HashMap<usize, (u64, Data)>,
    data: HashMap<u64, Data>,
    unwritten: Vec<(u64, WriteTable)>,
    undecoded: HashMap<u64, Vec<u8>>,
}

thread_local! {
    static TABLES: RefCell<Option<Tables>> = const { RefCell::new(None) };
}

fn with_tables<T>(work: impl FnOnce(&mut Tables) -> T) -> Option<T> {
    TABLES.with_borrow_mut(|tables| tables.as_mut().map(work))
}

impl Tables {
    /// Runs `work` with every [`Shared`] written and read as an id.
    pub fn while_in_use<T>(work: impl FnOnce() -> T) -> T {
        let _restore =
            scopeguard::guard(TABLES.replace(Some(Self::default())), |outer| drop(TABLES.replace(outer)));
        work()
    }

    /// Writes the tables that have been met since the last call, if `is_new` says so of their ids.
    pub fn write(writer: &mut RecordWriter<'_>, mut is_new: impl FnMut(u64) -> bool) -> io::Result<()> {
        let unwritten = with_tables(|tables| mem::take(&mut tables.unwritten)).unwrap_or_default();
        unwritten.into_iter().filter(|&(id, _)| is_new(id)).try_for_each(|(_, write)| write(writer).map(drop))
    }

    /// Takes in the record of a table.
    pub fn add(id: u64, bytes: &[u8]) {
        with_tables(|tables| tables.undecoded.insert(id, bytes.to_vec()));
    }
}
