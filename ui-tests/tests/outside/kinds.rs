//! Each kind of thing outside the state, reached in each way.

#![allow(dead_code, unused_must_use)]

use reverse_runtime::reversible;
use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, Mutex as Guarded, OnceLock, RwLock, Weak, mpsc};
use std::time::{Instant, Instant as Stopwatch, SystemTime};
use std::{env, process::id, rc::Rc};
use rand::{random, rng};

static TOTAL: LazyLock<Arc<Mutex<u32>>> = LazyLock::new(Arc::default);
static FIRST: OnceLock<u32> = OnceLock::new();
static mut RAW: u32 = 0;
thread_local!(static DEPTH: Cell<u32> = const { Cell::new(0) });

struct Wrapper<T>(T);

impl<T> std::ops::Deref for Wrapper<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

macro_rules! twice {
    ($value:expr) => {
        ($value, || $value)
    };
}

#[reversible]
mod looked_at {
    use super::*;
    use rand::random as roll;

    fn shared(wrapped: &Wrapper<Box<Mutex<u32>>>, cells: &[Rc<RefCell<u32>>], count: &AtomicU32, table: &RwLock<[u8]>) {
        wrapped.lock(); // warns: shared_value
        TOTAL.lock(); // warns: shared_value
        Arc::clone(&TOTAL).try_lock(); // warns: shared_value
        *cells[cells.len() - 1].borrow_mut() += 1; // warns: shared_value
        count.load(Relaxed); // warns: shared_value
        table.read(); // warns: shared_value
        FIRST.get_or_init(|| 1); // warns: shared_value
        DEPTH.set(1); // warns: shared_value
        DEPTH.with(|depth| depth.set(depth.get() + 1)); // warns: shared_value
        Mutex::lock(&TOTAL); // warns: shared_value
        Guarded::lock(&TOTAL); // warns: shared_value
        <AtomicU32>::store(count, 1, Relaxed); // warns: shared_value
        Some(&**TOTAL).map(Mutex::lock); // warns: shared_value
        assert!(count.swap(1, Relaxed) > 0, "empty"); // warns: shared_value
        vec![count.fetch_add(1, Relaxed); 2]; // warns: shared_value
        matches!(count.load(Relaxed), 1 | 2); // warns: shared_value
        twice!(count.load(Relaxed)); // warns: shared_value
        let _: fn(&Cell<u8>) -> u8 = |cell| cell.get(); // warns: shared_value
        unsafe { RAW += 1 }; // warns: mutable_static
        let own = Mutex::new(1);
        own.lock();
        let own = &*TOTAL;
        own.lock(); // warns: shared_value
    }

    fn channels(sender: &mpsc::Sender<u8>, receiver: &mpsc::Receiver<u8>) {
        sender.send(1); // warns: shared_value
        receiver.try_recv(); // warns: shared_value
        receiver.iter().next(); // warns: shared_value
        for _ in receiver {} // warns: shared_value
    }

    fn clocks(start: Instant) {
        Instant::now(); // warns: clock
        Stopwatch::now().elapsed(); // warns: clock
        None.unwrap_or_else(SystemTime::now); // warns: clock
        start.elapsed(); // warns: clock
    }

    fn environment() {
        env::var("SEED"); // warns: environment
        std::env::args(); // warns: environment
        id(); // warns: environment
        std::thread::current().id(); // warns: environment
        std::fs::read("table"); // warns: environment
    }

    fn addresses(list: &[u8], value: &u8) {
        let _ = list.as_ptr() as usize; // warns: address
        let pointer = value as *const u8;
        let _ = pointer as usize; // warns: address
        pointer.addr(); // warns: address
        format!("{value:p}"); // warns: address
        std::ptr::eq(value, &list[0]); // warns: address
    }

    fn generators() {
        let _: u8 = rand::random_range(0..4); // warns: unseeded_random
        let _: u8 = random(); // warns: unseeded_random
        let _: u8 = roll(); // warns: unseeded_random
        let _: Option<u8> = true.then(rand::random); // warns: unseeded_random
        rand::rng(); // warns: unseeded_random
        rng(); // warns: unseeded_random
        let _ = rand::rngs::SysRng; // warns: unseeded_random
        RandomState::new().hash_one(1); // warns: unseeded_random
    }

    fn layout(list: &Vec<u8>, wrapped: Wrapper<String>, queue: &Arc<VecDeque<u8>>) {
        list.capacity(); // warns: capacity
        wrapped.capacity(); // warns: capacity
        Vec::capacity(list); // warns: capacity
        queue.as_slices(); // warns: deque_wrap
        queue.binary_search(&1); // warns: deque_wrap
    }

    fn counts(mut one: Arc<u8>, other: Rc<u8>, weak: &Weak<u8>) {
        Arc::strong_count(&one); // warns: reference_count
        Arc::get_mut(&mut one); // warns: reference_count
        Arc::make_mut(&mut one);
        Rc::ptr_eq(&other, &other); // warns: reference_count
        Some(weak).and_then(Weak::upgrade); // warns: reference_count
        weak.upgrade(); // warns: reference_count
        Rc::try_unwrap(other); // warns: reference_count
    }
}
