//! Code with suspect names that is right, in forms that a copy of a function could trip over.

#![deny(warnings, unused_results, unused_qualifications, trivial_casts, let_underscore_drop)]
#![allow(dead_code)]

use reverse_runtime::reversible;
use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, HashMap};
use std::num::NonZeroU32;
use std::sync::{Arc, LazyLock, Mutex, mpsc};

static TABLE: LazyLock<Vec<u32>> = LazyLock::new(Vec::new);
thread_local!(static SQUARES: [u32; 2] = const { [0, 1] });

struct Door<T>(T);

impl<T> Door<T> {
    fn lock(&self) -> u8 {
        1
    }

    fn capacity(&self) -> usize {
        8
    }

    fn now() -> f64 {
        0.0
    }
}

impl<T> std::ops::Deref for Door<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

struct Tank;

impl Tank {
    fn capacity<T: From<u8>>(&self) -> T {
        T::from(1)
    }
}

#[repr(C, packed)]
struct Header(u8, NonZeroU32);

struct Grid(Vec<Option<u8>>);

impl Grid {
    fn set(&mut self, at: usize) {
        self.0[at] = None;
    }
}

trait Measured {
    fn size(&self) -> u8;
}

fn id() -> u32 {
    1
}

macro_rules! ignored {
    ($($any:tt)*) => {};
}

macro_rules! named {
    ($name:ident) => {
        $name()
    };
}

macro_rules! with_operand {
    ($operand:expr) => {
        #[reversible]
        fn grouped(list: &[u8]) -> u8 {
            $operand.pow(2) + list.iter().sum::<u8>()
        }
    };
}

with_operand!(1 + 2u8);

#[reversible]
mod looked_at {
    use super::*;

    fn own_names(list: &Door<Vec<u8>>, guarded: Arc<Door<Mutex<u8>>>, sorted: &[u8]) -> impl Sized + use<> {
        let now = Door::<u8>::now();
        (list.capacity(), guarded.lock(), Door::capacity(list), now, id(), named!(id), sorted.binary_search(&1))
    }

    fn named_arguments(list: &[u8]) -> String {
        format!("{id} {now:?} {list:?}", id = list.iter().count(), now = list.last())
    }

    fn result_inferred_later(tank: &Tank) -> u64 {
        tank.capacity()
    }

    fn closure_gives_nothing(door: &Door<u8>) -> impl Default {
        (|| {
            let _level = door.lock();
        })()
    }

    fn read_only() -> u32 {
        TABLE.iter().sum::<u32>() + SQUARES.with(|squares| squares[1])
    }

    fn made_here() -> u8 {
        let (cell, list) = (1, RefCell::new(vec![1]).into_inner());
        let (cell, lock) = (Cell::new(cell), Arc::new(Mutex::new(list)));
        cell.set(lock.lock().unwrap()[0]);
        let (sender, receiver) = mpsc::channel();
        sender.send(Cell::get(&cell)).unwrap();
        let _table: HashMap<u8, u8> = HashMap::with_hasher(std::hash::RandomState::new());
        receiver.recv().unwrap()
    }

    fn receivers(mut grid: Grid, header: &Header, text: &str, owned: Option<String>) -> impl Sized + use<> {
        grid.set(grid.0.len() - 1);
        let taken = grid.0[0].take();
        let once = move || owned.map(String::into_bytes).into_iter().flatten().next();
        (taken, header.1.get(), text[1..].chars().last(), once(), Some(1).take(), (1..3).map(|x| x + 1).last())
    }

    fn inferred_later() -> String {
        let (mut last, mut list, mut text) = (None, Vec::new(), String::new());
        let show = |value| format!("{value:?}");
        for round in 0..2 {
            if let Some(items) = last.take() {
                text += &format!("{items:?}");
                list.extend(items);
            }
            last = Some(vec![round]);
        }
        let total = list.iter().sum();
        text + &show(u8::pow(total, 2))
    }

    const fn constant(size: NonZeroU32) -> [u32; NonZeroU32::MIN.get() as usize] {
        const ONE: u32 = NonZeroU32::MIN.get();
        [size.get() + ONE + const { NonZeroU32::MIN.get() }; NonZeroU32::MIN.get() as usize]
    }

    fn opaque<'a>(map: &'a BTreeMap<u8, Vec<u8>>, more: impl IntoIterator<Item = u8> + 'a) -> impl Iterator<Item = u8> {
        map.values().flat_map(move |list| list.iter().map(|item| item + 1)).chain(more)
    }

    fn pointers() -> [fn(&[u8]) -> Vec<u8>; 2] {
        [|list| list.iter().copied().collect(), |list| format!("{list:?}").bytes().collect()]
    }

    fn coerced(list: &[u8]) -> Box<dyn Iterator<Item = &u8> + '_> {
        if list.is_empty() { Box::new([].iter()) } else { Box::new(list.iter().rev()) }
    }

    fn conditional(list: &[u8]) -> u8 {
        let mut total = 0;
        ignored!(missing.lock(), list.iter().collect());
        #[cfg(any())]
        for item in missing.iter() {}
        #[cfg(any())]
        missing.iter().next();
        #[cfg(all())]
        list.iter().for_each(|item| total += item);
        for item in list {
            #[cfg(any())]
            {
                missing += item;
            }
            total += match item {
                #[cfg(any())]
                0 => missing.iter().sum(),
                _ => [#[cfg(any())] missing.iter().sum(), 1][0],
            };
        }
        total + u8::from(stringify!(missing.lock()).is_empty())
    }

    #[expect(unused_variables, non_local_definitions)]
    fn with_items(list: &[u8], spare: u8) -> Option<u8> {
        struct Local;

        impl Measured for Local {
            fn size(&self) -> u8 {
                1
            }
        }

        impl Measured for Grid {
            fn size(&self) -> u8 {
                2
            }
        }

        Some(list.iter().next()? + Local.size())
    }
}
