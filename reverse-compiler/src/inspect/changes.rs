//! What one change logs: for itself, and to find its place again.

use super::advice;
use super::bits::{Bits, Dependence};
use super::places::Typed;
use super::report::Rule;
use super::scopes::text;
use super::types::Ty;
use crate::analyse::{Conversion, Source, Stage};
use crate::ir::{Operator, Place, PointId, Projection};

#[derive(Clone)]
pub struct Charge {
    pub rule: Rule,
    pub bits: Bits,
    pub why: String,
    /// A cost that the bits do not show.
    pub costly: Option<String>,
    /// What to write instead, should it turn out to be costly.
    pub advice: &'static str,
}

impl Charge {
    pub fn free(why: String) -> Self {
        Self { rule: Rule::Constructive, ..Self::saving(Bits::default(), why, "") }
    }

    pub fn saving(bits: Bits, why: String, advice: &'static str) -> Self {
        Self { rule: Rule::Destructive, bits, why, costly: None, advice }
    }

    /// Adds something more that is logged. The advice is that for the larger part.
    pub fn and(mut self, bits: Bits, what: &str, advice: &'static str) -> Self {
        if bits.number() != Some(0) {
            if self.bits.number().is_some_and(|own| own <= bits.constant()) && self.costly.is_none() {
                self.advice = advice;
            }
            self.why = format!("{}; logs {what}", self.why);
            self.bits = self.bits + bits;
        }
        self
    }
}

