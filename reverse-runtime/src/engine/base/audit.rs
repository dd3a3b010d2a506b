//! Making sure that a value reads back as it was written.
//!
//! Serde does not promise that. It drops a field marked `skip`, it miscounts the variants after one so marked, and a
//! conversion may round. Reading back and comparing takes many times as long as writing, so an [`Audit`] does it for
//! these values only:
//!
//! - One with a [`Form`] that is new. A miscount is a matter of the form, so it shows the first time.
//! - One whose `Debug` text shows a field that is not written. Its forms never count as known.
//! - The first values after a new form, and a thousandth of the rest, for conversions that lose something.

use super::encoding::{self, LONGEST_PIECE};
use super::fingerprint;
use super::outline::{Form, outline};
use crate::inspect::{self, Difference};
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::collections::BTreeMap;
use std::fmt::{self, Debug, Write};
use std::mem;

/// One byte in so many is read back,
const SAMPLE: isize = 1024;
/// after all of the first so many.
const FIRST_BYTES: isize = 64 << 10;
/// What a value counts besides its bytes.
const OVERHEAD: isize = 32;

const CAUSES: &str = "serde drops a field marked `skip`, and miscounts the variants after one so marked";

/// What has been learnt from the values so far.
pub(crate) struct Audit {
    known: FxHashSet<Form>,
    /// While this is above zero, values are read back even if their forms are known.
    credit: isize,
}

impl Default for Audit {
    fn default() -> Self {
        Self { known: FxHashSet::default(), credit: FIRST_BYTES * SAMPLE }
    }
}

impl Audit {
    /// Checks a value that was written in `size` bytes. An error calls it `name`.
    #[inline]
    pub fn check<T>(&mut self, name: &str, value: &T, size: usize) -> Result<(), String>
    where
        T: Serialize + DeserializeOwned + Debug,
    {
        let (is_known, size) = (self.knows(value), size as isize + OVERHEAD);
        if is_known && self.credit <= 0 {
            self.credit += size;
            return Ok(());
        }
        read_back(name, value)?;
        if is_known {
            self.credit -= size * SAMPLE;
        } else if is_all_written(value) {
            self.learn(value);
        }
        Ok(())
    }

    /// Like [`check`](Self::check), but spares the memory for a copy of a large value unless it has a new variant
    /// or a field that is not written.
    pub fn check_sparingly<T>(&mut self, name: &str, value: &T, size: usize) -> Result<(), String>
    where
        T: Serialize + DeserializeOwned + Debug,
    {
        if size <= LONGEST_PIECE {
            return self.check(name, value, size);
        } else if self.knows(value) {
            return Ok(());
        }
        let mut has_new_variant = false;
        outline(value, &mut |form, _| has_new_variant |= form.variant > 0 && !self.known.contains(&form));
        if has_new_variant || !is_all_written(value) {
            return self.check(name, value, size);
        }
        self.learn(value);
        Ok(())
    }

    #[inline]
    fn knows<T: Serialize>(&self, value: &T) -> bool {
        let mut is_known = true;
        outline(value, &mut |form, _| is_known &= self.known.contains(&form));
        is_known
    }

    fn learn<T: Serialize>(&mut self, value: &T) {
        outline(value, &mut |form, _| _ = self.known.insert(form));
        self.credit = FIRST_BYTES * SAMPLE;
    }
}

/// Writes a value, reads it back, and compares all that `Debug` or serde shows of the two.
#[cold]
pub(crate) fn read_back<T>(name: &str, value: &T) -> Result<(), String>
where
    T: Serialize + DeserializeOwned + Debug,
{
    let copy = copy_of(value)?;
    match inspect::difference(name, &format!("{value:?}"), &format!("{copy:?}")) {
        Some(Difference { field, expected, found }) => {
            Err(format!("`{field}` is {expected}, but would come back as {found}; {CAUSES}"))
        }
        None => compare_written(value, &copy),
    }
}

/// [`read_back`] for a type without `Debug`. A field that is not written cannot be seen.
pub(crate) fn read_back_written<T: Serialize + DeserializeOwned>(value: &T) -> Result<(), String> {
    compare_written(value, &copy_of(value)?)
}

