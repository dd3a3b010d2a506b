//! How batches travel between partitions.

use crate::engine::base::{AtomicBool, Envelope, Key, Mutex, Ordering, Padded, lock};

/// What one partition has for another.
pub(crate) struct Batch<E> {
    pub events: Vec<Envelope<E>>,
    pub antis: Vec<Key>,
    /// Each says that a partition will send nothing more with an earlier time.
    pub promises: Vec<(usize, u64)>,
}

impl<E> Default for Batch<E> {
    fn default() -> Self {
        Self { events: Vec::new(), antis: Vec::new(), promises: Vec::new() }
    }
}

impl<E> Batch<E> {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.events.is_empty() && self.antis.is_empty() && self.promises.is_empty()
    }

    /// The least key inside, or [`Key::MAX`].
    pub fn floor(&self) -> Key {
        let keys = self.events.iter().map(|envelope| &envelope.key).chain(&self.antis);
        *keys.fold(&Key::MAX, |least, key| if key.time <= least.time && key < least { key } else { least })
    }

    pub fn append(&mut self, other: &mut Self) {
        self.events.append(&mut other.events);
        self.antis.append(&mut other.antis);
        self.promises.append(&mut other.promises);
    }
}

/// Carries batches, in order for each pair of sender and receiver.
pub(crate) trait Transport<E>: Sync {
    /// Takes the contents of `batch`, and leaves it empty.
    fn send(&self, from: usize, to: usize, batch: &mut Batch<E>);

    /// Adds to `batch` what has arrived for partition `at`.
    ///
    /// Whatever was sent before this call must either be delivered, or be no less than the key returned.
    /// GVT and the conservative protocols rest on that.
    fn receive(&self, at: usize, batch: &mut Batch<E>) -> Key;

    /// Whether so much is waiting to be sent that no events should be handled for now.
    fn is_congested(&self) -> bool {
        false
    }
}

/// The transport between threads: one mailbox for each receiver, so that a receiver polls one flag
/// however many senders there are. Batches are copied in and out whole, so that only the mailbox's own
/// memory moves between cores, and nothing is allocated once it has grown.
///
/// The flag changes only under the lock. So a receiver that is ordered after a send, as GVT rounds
/// order it, either sees the flag or has already taken the batch.
pub(crate) struct Mailboxes<E>(Vec<Padded<Mailbox<E>>>);

struct Mailbox<E> {
    has_mail: AtomicBool,
    mail: Mutex<Batch<E>>,
}

impl<E> Mailboxes<E> {
    pub fn new(partitions: usize) -> Self {
        let mailbox = |_| Padded(Mailbox { has_mail: AtomicBool::new(false), mail: Mutex::default() });
        Self((0..partitions).map(mailbox).collect())
    }
}

impl<E: Send> Transport<E> for Mailboxes<E> {
    fn send(&self, _: usize, to: usize, batch: &mut Batch<E>) {
        let mailbox = &self.0[to].0;
        let mut mail = lock(&mailbox.mail);
        mail.append(batch);
        mailbox.has_mail.store(true, Ordering::Relaxed);
    }

    fn receive(&self, at: usize, batch: &mut Batch<E>) -> Key {
        let mailbox = &self.0[at].0;
        if mailbox.has_mail.load(Ordering::Relaxed) {
            let mut mail = lock(&mailbox.mail);
            batch.append(&mut mail);
            mailbox.has_mail.store(false, Ordering::Relaxed);
        }
        Key::MAX
    }
}
