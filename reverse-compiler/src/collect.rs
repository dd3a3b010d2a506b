//! Finding the functions under an attribute, and lowering those that need it.

use crate::block::{Block, BlockKind, Function, Home, Role};
use crate::grouping::Originals;
use crate::ir::Body;
use crate::lower::{Source, lower};
use crate::names::{Names, Runtime, mentions};
use crate::options::Options;
use crate::reading::Reads;
use crate::signature::{Kind, Signature, generic_name, last_segment, may_borrow, takes_mutable_reference};
use proc_macro2::Group;
use syn::{Attribute, Error, Ident, ImplItem, Item, ItemImpl, TraitItem, Visibility, parse_quote};

/// In an annotated module these are left alone: no handler calls them by name.
#[rustfmt::skip]
const STANDARD_TRAITS: &[&str] = &[
    "AsMut", "BorrowMut", "Clone", "Debug", "DerefMut", "Deserialize", "Display", "DoubleEndedIterator", "Drop",
    "Extend", "Hash", "Hasher", "IndexMut", "IntoIterator", "Iterator", "Read", "ReversibleList", "ReversibleMap",
    "ReversibleSet", "Rng", "RngCore", "Serialize", "TryRng", "Write",
];

/// A function as the user wrote it.
pub struct Written {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub signature: syn::Signature,
    pub body: Option<syn::Block>,
    /// The very tokens of the body, where printing it would lose something.
    pub original: Option<Group>,
    /// In a trait or its `impl`: a `cfg` leaves it out.
    pub is_absent: bool,
    names: Names,
}

/// An item, with the numbers of the functions in it.
pub enum Found {
    Nothing,
    Function(usize),
    Functions(Vec<usize>),
    Module(Vec<Found>),
}

pub struct Collector<'a> {
    pub block: Block,
    pub written: Vec<Written>,
    pub errors: Vec<Error>,
    names: &'a Names,
    originals: Originals,
    /// Numbers the modules, `impl`s and traits.
    containers: usize,
    /// The parameters of the `impl` or trait at hand.
    generics: Vec<Ident>,
    /// Its `Self` may hold borrows.
    may_borrow: bool,
}

impl<'a> Collector<'a> {
    pub fn new(names: &'a Names, originals: Originals) -> Self {
        Self {
            block: Block::default(),
            written: Vec::new(),
            errors: Vec::new(),
            names,
            originals,
            containers: 0,
            generics: Vec::new(),
            may_borrow: false,
        }
    }

    /// Collects the annotated item itself, and removes the attributes of ours within it.
    pub fn annotated(&mut self, item: &mut Item, options: &Options) -> Found {
        if let (Some(inverse), false) = (&options.inverse, matches!(item, Item::Fn(_))) {
            self.errors.push(Error::new(
                inverse.span(),
                "a hand-written inverse belongs to one function; put this option on it",
            ));
        }
        let found = match item {
            Item::Fn(function) => {
                let is_method =
                    function.sig.receiver().is_some() || mentions(function, |word| word == "Self");
                let home = if is_method {
                    Home::Type { block: 0, name: None, place: BlockKind::Inherent }
                } else {
                    Home::Module(0)
                };
                let id = self.function(
                    &mut function.attrs,
                    &function.vis,
                    &function.sig,
                    Some(&function.block),
                    options.clone(),
                    home,
                    0,
                );
                if !options.skip {
                    self.block.functions[id].role = Role::Reversible;
                }
                Found::Function(id)
            }
            Item::Impl(_) | Item::Trait(_) | Item::Mod(syn::ItemMod { content: Some(_), .. }) => {
                self.item(item, options, 0, false)
            }
            ref other => {
                let message =
                    "`#[reversible]` goes on a function, an `impl`, a trait or a module with a body";
                self.errors.push(Error::new_spanned(other, message));
                Found::Nothing
            }
        };
        self.skip_hand_written();
        self.originals.regroup_the_rest(item);
        found
    }