fn copy_of<T: Serialize + DeserializeOwned>(value: &T) -> Result<T, String> {
    let mut bytes = Vec::new();
    encoding::encode(value, &mut bytes)?;
    encoding::decode(&bytes)
}

fn compare_written<T: Serialize>(value: &T, copy: &T) -> Result<(), String> {
    if fingerprint(value)? == fingerprint(copy)? {
        Ok(())
    } else {
        Err(format!("it would come back as another value; {CAUSES}"))
    }
}

/// Whether each struct and variant in the `Debug` text of `value` is written, with at least as many fields. A name
/// that serde does not use counts as not written, which costs only time.
#[cold]
fn is_all_written<T: Serialize + Debug>(value: &T) -> bool {
    let mut scanner = Scanner::default();
    outline(value, &mut |form, name| match name.split('<').next().and_then(|path| path.rsplit_once("::")) {
        Some((_, name)) => _ = scanner.tuples.insert(name, form.fields),
        None => *scanner.written.entry(name).or_default().entry(form.fields).or_default() += 1,
    });
    write!(scanner, "{value:?}").is_ok() && scanner.open.is_empty() && scanner.quote.is_none()
}

/// Counts the fields in `Debug` text as it passes, and fails at a struct or variant with more than are written.
#[derive(Default)]
struct Scanner {
    /// By name and number of fields, how many are written and have not been seen yet.
    written: FxHashMap<&'static str, BTreeMap<usize, usize>>,
    /// The structs that are written as tuples, and their lengths.
    tuples: FxHashMap<&'static str, usize>,
    /// For each open bracket, the name before it and the commas in it.
    open: Vec<(String, usize)>,
    /// Whether the last bracket was an opening one.
    is_innermost: bool,
    word: String,
    /// The last character that was not a space.
    previous: char,
    quote: Option<char>,
    is_escaped: bool,
}

impl Scanner {
    fn take(&mut self, letter: char) -> fmt::Result {
        if let Some(quote) = self.quote {
            self.quote = Some(quote).filter(|_| self.is_escaped || letter != quote);
            self.is_escaped = !self.is_escaped && letter == '\\';
            return Ok(());
        }
        match letter {
            ' ' => return Ok(()),
            '"' | '\'' => self.quote = Some(letter),
            '(' | '{' | '[' => {
                self.open.push((mem::take(&mut self.word), 0));
                self.is_innermost = true;
            }
            ',' => self.open.last_mut().ok_or(fmt::Error)?.1 += 1,
            ')' | '}' | ']' => {
                let (name, commas) = self.open.pop().ok_or(fmt::Error)?;
                // `..` stands for what is no part of the value.
                let fields = commas + usize::from(!matches!(self.previous, '(' | '{' | '.'));
                // With brackets inside, the tuple may be just one field of a transparent struct.
                let is_tuple = mem::take(&mut self.is_innermost) && self.tuples.get(&*name) == Some(&fields);
                if !name.is_empty() && fields > 0 && !is_tuple {
                    let mut large_enough =
                        self.written.get_mut(&*name).ok_or(fmt::Error)?.range_mut(fields..);
                    *large_enough.find(|(_, count)| **count > 0).ok_or(fmt::Error)?.1 -= 1;
                }
            }
            _ => {}
        }
        if letter.is_alphanumeric() || letter == '_' {
            self.word.push(letter)
        } else {
            self.word.clear()
        }
        self.previous = letter;
        Ok(())
    }
}

impl Write for Scanner {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|letter| self.take(letter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Shared, Timer};
    use serde::Deserialize;
    use std::collections::HashMap;
    use std::time::Duration;

