//! What one change logs: for itself, and to find its place again.

use super::bits::{Bits, Dependence};
use super::places::Typed;
use super::report::Rule;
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
}

impl Charge {
    pub fn free(why: String) -> Self {
        Self { rule: Rule::Constructive, bits: Bits::default(), why, costly: None }
    }

    pub fn saving(bits: Bits, why: String) -> Self {
        Self { rule: Rule::Destructive, bits, why, costly: None }
    }

    /// Adds something more that is logged.
    pub fn and(mut self, bits: Bits, what: &str) -> Self {
        if bits.number() != Some(0) {
            self.why = format!("{}; logs {what}", self.why);
            self.bits = self.bits + bits;
        }
        self
    }
}

impl Typed<'_> {
    pub fn overwrite(&self, place: &Place, copied: bool) -> Charge {
        let (ty, name) = (self.place(place), self.name(place));
        let why = match ty.peeled() {
            Ty::Library("Clcg4", _) if copied => {
                format!("saves the generator `{name}`, as the number of draws may vary")
            }
            _ if copied => format!("saves a copy of `{name}`, which may then change in any way"),
            _ => format!("saves the old `{name}`, which is overwritten"),
        };
        let allocates = matches!(ty, Ty::Slice(_) | Ty::Str)
            || self.setting.layout(&ty).is_some_and(|layout| layout.owns_heap);
        let costly = (copied && allocates)
            .then(|| format!("it clones `{name}` with its heap memory, which bits do not count"));
        Charge { costly, ..Charge::saving(self.size(&ty, &name), why) }
    }

    /// `computed`: the inverse has the operand.
    pub fn update(&self, place: &Place, operator: &Operator, computed: bool) -> Charge {
        let (ty, name) = (self.place(place), self.name(place));
        let saves =
            |why: &str| Charge::saving(self.size(&ty, &name), format!("saves the old `{name}`: {why}"));
        match ty {
            Ty::Library("String", _) if operator.saving.0 == "add_saving" => {
                let bits = self.length(place).as_count() + u64::from(!computed);
                Charge::saving(bits, format!("logs how much `{name}` grew"))
            }
            Ty::Float(_) => saves("float arithmetic rounds"),
            _ if operator.computed.is_none() => saves("this operator can lose bits"),
            Ty::Integer(_) | Ty::Usize | Ty::Bool if !computed => {
                saves("the inverse cannot compute the operand again")
            }
            Ty::Integer(_) | Ty::Usize | Ty::Bool if self.setting.program.extends_integers() => {
                saves("only if the operator is one that this program defines")
            }
            Ty::Integer(_) | Ty::Usize | Ty::Bool => Charge::free(format!("`{name}` is computed back")),
            Ty::Unknown(_) if computed => {
                let meaning = format!("0 if `{name}` is an integer, and otherwise its size in bits");
                let bits = Bits::unknown(Dependence::Type, format!("saved({name})"), meaning);
                let why = format!("`{name}` is computed back if it is an integer (T5), and saved if not");
                Charge::saving(bits, why)
            }
            _ if computed => saves("only integers are computed back"),
            _ => saves("the inverse cannot compute the operand again"),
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
                charge.and(each.fold(Bits::default(), Bits::or) + which, "which place the alias points to")
            }
            Stage::Convert(Conversion { value, function, .. })
                if matches!(self.formula(value).as_ref().map(Ty::peeled), Some(Ty::Own(..))) =>
            {
                let target = syn::Type::Path(syn::TypePath {
                    attrs: Vec::new(),
                    qself: None,
                    path: function.path.segments[0].ident.clone().into(),
                });
                charge
                    .and(self.size(&self.setting.ty(&target), "converted"), "the result of a `from` of yours")
            }
            Stage::Convert(_) | Stage::Project { source: Source::None | Source::Computed(_), .. } => charge,
            Stage::Project { source: Source::Held(slot), .. }
                if !self.plan.held.iter().any(|held| held.slot == *slot && held.points.start == point) =>
            {
                charge
            }
            Stage::Project { of, projection, source, .. } => {
                let (ty, name) = (self.place(of), self.name(of));
                let (bits, what) = match (&**projection, ty.key_and_value()) {
                    (Projection::Slice(_, range), _) => {
                        (if range.to_string().contains("Inclusive") { 192 } else { 128 }.into(), "the range")
                    }
                    (_, Some((key, _))) => (self.key(key, &format!("key of {name}")), "the key"),
                    _ if ty.element().is_none() => {
                        (self.key(&Ty::UNKNOWN, &format!("index of {name}")), "the index or key")
                    }
                    _ if matches!(source, Source::Pass(..)) => return charge,
                    (projection, _) => {
                        (self.position(of, matches!(projection, Projection::Part { .. })), "the index")
                    }
                };
                charge.and(bits, &format!("{what} into `{name}`, which the inverse cannot compute"))
            }
        })
    }
}