    fn item(&mut self, item: &mut Item, outer: &Options, module: usize, in_module: bool) -> Found {
        self.containers += 1;
        let block = self.containers;
        match item {
            Item::Fn(function) => {
                let options = outer.nested(&mut function.attrs, &mut self.errors);
                Found::Function(self.function(
                    &mut function.attrs,
                    &function.vis,
                    &function.sig,
                    Some(&function.block),
                    options,
                    Home::Module(module),
                    module,
                ))
            }
            Item::Impl(implementation) => {
                let in_module = in_module && !implementation.attrs.iter().any(crate::options::is_ours);
                let mut options = outer.nested(&mut implementation.attrs, &mut self.errors);
                let of = implementation
                    .trait_
                    .as_ref()
                    .and_then(|(path, _)| path.segments.last())
                    .map(|last| last.ident.to_string());
                options.skip |= in_module
                    && of.is_some_and(|name| {
                        STANDARD_TRAITS.contains(&name.as_str()) || name.ends_with("Assign")
                    });
                self.generics =
                    implementation.generics.params.iter().filter_map(generic_name).cloned().collect();
                self.may_borrow = may_borrow(&implementation.self_ty, &implementation.generics);
                let place = block_kind(implementation);
                options.skip |=
                    place == BlockKind::Process && method(implementation, "handle_forward").is_some();
                let home = Home::Type {
                    block,
                    name: last_segment(&implementation.self_ty).map(|last| last.ident.to_string()),
                    place,
                };
                let functions = implementation.items.iter_mut().filter_map(|item| {
                    let ImplItem::Fn(function) = item else { return None };
                    let mut options = options.nested(&mut function.attrs, &mut self.errors);
                    options.skip |= place == BlockKind::Process && function.sig.ident != "handle";
                    Some(self.function(
                        &mut function.attrs,
                        &function.vis,
                        &function.sig,
                        Some(&function.block),
                        options,
                        home.clone(),
                        module,
                    ))
                });
                Found::Functions(functions.collect())
            }
            Item::Trait(declaration) => {
                let options = outer.nested(&mut declaration.attrs, &mut self.errors);
                self.generics =
                    declaration.generics.params.iter().filter_map(generic_name).cloned().collect();
                self.may_borrow = !declaration.supertraits.is_empty();
                let home = Home::Type { block, name: None, place: BlockKind::Trait };
                let functions = declaration.items.iter_mut().filter_map(|item| {
                    let TraitItem::Fn(function) = item else { return None };
                    let options = options.nested(&mut function.attrs, &mut self.errors);
                    Some(self.function(
                        &mut function.attrs,
                        &Visibility::Inherited,
                        &function.sig,
                        function.default.as_ref(),
                        options,
                        home.clone(),
                        module,
                    ))
                });
                Found::Functions(functions.collect())
            }
            Item::Mod(syn::ItemMod { attrs, content: Some((_, items)), .. }) => {
                let options = outer.nested(attrs, &mut self.errors);
                Found::Module(items.iter_mut().map(|item| self.item(item, &options, block, true)).collect())
            }
            _ => Found::Nothing,
        }
    }