    #[derive(Debug, Serialize, Deserialize)]
    enum Sample {
        Plain(String, char, Option<Timer>, Shared<Vec<u8>>, HashMap<u8, (u8, Duration)>),
        Pair(Pair),
        Rounded(#[serde(with = "coarsely")] u64),
        Named {
            kept: Timer,
            #[serde(skip)]
            lost: u8,
        },
        Unnamed(#[serde(skip)] u8),
        Either(#[serde(skip_serializing_if = "Option::is_none")] Option<u8>, Option<u8>),
        #[serde(skip)]
        #[expect(dead_code)]
        Local,
        Deposit(u64),
        Withdraw(u64),
    }

    #[derive(Debug, Serialize, Deserialize)]
    struct Pair(u8, u8);

    mod coarsely {
        pub fn serialize<S: serde::Serializer>(number: &u64, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.serialize_u8(*number as u8)
        }

        pub fn deserialize<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<u64, D::Error> {
            <u8 as serde::Deserialize>::deserialize(deserializer).map(u64::from)
        }
    }

    fn plain() -> Sample {
        let map = (0..9).map(|key| (key, (1, Duration::from_millis(1500)))).collect();
        Sample::Plain("A(\", \\".to_owned(), '\'', Some(Timer::default()), Shared::new(vec![1]), map)
    }

    /// An audit that has seen enough of `value` to look only at samples.
    fn used_to<T: Serialize + DeserializeOwned + Debug>(value: &T) -> Audit {
        let mut audit = Audit::default();
        (0..3).for_each(|_| audit.check("event", value, 2 * FIRST_BYTES as usize).unwrap());
        audit
    }

    #[test]
    fn a_value_that_is_all_written_is_seldom_read_back() {
        let value = vec![plain(), Sample::Pair(Pair(1, 2))];
        let audit = used_to(&value);
        assert!(audit.knows(&value) && audit.credit < 0);
    }

    #[test]
    fn what_an_attribute_loses_is_found_however_late() {
        let named = |lost| Sample::Named { kept: Timer::default(), lost };
        for (good, bad, expected) in [
            (plain(), Sample::Deposit(5), "`event[1]` is Deposit(5), but would come back as Withdraw(5)"),
            (named(0), named(1), "`event[1].lost` is 1, but would come back as 0"),
            (Sample::Unnamed(0), Sample::Unnamed(1), "`event[1].0` is 1, but would come back as 0"),
            (Sample::Either(Some(1), None), Sample::Either(None, Some(0)), "`skip_serializing_if`"),
        ] {
            let (good, bad) = (vec![plain(), good], vec![plain(), bad]);
            for check in [Audit::check, Audit::check_sparingly] {
                let problem = check(&mut used_to(&good), "event", &bad, 1 << 20).unwrap_err();
                assert!(problem.contains(expected), "{problem}");
            }
        }
    }

    #[test]
    fn what_a_transparent_struct_hides_is_found_however_late() {
        #[derive(Debug, Serialize, Deserialize)]
        #[serde(transparent)]
        struct Veil<T> {
            shown: T,
            #[serde(skip)]
            #[allow(dead_code)]
            lost: u8,
        }

        fn is_found<T: Serialize + DeserializeOwned + Debug>(value: impl Fn(u8) -> T) -> bool {
            let mut audit = used_to(&Pair(1, 2));
            (0..3).for_each(|_| audit.check("event", &value(0), 2 * FIRST_BYTES as usize).unwrap());
            audit.check("event", &value(2), 1).is_err_and(|problem| problem.contains("lost` is 2"))
        }

        assert!(is_found(|lost| Veil { shown: 1, lost }));
        assert!(is_found(|lost| Veil { shown: None::<u8>, lost }));
        assert!(is_found(|lost| Veil { shown: Pair(1, 2), lost }));
        assert!(is_found(|lost| Veil { shown: (1, 2), lost }));
        assert!(is_found(|lost| Veil { shown: [1; 3], lost }));
        assert!(is_found(|lost| (Veil { shown: 1, lost }, 2)));
        assert!(used_to(&1).knows(&2));
    }

    #[test]
    fn a_conversion_that_starts_to_lose_is_found_in_a_sample() {
        let mut audit = Audit::default();
        let failure = (0..20_000).find(|&count| {
            audit.check("event", &Sample::Rounded(if count < 10_000 { 1 } else { 256 }), 2).is_err()
        });
        assert!(failure.is_some_and(|count| (10_000..11_100).contains(&count)), "{failure:?}");
    }
}
