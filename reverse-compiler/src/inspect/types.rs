//! Types and constants, as far as the source spells them out.

use super::Program;
use super::scopes::{ItemId, Meaning, ModuleId, Namespace, segments, text};
use quote::ToTokens;
use std::collections::HashMap;
use syn::{
    BinOp, Expr, Fields, GenericArgument, GenericParam, Generics, ImplItem, Item, Lit, PathArguments, Type,
};

/// Aliases and constants that refer to each other more deeply than this are taken for a cycle.
const DEEPEST: usize = 16;

#[derive(Clone, PartialEq)]
pub enum Ty {
    /// With its size in bytes. `Wrapping` ones too.
    Integer(u64),
    /// Apart from the others, since a key or an argument of this type is logged as a count.
    Usize,
    Float(u64),
    Bool,
    Char,
    Str,
    Tuple(Vec<Ty>),
    Array(Box<Ty>, Option<u64>),
    Slice(Box<Ty>),
    Reference(Box<Ty>),
    /// A reference that only carries a place from an iterator to its variable.
    Lent(Box<Ty>),
    /// A type of the standard library, of the runtime, or of a crate that the runtime has a feature for.
    Library(&'static str, Vec<Ty>),
    /// A struct or an enum of the program.
    Own(ItemId, Vec<Ty>),
    /// The argument of a const generic.
    Constant(u64),
    /// With its spelling, if it has one.
    Unknown(Option<String>),
}

#[rustfmt::skip]
const STANDARD: &[&str] = &[
    "Arc", "BTreeMap", "BTreeSet", "Box", "Duration", "HashMap", "HashSet", "Option", "PhantomData", "Result",
    "String", "Vec", "VecDeque",
];

impl Ty {
    pub const UNKNOWN: Self = Self::Unknown(None);

    pub fn is_primitive(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Usize | Self::Float(_) | Self::Bool | Self::Char)
    }

    pub fn pointee(&self) -> Option<&Self> {
        match self {
            Self::Reference(target) | Self::Lent(target) => Some(target),
            Self::Library("Box" | "Arc", arguments) => arguments.first(),
            _ => None,
        }
    }

    /// What a `.` or a `[]` is applied to.
    pub fn peeled(&self) -> &Self {
        self.pointee().map_or(self, Self::peeled)
    }

    /// What a list or an `Option` holds.
    pub fn element(&self) -> Option<&Self> {
        match self.peeled() {
            Self::Array(element, _) | Self::Slice(element) => Some(element),
            Self::Library("Vec" | "VecDeque" | "SmallVec" | "BitVec" | "Option", arguments) => {
                arguments.first()
            }
            _ => None,
        }
    }

    pub fn key_and_value(&self) -> Option<(&Self, &Self)> {
        match self.peeled() {
            Self::Library("HashMap" | "BTreeMap" | "IndexMap", arguments) => {
                arguments.first().zip(arguments.get(1))
            }
            _ => None,
        }
    }

    pub fn fixed_length(&self) -> Option<u64> {
        match self.peeled() {
            Self::Array(_, length) => *length,
            Self::Library("Option", _) => Some(1),
            _ => None,
        }
    }
}

/// Where a type is written.
#[derive(Clone)]
pub struct Setting<'a> {
    pub program: &'a Program,
    pub module: ModuleId,
    /// The generic parameters in scope, and `Self`.
    bound: HashMap<String, Ty>,
    depth: usize,
}

impl<'a> Setting<'a> {
    pub fn new(program: &'a Program, module: ModuleId) -> Self {
        Self { program, module, bound: HashMap::new(), depth: 0 }
    }

    /// Parameters beyond the `arguments` are unknown.
    pub fn with_generics(mut self, generics: &Generics, arguments: &[Ty]) -> Self {
        let names = generics.params.iter().filter_map(|param| match param {
            GenericParam::Type(param) => Some(text(&param.ident)),
            GenericParam::Const(param) => Some(text(&param.ident)),
            GenericParam::Lifetime(_) => None,
        });
        for (at, name) in names.enumerate() {
            let argument = arguments.get(at).cloned().unwrap_or_else(|| Ty::Unknown(Some(name.clone())));
            self.bound.insert(name, argument);
        }
        self
    }

    pub fn with_self(mut self, ty: Ty) -> Self {
        self.bound.insert("Self".into(), ty);
        self
    }

    pub fn within(mut self, implementation: &syn::ItemImpl) -> Self {
        self = self.with_generics(&implementation.generics, &[]);
        let own = self.ty(&implementation.self_ty);
        self.with_self(own)
    }