impl Typed<'_> {
    pub fn overwrite(&self, place: &Place, copied: bool) -> Charge {
        let (ty, name) = (self.place(place), self.name(place));
        let old = |advice| (format!("saves the old `{name}`, which is overwritten"), advice);
        let (why, advice) = match ty.peeled() {
            Ty::Library("Clcg4", _) if copied => {
                (format!("saves the generator `{name}`, as the number of draws may vary"), advice::DRAWS)
            }
            _ if copied => {
                (format!("saves a copy of `{name}`, which may then change in any way"), advice::SNAPSHOT)
            }
            Ty::Integer(_) | Ty::Usize => old(advice::ADD),
            Ty::Own(..) | Ty::Tuple(_) | Ty::Array(..) => old(advice::FIELDS),
            Ty::Library(library, _) if !matches!(*library, "Option" | "Result" | "Duration") => {
                old(advice::IN_PLACE)
            }
            _ => old(advice::NARROW),
        };
        let allocates = matches!(ty, Ty::Slice(_) | Ty::Str)
            || self.setting.layout(&ty).is_some_and(|layout| layout.owns_heap);
        let costly = (copied && allocates).then(|| "the copy allocates, which bits do not count".to_owned());
        Charge { costly, ..Charge::saving(self.size(&ty, &name), why, advice) }
    }

    /// `computed`: the inverse has the operand.
    pub fn update(&self, place: &Place, operator: &Operator, computed: bool) -> Charge {
        let (ty, name) = (self.place(place), self.name(place));
        let saves = |why: &str, advice| {
            Charge::saving(self.size(&ty, &name), format!("saves the old `{name}`: {why}"), advice)
        };
        match ty {
            Ty::Library("String", _) if operator.saving.0 == "add_saving" => {
                let bits = self.length(place).as_count() + u64::from(!computed);
                Charge::saving(bits, format!("logs how much `{name}` grew"), "")
            }
            Ty::Float(_) => saves("float arithmetic rounds", advice::FIXED_POINT),
            _ if operator.computed.is_none() => saves("this operator can lose bits", advice::OPERATOR),
            _ if !computed => saves("the inverse cannot compute the operand again", advice::OPERAND),
            Ty::Integer(_) | Ty::Usize | Ty::Bool if self.setting.program.extends_integers() => {
                saves("only if the operator is one that this program defines", advice::OPERATOR)
            }
            Ty::Integer(_) | Ty::Usize | Ty::Bool => Charge::free(format!("`{name}` is computed back")),
            Ty::Unknown(_) => {
                let meaning = format!("0 if `{name}` is an integer, and otherwise its size in bits");
                let bits = Bits::unknown(Dependence::Type, format!("saved({name})"), meaning);
                let why = format!("`{name}` is computed back if it is an integer (T5), and saved if not");
                Charge::saving(bits, why, "")
            }
            _ => saves("only integers are computed back", "change the integers in it one by one"),
        }
    }

    /// What `u64::from` and its kin log.
    fn conversion(&self, Conversion { value, function, .. }: &Conversion) -> Bits {
        let target = text(&function.path.segments[0].ident);
        let result = self.setting.applied(std::slice::from_ref(&target), Vec::new()).unwrap_or(Ty::UNKNOWN);
        let name = format!("{target}::from");
        match self.formula(value).unwrap_or(Ty::UNKNOWN) {
            from if from.is_primitive() && result.is_primitive() => Bits::default(),
            Ty::Unknown(_) => {
                let meaning =
                    format!("0 if `{name}` is given a primitive, and otherwise the bits of its result");
                Bits::unknown(Dependence::Type, format!("saved({name})"), meaning)
            }
            _ => self.key(&result, &name),
        }
    }

    /// What `push_key` logs.
    pub fn key(&self, ty: &Ty, name: &str) -> Bits {
        let meaning =
            format!("the bits of `{name}`: 2⌊lg(n + 1)⌋ + 1 for a `usize` n, and otherwise its size");
        match ty {
            Ty::Usize | Ty::Unknown(_) => {
                let on = if *ty == Ty::Usize { Dependence::LogOfData } else { Dependence::Type };
                Bits::unknown(on, format!("count({name})"), meaning)
            }
            _ => self.size(ty, name),
        }
    }

    /// A position in a list, as a count.
    pub fn position(&self, list: &Place, may_be_end: bool) -> Bits {
        let length = self.length(list);
        length.number().map_or(length, |length| length.saturating_sub((!may_be_end).into()).into()).as_count()
    }

    /// Adds the indices, keys and choices of alias that the inverse reads from the tape.
    pub fn route(&self, charge: Charge, stages: &[Stage], point: PointId) -> Charge {
        stages.iter().fold(charge, |charge, stage| match stage {
            Stage::Choose { choice, ways, .. } => {
                let each =
                    ways.iter().flatten().map(|way| self.route(Charge::free(String::new()), way, point).bits);
                let which = Bits::from(choice.ways.saturating_sub(1) as u64).as_choice();
                charge.and(
                    each.fold(Bits::default(), Bits::or) + which,
                    "which place the alias points to",
                    advice::ALIAS,
                )
            }
            Stage::Convert(conversion) => charge.and(
                self.conversion(conversion),
                "the result of a `from` that is not between primitives",
                advice::CONVERSION,
            ),
            Stage::Project { source: Source::None | Source::Computed(_), .. } => charge,
            // It is logged once, and counted with the first change.
            Stage::Project { source: Source::Held(slot), .. }
                if !self.plan.held.iter().any(|held| held.slot == *slot && held.points.start == point) =>
            {
                charge
            }
            Stage::Project { of, projection, source, .. } => {
                let (ty, name) = (self.place(of), self.name(of));
                let by_position = matches!(ty.peeled(), Ty::Library("IndexMap", _))
                    && matches!(
                        **projection,
                        Projection::Index(_) | Projection::Item { .. } | Projection::Part { .. }
                    );
                let (bits, what) = match (&**projection, ty.key_and_value().filter(|_| !by_position)) {
                    (Projection::Slice(_, range), _) => {
                        (if range.to_string().contains("Inclusive") { 192 } else { 128 }.into(), "the range")
                    }
                    (_, Some((key, _))) => (self.key(key, &format!("key of {name}")), "the key"),
                    _ if ty.element().is_none() && !by_position => {
                        (self.key(&Ty::UNKNOWN, &format!("index of {name}")), "the index or key")
                    }
                    _ if matches!(source, Source::Pass(..)) => return charge,
                    (projection, _) => {
                        (self.position(of, matches!(projection, Projection::Part { .. })), "the index")
                    }
                };
                charge.and(
                    bits,
                    &format!("{what} into `{name}`, which the inverse cannot compute"),
                    advice::INDEX,
                )
            }
        })
    }
}
