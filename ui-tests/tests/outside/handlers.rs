//! Handlers whose undo is exact, and whose runs would differ all the same.

#![allow(dead_code)]

pub struct Event {
    kind: u8,
    id: u32,
    size: u32,
    port: usize,
    urgent: bool,
    hops: Vec<u32>,
}

mod arc_last_owner {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::Arc;

    struct State {
        copies: Vec<Arc<u32>>,
        freed: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            let payload = Arc::new(event.size);
            self.copies.push(payload.clone());
            self.copies.push(payload);
            while let Some(copy) = self.copies.pop() {
                if let Some(size) = Arc::into_inner(copy) { // warns: reference_count
                    self.freed += size;
                }
            }
        }
    }
}

mod atomic_in_annotated_constructor {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
    static NEXT_ID: AtomicU32 = AtomicU32::new(0);
    #[derive(Clone, Debug, Default, PartialEq)]
    struct Packet(u32);
    #[reversible]
    impl Packet {
        fn new() -> Self {
            Self(NEXT_ID.fetch_add(1, Relaxed)) // warns: shared_value
        }
    }

    struct State {
        queue: Vec<Packet>,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, _event: &Event) {
            self.queue.push(Packet::new());
        }
    }
}

mod capacity_indexed_by_call {
    use crate::Event;
    use reverse_runtime::reversible;

    struct State {
        qs: [Vec<u32>; 4],
        lost: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            let port = event.port;
            if self.qs[port % self.qs.len()].capacity() > self.qs[port].len() || event.urgent { // warns: capacity
                self.qs[port].push(event.id);
            } else {
                self.lost += 1;
            }
        }
    }
}

mod deque_binary_search {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::collections::VecDeque;

    struct State {
        waiting: VecDeque<(u8, u32)>,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            if event.urgent {
                self.waiting.pop_front();
            } else {
                let at = self.waiting.binary_search_by_key(&event.kind, |job| job.0).unwrap_or_else(|at| at); // warns: deque_wrap
                self.waiting.insert(at, (event.kind, event.id));
            }
        }
    }
}

mod hash_order_annotated_helper {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::collections::HashMap;

    type Fixed = std::hash::BuildHasherDefault<std::hash::DefaultHasher>;
    #[reversible]
    impl State {
        fn victim(&self) -> Option<u32> {
            self.cache.iter().min_by_key(|(_, uses)| **uses).map(|(key, _)| *key) // warns: hash_order
        }
    }

    struct State {
        cache: HashMap<u32, u32, Fixed>,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            if self.cache.len() == 8
                && let Some(victim) = self.victim()
            {
                self.cache.remove(&victim);
            }
            self.cache.insert(event.size, 1);
        }
    }
}

mod hash_order_flatten {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::collections::{BTreeMap, HashSet};

    type Fixed = std::hash::BuildHasherDefault<std::hash::DefaultHasher>;

    struct State {
        groups: BTreeMap<usize, HashSet<u32, Fixed>>,
        served: Vec<u32>,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            if event.urgent {
                for &member in self.groups.get(&event.port).into_iter().flatten() { // warns: hash_order
                    self.served.push(member);
                }
            } else {
                self.groups.entry(event.port).or_default().insert(event.id);
            }
        }
    }
}

mod hash_order_min_ties {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::collections::HashMap;

    type Fixed = std::hash::BuildHasherDefault<std::hash::DefaultHasher>;
    #[derive(Clone, Debug)]
    struct Job {
        priority: u8,
        id: u32,
    }
    impl Ord for Job {
        fn cmp(&self, other: &Self) -> std::cmp::Ordering {
            self.priority.cmp(&other.priority)
        }
    }
    impl PartialOrd for Job {
        fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
            Some(self.cmp(other))
        }
    }
    impl PartialEq for Job {
        fn eq(&self, other: &Self) -> bool {
            self.priority == other.priority
        }
    }
    impl Eq for Job {}

    struct State {
        jobs: HashMap<u32, Job, Fixed>,
        last: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            if !event.urgent {
                self.jobs.insert(event.size, Job { priority: event.kind % 2, id: event.size });
            } else if let Some(id) = self.jobs.values().min().map(|job| job.id) { // warns: hash_order
                self.jobs.remove(&id);
                self.last = id;
            }
        }
    }
}

mod lock_named_rng {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::{Arc, Mutex};

    struct State {
        rng: Arc<Mutex<u64>>,
        delay: u64,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, _event: &Event) {
            let mut seed = self.rng.lock().unwrap(); // warns: shared_value
            *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1);
            self.delay = *seed >> 40;
        }
    }
}

mod mutex_indexed_by_call {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::Mutex;
    struct Bins([Mutex<u32>; 8]);

    struct State {
        bins: Bins,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            *self.bins.0[event.hops.len()].lock().unwrap() += 1; // warns: shared_value
        }
    }
}

mod rand_random {
    use crate::Event;
    use reverse_runtime::reversible;

    struct State {
        n: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, _event: &Event) {
            self.n = rand::random::<u32>(); // warns: unseeded_random
        }
    }
}

mod rwlock_in_annotated_helper {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::RwLock;
    struct Meter(RwLock<u32>);
    #[reversible]
    impl Meter {
        fn count(&self) {
            *self.0.write().unwrap() += 1; // warns: shared_value
        }
    }

    struct State {
        meter: Meter,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, _event: &Event) {
            self.meter.count();
        }
    }
}

mod static_indexed_by_call {
    use crate::Event;
    use reverse_runtime::reversible;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
    static NEXT_ID: [AtomicU32; 8] = [const { AtomicU32::new(0) }; 8];

    struct State {
        last: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            self.last = NEXT_ID[event.hops.len()].fetch_add(1, Relaxed); // warns: shared_value
        }
    }
}

mod weak_cancel {
    use crate::Event;
    use reverse_runtime::reversible;

    struct State {
        link: Option<std::sync::Arc<u32>>,
        fired: u32,
    }

    #[reversible]
    impl State {
        fn handle(&mut self, event: &Event) {
            self.link = Some(std::sync::Arc::new(event.id));
            let timer = std::sync::Arc::downgrade(self.link.as_ref().unwrap());
            self.link = None;
            if timer.upgrade().is_some() { // warns: reference_count
                self.fired += 1;
            }
        }
    }
}