    pub fn self_type(&self) -> &Ty {
        self.bound.get("Self").unwrap_or(&Ty::UNKNOWN)
    }

    fn deeper(&self, module: ModuleId) -> Option<Self> {
        (self.depth < DEEPEST).then(|| Self { depth: self.depth + 1, ..Self::new(self.program, module) })
    }

    pub fn ty(&self, written: &Type) -> Ty {
        let inner = |ty| Box::new(self.ty(ty));
        let known = match written {
            Type::Paren(ty) => Some(self.ty(&ty.elem)),
            Type::Tuple(tuple) => Some(Ty::Tuple(tuple.elems.iter().map(|ty| self.ty(ty)).collect())),
            Type::Array(array) => Some(Ty::Array(inner(&array.elem), self.value(&array.len))),
            Type::Slice(slice) => Some(Ty::Slice(inner(&slice.elem))),
            Type::Reference(reference) => Some(Ty::Reference(inner(&reference.elem))),
            Type::Path(path) if path.qself.is_none() => self.named(&path.path),
            _ => None,
        };
        known.unwrap_or_else(|| Ty::Unknown(Some(spelling(written))))
    }

    pub fn named(&self, path: &syn::Path) -> Option<Ty> {
        let arguments = match &path.segments.last()?.arguments {
            PathArguments::AngleBracketed(list) => {
                list.args.iter().filter_map(|one| self.argument(one)).collect()
            }
            _ => Vec::new(),
        };
        self.applied(&segments(path), arguments)
    }

    fn argument(&self, argument: &GenericArgument) -> Option<Ty> {
        let value = match argument {
            GenericArgument::Type(Type::Path(path)) => self.constant(&path.path),
            GenericArgument::Const(value) => self.value(value),
            _ => None,
        };
        match (argument, value) {
            (_, Some(value)) => Some(Ty::Constant(value)),
            (GenericArgument::Type(ty), _) => Some(self.ty(ty)),
            (GenericArgument::Lifetime(_), _) => None,
            _ => Some(Ty::UNKNOWN),
        }
    }

    pub fn applied(&self, path: &[String], arguments: Vec<Ty>) -> Option<Ty> {
        if let Some(bound) = self.bound.get(path.first()?) {
            return (path.len() == 1).then(|| bound.clone());
        }
        match self.program.scopes.resolve(self.module, path, Namespace::Types)? {
            Meaning::Item(id) => match &self.program.scopes.items[id] {
                (module, Item::Type(alias)) => {
                    Some(self.deeper(*module)?.with_generics(&alias.generics, &arguments).ty(&alias.ty))
                }
                (_, Item::Struct(_) | Item::Enum(_)) => Some(Ty::Own(id, arguments)),
                _ => None,
            },
            Meaning::External(path) => self.external(&path, arguments),
            _ => None,
        }
    }

    fn external(&self, path: &[String], arguments: Vec<Ty>) -> Option<Ty> {
        let (root, name) = (path.first()?.as_str(), path.last()?.as_str());
        let names = match root {
            _ if path.len() == 1 => return primitive(name),
            "std" | "core" | "alloc" if name == "Wrapping" => {
                return arguments
                    .into_iter()
                    .next()
                    .map(|ty| if ty == Ty::Usize { Ty::Integer(8) } else { ty });
            }
            "std" | "core" | "alloc" => STANDARD,
            "indexmap" => &["IndexMap", "IndexSet"],
            "smallvec" if name == "SmallVec" => {
                return Some(Ty::Library("SmallVec", vec![arguments.first()?.element()?.clone()]));
            }
            "bitvec" if matches!(name, "BitVec" | "BitArray") => {
                return Some(Ty::Library("BitVec", vec![Ty::Bool]));
            }
            _ if self.program.is_runtime(root) && name == "Shared" => {
                return Some(Ty::Library("Arc", arguments));
            }
            _ if self.program.is_runtime(root) => &["Clcg4", "PriorityQueue"],
            _ => return None,
        };
        names.iter().find(|known| **known == name).map(|name| Ty::Library(name, arguments))
    }

    /// The fields of a struct, or of each variant of an enum, with their names.
    pub fn variants(&self, id: ItemId, arguments: &[Ty]) -> Vec<(String, Vec<(String, Ty)>)> {
        let (module, item) = &self.program.scopes.items[id];
        let (generics, variants): (_, Vec<(_, &Fields)>) = match item {
            Item::Struct(item) => (&item.generics, vec![(&item.ident, &item.fields)]),
            Item::Enum(item) => {
                (&item.generics, item.variants.iter().map(|one| (&one.ident, &one.fields)).collect())
            }
            _ => return Vec::new(),
        };
        let inside = Self::new(self.program, *module)
            .with_generics(generics, arguments)
            .with_self(Ty::Own(id, arguments.to_vec()));
        let field = |(at, field): (usize, &syn::Field)| {
            (field.ident.as_ref().map_or_else(|| at.to_string(), text), inside.ty(&field.ty))
        };
        variants
            .into_iter()
            .map(|(name, fields)| (text(name), fields.iter().enumerate().map(field).collect()))
            .collect()
    }

