//! What passes between partitions: batches of events, and the rounds that find global virtual time (GVT).

pub(crate) mod disturb;
mod gvt;
mod round;
mod transport;

pub(crate) use gvt::{Gvt, Reporter};
pub(crate) use round::{Decision, Notice, Report, Request};
pub(crate) use transport::{Batch, Mailboxes, Transport};
