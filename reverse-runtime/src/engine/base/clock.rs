//! Simulated time, as a float or as a whole number of ticks.
//!
//! Either way the engine holds a time as 64 bits that sort as the time does, so that only arithmetic needs to
//! know the clock.

use crate::engine::base::{ErrorKind, Key};
use serde::{Deserialize, Serialize};
use std::fmt;

/// How a model counts time.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Clock {
    Float,
    Ticks,
}

/// A time or a delay as the model gives or gets it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Time {
    Float(f64),
    Ticks(u64),
}

/// When an event is to happen.
#[derive(Clone, Copy)]
pub(crate) enum When {
    After(Time),
    At(Time),
}

const INFINITY: u64 = f64::INFINITY.to_bits();
/// 2^64, the first float that is no number of ticks.
const TOO_MANY_TICKS: f64 = u64::MAX as f64;

impl Time {
    pub const NEVER: Self = Self::Float(f64::INFINITY);

    /// The nearest float.
    #[inline]
    pub fn as_f64(self) -> f64 {
        match self {
            Self::Float(time) => time,
            Self::Ticks(ticks) => ticks as f64,
        }
    }

    pub fn as_ticks(self) -> Option<u64> {
        if let Self::Ticks(ticks) = self { Some(ticks) } else { None }
    }

    /// Whether it is zero or more, and so not NaN.
    #[inline]
    pub fn is_valid(self) -> bool {
        self.as_f64() >= 0.0
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Float(time) => time.fmt(f),
            Self::Ticks(ticks) => ticks.fmt(f),
        }
    }
}

impl Clock {
    /// The time that these bits stand for.
    #[inline]
    pub fn read(self, bits: u64) -> Time {
        match self {
            Self::Float => Time::Float(f64::from_bits(bits.min(INFINITY))),
            Self::Ticks => Time::Ticks(bits),
        }
    }

    /// The time of a key, which is infinite for [`Key::MAX`].
    pub fn time_of(self, key: Key) -> Time {
        if key == Key::MAX { Time::NEVER } else { self.read(key.time) }
    }

    /// The bits of a valid time or delay. A fraction of a tick rounds up, and too many ticks to the most.
    #[inline]
    pub fn bits(self, time: Time) -> u64 {
        match (self, time) {
            (Self::Float, time) => time.as_f64().abs().to_bits(),
            (Self::Ticks, Time::Ticks(ticks)) => ticks,
            (Self::Ticks, Time::Float(time)) => time.ceil() as u64,
        }
    }

    /// A bound below every event at a valid `time` or later, and above all earlier ones.
    pub fn bound(self, time: Time) -> Key {
        match (self, time) {
            (_, Time::Float(f64::INFINITY)) | (Self::Ticks, Time::Float(TOO_MANY_TICKS..)) => Key::MAX,
            _ => Key::before(self.bits(time)),
        }
    }

    /// The latest time at which an event can happen.
    pub fn last(self) -> u64 {
        if self == Self::Float { f64::MAX.to_bits() } else { u64::MAX }
    }

    /// A time and a delay added. Ticks stop at the last.
    #[inline]
    pub fn after(self, time: u64, delay: u64) -> u64 {
        match self {
            Self::Float => (f64::from_bits(time.min(INFINITY)) + f64::from_bits(delay)).to_bits(),
            Self::Ticks => time.saturating_add(delay),
        }
    }

    /// How far `time` lies after `origin`. It is zero or less for an earlier time.
    #[inline(always)]
    pub fn distance(self, origin: u64, time: u64) -> f64 {
        match self {
            Self::Float => f64::from_bits(time) - f64::from_bits(origin),
            Self::Ticks => time.saturating_sub(origin) as f64,
        }
    }

    /// The time of an event that is sent at `now`, or `None` if that is never.
    #[inline]
    pub fn resolve(self, now: u64, when: When) -> Result<Option<u64>, ErrorKind> {
        let (When::After(given) | When::At(given)) = when;
        match (self, given) {
            _ if !given.is_valid() => return Err(self.objection(now, when)),
            (_, Time::Float(f64::INFINITY)) => return Ok(None),
            (Self::Float, Time::Float(_)) | (Self::Ticks, Time::Ticks(_)) => {}
            (Self::Ticks, Time::Float(ticks)) if ticks.fract() == 0.0 && ticks < TOO_MANY_TICKS => {}
            _ => return Err(self.objection(now, when)),
        }
        let time = match (self, when) {
            (Self::Float, When::After(_)) => Some(self.after(now, self.bits(given))),
            (Self::Ticks, When::After(_)) => now.checked_add(self.bits(given)),
            (_, When::At(_)) => Some(self.bits(given)).filter(|&time| time >= now),
        };
        let time = time.ok_or_else(|| self.objection(now, when))?;
        Ok((time <= self.last()).then_some(time))
    }

    /// Why [`resolve`](Self::resolve) refuses.
    #[cold]
    fn objection(self, now: u64, when: When) -> ErrorKind {
        let (given, how) = match when {
            When::After(Time::Float(delay)) if delay.is_nan() || delay < 0.0 => {
                return ErrorKind::InvalidDelay { delay };
            }
            When::After(delay) => (delay, "with delay"),
            When::At(time) => (time, "for time"),
        };
        let problem = match (self, given, when) {
            (Self::Float, Time::Ticks(_), _) => {
                "counts ticks, but the model's time is a float; call `Simulation::integer_time`".to_owned()
            }
            (_, Time::Float(time), _) if time.is_nan() => "is not a time".to_owned(),
            (Self::Ticks, Time::Float(ticks), _) if ticks.fract() != 0.0 => {
                "is not a whole number of ticks".to_owned()
            }
            (_, _, When::At(time)) if !time.is_valid() || self.bits(time) < now => {
                format!("lies before the present, {}", self.read(now))
            }
            _ => format!("lies beyond the last tick, {}", u64::MAX),
        };
        ErrorKind::InvalidTime(format!("sent an event {how} {given}, which {problem}"))
    }
}