    /// The value of a constant expression, if it is a natural number.
    pub fn value(&self, expr: &Expr) -> Option<u64> {
        match expr {
            Expr::Lit(literal) => natural(&literal.lit),
            Expr::Paren(inner) => self.value(&inner.expr),
            Expr::Path(path) if path.qself.is_none() => self.constant(&path.path),
            Expr::Cast(cast) => self.cast(self.value(&cast.expr)?, &cast.ty),
            Expr::Binary(binary) => {
                arithmetic(self.value(&binary.left)?, &binary.op, self.value(&binary.right)?)
            }
            Expr::Block(block) => match &block.block.stmts[..] {
                [syn::Stmt::Expr(only, None)] => self.value(only),
                _ => None,
            },
            _ => None,
        }
    }

    /// A cast that cannot change the value, whatever the sign of the type.
    pub fn cast(&self, value: u64, to: &Type) -> Option<u64> {
        match self.ty(to) {
            Ty::Integer(bytes) => (u128::from(value) < 1 << (8 * bytes - 1)).then_some(value),
            Ty::Usize => Some(value),
            _ => None,
        }
    }

    pub fn constant(&self, path: &syn::Path) -> Option<u64> {
        let path = segments(path);
        let (name, before) = path.split_last()?;
        if let (Some(bound), []) = (self.bound.get(name), before) {
            return if let Ty::Constant(value) = bound { Some(*value) } else { None };
        }
        if let Some(Ty::Own(owner, _)) = self.applied(before, Vec::new()) {
            return self.associated_constant(owner, name);
        }
        let Meaning::Item(id) = self.program.scopes.resolve(self.module, &path, Namespace::Values)? else {
            return None;
        };
        let (module, Item::Const(constant)) = &self.program.scopes.items[id] else { return None };
        self.deeper(*module)?.value(&constant.expr)
    }

    fn associated_constant(&self, owner: ItemId, name: &str) -> Option<u64> {
        let mut values = self.program.impls.iter().filter_map(|(module, implementation)| {
            let constant = implementation.items.iter().find_map(|item| match item {
                ImplItem::Const(constant) if constant.ident == name => Some(constant),
                _ => None,
            })?;
            let inside = self.deeper(*module)?.within(implementation);
            matches!(inside.self_type(), Ty::Own(id, _) if *id == owner).then(|| inside.value(&constant.expr))
        });
        values.next()?.filter(|_| values.next().is_none())
    }
}

fn primitive(name: &str) -> Option<Ty> {
    Some(match name {
        "u8" | "i8" => Ty::Integer(1),
        "u16" | "i16" => Ty::Integer(2),
        "u32" | "i32" => Ty::Integer(4),
        "u64" | "i64" | "isize" => Ty::Integer(8),
        "usize" => Ty::Usize,
        "u128" | "i128" => Ty::Integer(16),
        "f32" => Ty::Float(4),
        "f64" => Ty::Float(8),
        "bool" => Ty::Bool,
        "char" => Ty::Char,
        "str" => Ty::Str,
        _ => return None,
    })
}

pub fn natural(literal: &Lit) -> Option<u64> {
    if let Lit::Int(number) = literal { number.base10_parse().ok() } else { None }
}

pub fn arithmetic(left: u64, op: &BinOp, right: u64) -> Option<u64> {
    match op {
        BinOp::Add(_) => left.checked_add(right),
        BinOp::Sub(_) => left.checked_sub(right),
        BinOp::Mul(_) => left.checked_mul(right),
        BinOp::Div(_) => left.checked_div(right),
        // Other shifts may drop bits, depending on the type.
        BinOp::Shl(_) if left == 1 && right < 63 => Some(1 << right),
        _ => None,
    }
}

pub fn spelling(code: &impl ToTokens) -> String {
    let spaced = code.to_token_stream().to_string();
    let tight =
        [(" :: ", "::"), (":: ", "::"), (" < ", "<"), (" >", ">"), (" ,", ","), ("& ", "&"), (" ;", ";")];
    tight.iter().fold(spaced, |text, (loose, tight)| text.replace(loose, tight))
}
