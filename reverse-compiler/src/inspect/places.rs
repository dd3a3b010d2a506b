//! The types and names of a function's places, and how often its loops can run.

use super::bits::{Bits, Dependence};
use super::scopes::{segments, text};
use super::types::{Setting, Ty, arithmetic, natural, spelling};
use crate::analyse::Plan;
use crate::ir::{Base, Formula, LoopId, Place, Projection, Term};
use syn::{BinOp, Ident, Member, Pat, RangeLimits, UnOp};

/// A function, with what is known of its types.
pub struct Typed<'a> {
    pub plan: &'a Plan<'a>,
    pub setting: Setting<'a>,
}

fn member_text(member: &Member) -> String {
    match member {
        Member::Named(name) => text(name),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

impl Typed<'_> {
    pub fn parameter(&self, index: usize) -> Ty {
        self.setting.ty(&self.plan.function.signature.parameters[index].ty)
    }

    pub fn place(&self, place: &Place) -> Ty {
        let base = match place.base {
            Base::Parameter(index) => self.parameter(index).pointee().cloned(),
            Base::Chosen(..) => {
                let mut types = place.alternatives().map(|way| self.place(way));
                types.next().filter(|first| types.all(|other| other == *first))
            }
        };
        let ty = place.projections.iter().fold(base, |ty, projection| self.project(&ty?, projection));
        match ty {
            Some(Ty::Lent(target)) => *target,
            ty => ty.unwrap_or(Ty::UNKNOWN),
        }
    }

    fn project(&self, ty: &Ty, projection: &Projection) -> Option<Ty> {
        let slice = || Some(Ty::Slice(Box::new(ty.element()?.clone())));
        let lent = |parts: [Ty; 2]| Ty::Tuple(parts.map(|part| Ty::Lent(Box::new(part))).into());
        match projection {
            Projection::Field(member) => self.field(ty, None, &member_text(member)),
            Projection::Deref if matches!(ty, Ty::Library("Vec" | "SmallVec", _)) => slice(),
            Projection::Deref => ty.pointee().cloned(),
            Projection::Slice(..) => slice(),
            Projection::Part { .. } if let Ty::Library("IndexMap", _) = ty.peeled() => {
                ty.key_and_value().map(|(key, value)| lent([key.clone(), value.clone()]))
            }
            Projection::Part { method, .. } => match method.to_string().trim_end_matches("__lend") {
                "content" | "first_mut" | "last_mut" | "front_mut" | "back_mut" => ty.element().cloned(),
                "as_mut_slice" | "make_contiguous" => slice(),
                "as_deref_mut" => self.project(ty.element()?, &Projection::Deref),
                "split_first_mut" | "split_last_mut" => Some(lent([ty.element()?.clone(), slice()?])),
                "split_at_mut" => Some(lent([slice()?, slice()?])),
                _ => None,
            },
            Projection::Content { .. } => ty.pointee().or(ty.element()).cloned(),
            Projection::Index(_) | Projection::Element { .. } => {
                ty.element().or(ty.key_and_value().map(|(_, value)| value)).cloned()
            }
            Projection::EntryKey(_) => Some(ty.clone()),
            Projection::Item { .. } => match ty.key_and_value() {
                Some((key, value)) => Some(lent([key.clone(), value.clone()])),
                None => ty.element().cloned(),
            },
            Projection::Binding { name, matched } => self.binding(ty, &matched.pattern, name),
            Projection::Coerced { ty, .. } => self.setting.ty(ty).pointee().cloned(),
        }
    }

    fn field(&self, ty: &Ty, variant: Option<&syn::Path>, name: &str) -> Option<Ty> {
        let variant = variant.and_then(|path| path.segments.last()).map(|last| text(&last.ident));
        match ty.peeled() {
            Ty::Tuple(parts) => parts.get(name.parse::<usize>().ok()?).cloned(),
            Ty::Library("Option" | "Result", arguments) => {
                arguments.get(usize::from(variant? == "Err")).cloned()
            }
            Ty::Own(id, arguments) => {
                let variants = self.setting.variants(*id, arguments);
                let is_only = variants.len() == 1;
                let matching =
                    variants.into_iter().filter(|(own, _)| is_only || variant.as_ref() == Some(own));
                let mut fields = matching.flat_map(|(_, fields)| fields).filter(|(own, _)| own == name);
                // A field may be declared twice, under `cfg`s.
                fields.next().filter(|_| fields.next().is_none()).map(|(_, ty)| ty)
            }
            _ => None,
        }
    }

    /// The type of the part of a `ty` that `pattern` gives the `name` to.
    fn binding(&self, ty: &Ty, pattern: &Pat, name: &Ident) -> Option<Ty> {
        let positional = |variant, parts: &mut dyn Iterator<Item = &Pat>| {
            let mut before_rest = parts.take_while(|part| !matches!(part, Pat::Rest(_))).enumerate();
            before_rest
                .find_map(|(at, part)| self.binding(&self.field(ty, variant, &at.to_string())?, part, name))
        };
        match pattern {
            Pat::Ident(bound) if bound.ident == *name => {
                let is_rest = bound.subpat.as_ref().is_some_and(|(_, inner)| matches!(**inner, Pat::Rest(_)));
                (!is_rest).then(|| if let Ty::Lent(target) = ty { (**target).clone() } else { ty.clone() })
            }
            Pat::Ident(bound) => self.binding(ty, &bound.subpat.as_ref()?.1, name),
            Pat::Paren(inner) => self.binding(ty, &inner.pat, name),
            Pat::Or(choice) => self.binding(ty, choice.cases.first()?, name),
            Pat::Tuple(tuple) => positional(None, &mut tuple.elems.iter()),
            Pat::TupleStruct(tuple) => positional(Some(&tuple.path), &mut tuple.elems.iter()),
            Pat::Struct(whole) => whole.fields.iter().find_map(|field| {
                self.binding(
                    &self.field(ty, Some(&whole.path), &member_text(&field.member))?,
                    &field.pat,
                    name,
                )
            }),
            Pat::Slice(slice) => slice.elems.iter().find_map(|part| self.binding(ty.element()?, part, name)),
            _ => None,
        }
    }

    pub fn name(&self, place: &Place) -> String {
        place.name(&self.plan.function.signature.parameters)
    }

    /// What `Tape::push` counts for a value, which a formula calls `name` if its type has no spelling.
    pub fn size(&self, ty: &Ty, name: &str) -> Bits {
        match (ty, self.setting.layout(ty)) {
            (Ty::Bool, _) => 1.into(),
            // Such a value is saved in a box.
            (Ty::Slice(_) | Ty::Str, _) => 128.into(),
            (_, Some(layout)) => layout.bytes.saturating_mul(8).into(),
            (_, None) => {
                let name = match ty {
                    Ty::Unknown(Some(spelling)) => spelling.clone(),
                    Ty::Own(id, _) => match &self.setting.program.scopes.items[*id].1 {
                        syn::Item::Struct(item) => spelling(&item.ident),
                        syn::Item::Enum(item) => spelling(&item.ident),
                        _ => name.to_owned(),
                    },
                    _ => name.to_owned(),
                };
                let meaning = format!("the size of `{name}` in bits, which this source does not settle");
                Bits::unknown(Dependence::Type, format!("size({name})"), meaning)
            }
        }
    }

    pub fn length(&self, place: &Place) -> Bits {
        let name = self.name(place);
        self.place(place).fixed_length().map_or_else(
            || Bits::unknown(Dependence::Data, format!("len({name})"), format!("the length of `{name}`")),
            Bits::from,
        )
    }

    /// The number of items that a `for` loop has to go through, if the source limits it.
    pub fn most_items(&self, id: LoopId) -> Option<u64> {
        let flow = &self.plan.body.flow;
        let places = flow.effects().flat_map(|(_, effect)| effect.change.places());
        let walked = places.flat_map(|place| {
            place.projections.iter().enumerate().filter_map(move |(at, step)| match &**step {
                Projection::Item { pace, .. } if pace.get() == Some(id) => {
                    self.place(&place.prefix(at)).fixed_length()
                }
                _ => None,
            })
        });
        flow.loops[id].items.as_ref().and_then(|items| self.count(items)).or_else(|| walked.min())
    }

    fn count(&self, items: &Formula) -> Option<u64> {
        match items.inlined() {
            Term::Range(Some(start), limits, Some(end)) => {
                let beyond =
                    self.limits(end)?.1.checked_add(matches!(limits, RangeLimits::Closed(_)).into())?;
                Some(beyond.saturating_sub(self.limits(start)?.0))
            }
            Term::Adapter(source, method, argument) => {
                let (all, argument) = (self.count(source), argument.as_ref().and_then(|by| self.limits(by)));
                match (method.to_string().as_str(), argument) {
                    ("take", Some((_, most))) => Some(all.map_or(most, |all| all.min(most))),
                    ("skip", Some((least, _))) => Some(all?.saturating_sub(least)),
                    ("step_by", Some((least @ 1.., _))) => Some(all?.div_ceil(least)),
                    (
                        "iter" | "rev" | "enumerate" | "copied" | "cloned" | "zip" | "take" | "skip"
                        | "step_by",
                        _,
                    ) => all,
                    _ => None,
                }
            }
            _ => self.formula(items)?.fixed_length(),
        }
    }

    /// The least and the greatest value of a natural number.
    fn limits(&self, formula: &Formula) -> Option<(u64, u64)> {
        let exactly = |value| Some((value, value));
        match formula.inlined() {
            Term::Literal(literal) => exactly(natural(literal)?),
            Term::Constant(path) if path.qself.is_none() => exactly(self.setting.constant(&path.path)?),
            Term::Typed(value, ty) | Term::Cast(value, ty) => {
                self.limits(value).filter(|&(_, most)| self.setting.cast(most, ty).is_some())
            }
            Term::Binary(left, op, right) => {
                let (left, right) = (self.limits(left)?, self.limits(right).filter(|(a, b)| a == b)?.0);
                arithmetic(left.0, op, right).zip(arithmetic(left.1, op, right))
            }
            Term::Item(id) => match self.plan.body.flow.loops[*id].items.as_ref()?.inlined() {
                Term::Range(Some(start), limits, Some(end)) => {
                    let last =
                        self.limits(end)?.1.saturating_sub(matches!(limits, RangeLimits::HalfOpen(_)).into());
                    Some((self.limits(start)?.0, last))
                }
                _ => None,
            },
            _ => None,
        }
    }

    pub fn formula(&self, formula: &Formula) -> Option<Ty> {
        match formula.inlined() {
            Term::Parameter(index) => Some(self.parameter(*index)),
            Term::Read { place, .. } => Some(self.place(place)),
            Term::Typed(_, ty) | Term::Cast(_, ty) => Some(self.setting.ty(ty)),
            Term::Converted(_, function, _) => {
                self.setting.applied(&segments(&function.path)[..1], Vec::new())
            }
            Term::Bound { source, matched, name } => {
                self.binding(&self.formula(source)?, &matched.pattern, name)
            }
            Term::Index(list, _) => self.formula(list)?.element().cloned(),
            Term::Binary(
                _,
                BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_),
                _,
            ) => Some(Ty::Bool),
            Term::Binary(_, _, right) if matches!(self.formula(right), Some(Ty::Own(..))) => None,
            Term::Binary(left, ..) | Term::Unary(UnOp::Not(_) | UnOp::Neg(_), left) => {
                self.formula(left).filter(Ty::is_primitive)
            }
            Term::Item(id) => match self.plan.body.flow.loops[*id].items.as_ref()?.inlined() {
                Term::Range(start, _, end) => start.iter().chain(end).find_map(|limit| self.formula(limit)),
                _ => None,
            },
            Term::Field(base, member) => self.field(&self.formula(base)?, None, &member_text(member)),
            Term::Borrow(value) => Some(Ty::Reference(Box::new(self.formula(value)?))),
            // A binding may be a reference to what `binding` gives.
            Term::Unary(UnOp::Deref(_), value) => self
                .formula(value)
                .and_then(|ty| if ty.is_primitive() { Some(ty) } else { ty.pointee().cloned() }),
            _ => None,
        }
    }
}
