//! Following a call to the function that it means, in any block of the program.

use super::advice;
use super::bits::{Bits, Dependence};
use super::changes::Charge;
use super::places::Typed;
use super::report::Rule;
use super::scopes::{Meaning, Namespace, segments, text};
use super::types::Ty;
use super::{Explainer, FunctionId, Member};
use crate::ir::{Argument, Call, Callee, Place, PointId};
use crate::methods;
use crate::signature::Kind;

/// The function whose calls are followed.
pub struct Caller<'a> {
    pub explainer: &'a Explainer<'a>,
    pub typed: &'a Typed<'a>,
    pub id: FunctionId,
    /// The functions of its block.
    pub plans: &'a [Option<crate::analyse::Plan<'a>>],
}

impl Typed<'_> {
    /// What a call logs for each parameter if the caller's inverse will not have the argument.
    pub fn costs_of_losing(&self) -> Vec<Bits> {
        let parameters = self.plan.function.signature.parameters.iter().enumerate();
        let cost = parameters.map(|(index, parameter)| {
            let (ty, name) = (self.parameter(index), parameter.name.to_string());
            match parameter.kind {
                _ if !self.plan.needed[index] || parameter.is_receiver() => Bits::default(),
                Kind::Scalar => self.key(&ty, &name),
                _ => self.size(ty.pointee().unwrap_or(&Ty::UNKNOWN), &name),
            }
        });
        cost.collect()
    }
}

impl Caller<'_> {
    pub fn call(&self, point: PointId, call: &Call) -> Charge {
        let (plan, name) = (self.typed.plan, text(&call.name));
        let is_lost = |at: usize| {
            matches!(call.arguments[at], Argument::Value(_)) && plan.argument(point, call, at).is_none()
        };
        let lost: Vec<_> = (0..call.arguments.len()).map(is_lost).collect();
        let receiver = match &call.callee {
            Callee::Method(place)
                if methods::is_permutation(&name, lost.len())
                    && self.typed.place(place).element().is_some() =>
            {
                let positions = Bits::from(lost.iter().filter(|lost| **lost).count() as u64);
                let bits = &positions * &self.typed.position(place, name != "swap");
                return Charge::free(format!("`{name}` is undone by moving the elements back")).and(
                    bits,
                    "the positions that the inverse cannot compute",
                    advice::INDEX,
                );
            }
            Callee::Method(place)
                if name == "set" && matches!(self.typed.place(place).peeled(), Ty::Library("BitVec", _)) =>
            {
                let index =
                    &Bits::from(u64::from(lost.first() == Some(&true))) * &self.typed.position(place, false);
                return Charge::saving(1.into(), "`set` logs the old bit".into(), "").and(
                    index,
                    "the index, which the inverse cannot compute",
                    advice::INDEX,
                );
            }
            Callee::Method(place) => Some(self.typed.place(place)),
            Callee::SharedMethod(receiver) => self.typed.formula(receiver),
            Callee::Associated(path, _) => {
                let path = segments(&path.path);
                self.typed.setting.applied(&path[..path.len() - 1], Vec::new())
            }
            Callee::Free(_) => None,
        };
        // In a trait, the method beside this one may be overridden.
        let is_overridable =
            plan.function.block_kind().is_some() && *self.typed.setting.self_type() == Ty::UNKNOWN;
        let callees = match (call.known, &call.callee) {
            (Some(known), callee) if !is_overridable || matches!(callee, Callee::Free(_)) => {
                vec![FunctionId { index: known, ..self.id }]
            }
            (_, Callee::Free(path)) => self.free_functions(&path.path),
            _ => self.methods(receiver.as_ref().unwrap_or(&Ty::UNKNOWN), &name),
        };
        let (place, change) = (
            if let Callee::Method(place) = &call.callee { Some(place) } else { None },
            plan.body.flow.effect(point),
        );
        let lent: Vec<_> = change
            .iter()
            .flat_map(|effect| effect.change.places())
            .skip(usize::from(place.is_some()))
            .collect();
        let is_in_sight = match &call.callee {
            Callee::Free(path) => self.function(&path.path).is_some(),
            Callee::Method(_) => true,
            _ => matches!(receiver.as_ref().map(Ty::peeled), Some(Ty::Own(..))),
        };
        if let Some(copies) =
            self.typed.unannotated(place, &lent, &name).filter(|_| callees.is_empty() && is_in_sight)
        {
            return copies;
        }
        self.dearest(&callees, &name, if plan.is_direct(point, call) { &[] } else { &lost })
    }

    /// A user's method that is named like a standard one. Its inverse is given no arguments.
    pub fn own_standard(&self, place: &Place, name: &str) -> Charge {
        const MOST_ARGUMENTS: usize = 2;
        let callees = self.methods(&self.typed.place(place), name);
        let copies = self.typed.unannotated(Some(place), &[], name).filter(|_| callees.is_empty());
        copies.unwrap_or_else(|| self.dearest(&callees, name, &[true; MOST_ARGUMENTS]))
    }

    fn members(&self, matches: impl Fn(&Member) -> bool) -> Vec<FunctionId> {
        self.explainer.members.iter().filter(|member| matches(member)).map(|member| member.id).collect()
    }

    fn methods(&self, receiver: &Ty, name: &str) -> Vec<FunctionId> {
        let Ty::Own(owner, _) = receiver.peeled() else { return Vec::new() };
        self.members(|member| {
            member.name == name && matches!(member.owner(), Some(Ty::Own(id, _)) if id == owner)
        })
    }

    /// The module and the name of the function that a path means, if it is in the program.
    fn function(&self, path: &syn::Path) -> Option<(usize, String)> {
        let setting = &self.typed.setting;
        match setting.program.scopes.resolve(setting.module, &segments(path), Namespace::Values)? {
            Meaning::Function(module, name) => Some((module, name)),
            _ => None,
        }
    }

    fn free_functions(&self, path: &syn::Path) -> Vec<FunctionId> {
        let Some((module, name)) = self.function(path) else { return Vec::new() };
        self.members(|member| {
            member.name == name && member.setting.module == module && member.owner().is_none()
        })
    }

    /// `lost` says which of the last arguments the inverse will not have.
    fn dearest(&self, callees: &[FunctionId], name: &str, lost: &[bool]) -> Charge {
        let (mut bits, mut arguments) = (Bits::default(), Bits::default());
        let mut why = format!("logs what `{name}` logs");
        let unknown = |on, meaning| Bits::unknown(on, format!("cost({name})"), meaning);
        if callees.is_empty() {
            why += ", which is not known from this source";
            bits = unknown(
                Dependence::Type,
                format!("what a call of `{name}` logs; its body is not known here"),
            );
        }
        for &callee in callees {
            let Some(summary) =
                self.explainer.summary(callee, (callee.site == self.id.site).then_some(self.plans))
            else {
                why += ", which is recursive";
                bits =
                    bits.or(unknown(Dependence::Data, format!("what the recursive call of `{name}` logs")));
                continue;
            };
            let passed = summary.costs_of_losing.iter().rev().zip(lost.iter().rev());
            let saved =
                passed.filter(|(_, lost)| **lost).fold(Bits::default(), |sum, (cost, _)| sum + cost.clone());
            (bits, arguments) = (bits.or(summary.explanation.bound.clone()), arguments.or(saved));
        }
        Charge { rule: Rule::Call, ..Charge::saving(bits, why, advice::HELPER) }.and(
            arguments,
            "arguments that its inverse needs and this one cannot compute",
            advice::ARGUMENTS,
        )
    }
}