    #[expect(
        clippy::too_many_arguments,
        reason = "syn has three types of function, and these are their common parts"
    )]
    fn function(
        &mut self,
        attributes: &mut Vec<Attribute>,
        visibility: &Visibility,
        written: &syn::Signature,
        body: Option<&syn::Block>,
        options: Options,
        home: Home,
        module: usize,
    ) -> usize {
        let (mut written, mut body) = (written.clone(), body.cloned());
        let original = body.as_mut().and_then(|body| self.originals.take(body));
        options.answers.resolve(&mut written, body.as_mut());
        let (written, is_absent) = (&written, options.answers.leave_out(attributes));
        let mut names = self.names.for_function(written, body.as_ref());
        let signature = Signature::new(written, &options, &mut names);
        let parameters = &signature.parameters;
        let takes_tape = parameters.iter().any(|parameter| {
            parameter.kind == Kind::State
                && parameter.pointee().and_then(last_segment).is_some_and(|last| last.ident == "Tape")
        });
        let only_context =
            !signature.has_state() && parameters.iter().any(|parameter| parameter.kind == Kind::Context);
        let role = match takes_mutable_reference(written) && !only_context {
            _ if options.skip || takes_tape && self.containers > 0 => Role::Skipped,
            true => Role::Reversible,
            false if matches!(written.safety, syn::Safety::Unsafe(_)) || written.asyncness.is_some() => {
                Role::Skipped
            }
            false => Role::Reading,
        };
        let reads = body.as_ref().filter(|_| role == Role::Reading).and_then(Reads::of);
        self.written.push(Written {
            is_absent,
            attributes: attributes.clone(),
            visibility: visibility.clone(),
            signature: written.clone(),
            body,
            original,
            names,
        });
        if role == Role::Reversible {
            // Whoever calls only the generated forms has still used the function.
            attributes.push(parse_quote!(#[allow(dead_code)]));
            attributes.extend(
                (!options.labelled_max_passes.is_empty()).then(|| parse_quote!(#[allow(unused_labels)])),
            );
        }
        let outer = self.generics.iter().filter(|_| !matches!(home, Home::Module(_)));
        let generics =
            outer.chain(written.generics.params.iter().filter_map(generic_name)).cloned().collect();
        let states = signature.parameters.iter().filter(|parameter| parameter.kind == Kind::State);
        let may_borrow = self.may_borrow && !matches!(home, Home::Module(_))
            || states.filter_map(|state| state.pointee()).any(|ty| may_borrow(ty, &written.generics));
        self.block.add(Function { signature, options, role, home, module, generics, may_borrow, reads })
    }

    fn skip_hand_written(&mut self) {
        let options = self.block.functions.iter().map(|function| (&function.options, &function.home));
        let named: Vec<(Ident, Home)> = options
            .flat_map(|(options, home)| {
                options.inverse.iter().chain(&options.forward).map(|name| (name.clone(), home.clone()))
            })
            .collect();
        for function in &mut self.block.functions {
            let is_named =
                named.iter().any(|(name, home)| *name == function.signature.name && *home == function.home);
            if is_named && function.options.inverse.is_none() {
                function.role = Role::Skipped;
            }
        }
    }

    /// Lowers the reversible functions, and the reading ones that they call. For each function it gives a
    /// body, which is empty if there is nothing to lower, and whether that body is the real one.
    pub fn lower_all(&mut self, runtime: &Runtime) -> (Vec<Option<Body>>, Vec<bool>) {
        let functions = &self.block.functions;
        let (mut bodies, mut real): (Vec<Option<Body>>, _) =
            (functions.iter().map(|_| None).collect(), vec![false; functions.len()]);
        let mut pending: Vec<_> =
            (0..functions.len()).rev().filter(|&id| functions[id].role == Role::Reversible).collect();
        while let Some(id) = pending.pop() {
            let (function, written) = (&functions[id], &self.written[id]);
            let mut errors = match function.role {
                Role::Reversible => function.signature.refusals(&written.signature, &function.options),
                _ => Vec::new(),
            };
            if let (None, Some(block)) = (&bodies[id], &written.body) {
                let (body, refusals) = lower(Source {
                    block: &self.block,
                    function,
                    written: block,
                    runtime,
                    names: &written.names,
                });
                errors.extend(refusals);
                pending.extend(&body.reading_helpers);
                (real[id], bodies[id]) = (errors.is_empty(), Some(body));
            }
            self.errors.extend(errors);
        }
        for (id, body) in
            bodies.iter_mut().enumerate().filter(|(id, _)| !real[*id] && functions[*id].role != Role::Skipped)
        {
            let (function, names) = (&functions[id], &self.written[id].names);
            *body = Some(
                lower(Source { block: &self.block, function, written: &parse_quote!({}), runtime, names }).0,
            );
        }
        (bodies, real)
    }
}

fn method<'a>(implementation: &'a ItemImpl, name: &str) -> Option<&'a syn::ImplItemFn> {
    implementation.items.iter().find_map(|item| match item {
        ImplItem::Fn(function) if function.sig.ident == name => Some(function),
        _ => None,
    })
}

pub fn block_kind(implementation: &ItemImpl) -> BlockKind {
    let Some((path, _)) = &implementation.trait_ else { return BlockKind::Inherent };
    let has_event =
        implementation.items.iter().any(|item| matches!(item, ImplItem::Type(ty) if ty.ident == "Event"));
    let handles = method(implementation, "handle").is_some_and(|handle| handle.sig.inputs.len() == 3);
    if has_event && handles && path.segments.last().is_some_and(|last| last.ident == "Process") {
        BlockKind::Process
    } else {
        BlockKind::Trait
    }
}
