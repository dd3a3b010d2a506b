//! Reading source files: their definitions, their modules and their annotated items.

use super::scopes::{Meaning, ModuleId, Namespace, Scopes, segments, text};
use super::types::{Setting, Ty};
use proc_macro2::TokenStream;
use quote::ToTokens;
use std::cell::OnceCell;
use std::collections::HashSet;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Attribute, Expr, ImplItem, Item, ItemImpl, Lit, Meta, Token, TraitItem};

/// The crates whose source is at hand.
#[derive(Default)]
pub struct Program {
    pub(super) scopes: Scopes,
    pub(super) impls: Vec<(ModuleId, ItemImpl)>,
    pub(super) sites: Vec<Site>,
    runtime_names: Vec<String>,
    extends_integers: OnceCell<bool>,
    /// The names of the annotated methods that take `&mut self`.
    changing_methods: OnceCell<HashSet<String>>,
}

/// One use of the attribute.
pub(super) struct Site {
    pub file: usize,
    pub module: ModuleId,
    pub options: TokenStream,
    /// What the attribute is given.
    pub item: TokenStream,
    /// The unannotated `impl` or trait around an annotated function.
    pub around: Option<Item>,
}

/// A `mod name;`, whose file is still to be added.
pub struct Declaration {
    /// The module to add the file to.
    pub module: usize,
    /// The inline modules around it, and last itself: each with its name and its `#[path]`.
    pub path: Vec<(String, Option<String>)>,
    /// Where its name stands.
    pub span: proc_macro2::Span,
    /// It is under a `cfg`, so its file need not exist.
    pub conditional: bool,
}

impl Program {
    /// Adds an empty crate, and returns its root module. Other crates can use a library by its name.
    pub fn add_crate(&mut self, library: Option<&str>) -> usize {
        let root = self.scopes.add_module(None, Some(String::new()));
        self.scopes.libraries.extend(library.map(|name| (name.to_owned(), root)));
        root
    }

    /// Fills a module from a file, which reports will call by the number `file`.
    pub fn add_file(&mut self, module: usize, file: usize, syntax: &syn::File) -> Vec<Declaration> {
        let mut reader = Reader {
            program: self,
            file,
            module,
            inline: Vec::new(),
            annotated: false,
            conditional: false,
            declarations: Vec::new(),
        };
        reader.items(syntax.items.iter());
        reader.declarations
    }

    pub(super) fn is_runtime(&self, name: &str) -> bool {
        matches!(name, "reverse_runtime" | "rng_reversible")
            || self.runtime_names.iter().any(|own| own == name)
    }

    /// Whether some annotated method of this name takes `&mut self`.
    pub(super) fn has_changing_method(&self, name: &str) -> bool {
        let changing = self.changing_methods.get_or_init(|| {
            let mut methods = ChangingMethods::default();
            let items = self.sites.iter().filter_map(|site| syn::parse2(site.item.clone()).ok());
            items.for_each(|item| methods.visit_item(&item));
            methods.0
        });
        changing.contains(name)
    }

    /// Whether an operator on an integer may be the user's own, which is not computed back.
    pub(super) fn extends_integers(&self) -> bool {
        *self.extends_integers.get_or_init(|| {
            self.impls.iter().any(|(module, implementation)| {
                let of = implementation.trait_.as_ref().and_then(|(path, _)| segments(path).pop());
                of.is_some_and(|name| matches!(name.trim_end_matches("Assign"), "Add" | "Sub" | "BitXor"))
                    && matches!(
                        Setting::new(self, *module).within(implementation).self_type(),
                        Ty::Integer(_) | Ty::Usize | Ty::Bool
                    )
            })
        })
    }
}

pub(super) fn takes_mut_self(signature: &syn::Signature) -> bool {
    let receiver = signature.receiver().to_token_stream().to_string();
    receiver.split_once('&').is_some_and(|(_, borrowed)| borrowed.split(' ').any(|word| word == "mut"))
}

#[derive(Default)]
struct ChangingMethods(HashSet<String>);

impl Visit<'_> for ChangingMethods {
    fn visit_signature(&mut self, signature: &syn::Signature) {
        self.0.extend(takes_mut_self(signature).then(|| text(&signature.ident)));
    }
}

struct Reader<'a> {
    program: &'a mut Program,
    file: usize,
    module: ModuleId,
    inline: Vec<(String, Option<String>)>,
    /// An attribute further out covers the items at hand.
    annotated: bool,
    conditional: bool,
    declarations: Vec<Declaration>,
}

impl Reader<'_> {
    fn items<'i>(&mut self, items: impl Iterator<Item = &'i Item> + Clone) {
        items.clone().for_each(|item| self.program.scopes.add_item(self.module, item));
        items.for_each(|item| self.item(item));
    }

    fn item(&mut self, item: &Item) {
        let is_annotated = self.annotated || self.note_site(item.to_token_stream(), None);
        let outer = std::mem::replace(&mut self.annotated, is_annotated);
        match item {
            Item::Mod(module) => self.module(module),
            Item::Impl(implementation) => {
                self.program.impls.push((self.module, implementation.clone()));
                for function in &implementation.items {
                    if matches!(function, ImplItem::Fn(_)) && !is_annotated {
                        self.note_site(function.to_token_stream(), Some(item));
                    }
                }
            }
            Item::Trait(declaration) if !is_annotated => {
                for function in declaration.items.iter().filter(|item| matches!(item, TraitItem::Fn(_))) {
                    self.note_site(function.to_token_stream(), Some(item));
                }
            }
            _ => {}
        }
        if !matches!(item, Item::Mod(_)) {
            self.annotated = false;
            visit::visit_item(self, item);
        }
        self.annotated = outer;
    }

    fn module(&mut self, written: &syn::ItemMod) {
        let module = self.program.scopes.add_module(Some(self.module), Some(text(&written.ident)));
        let is_conditional =
            |attribute: &Attribute| ["cfg", "cfg_attr"].iter().any(|name| attribute.path().is_ident(name));
        let conditional = self.conditional || written.attrs.iter().any(is_conditional);
        let path = written.attrs.iter().find_map(|attribute| match &attribute.meta {
            Meta::NameValue(pair) if pair.path.is_ident("path") => match &pair.value {
                Expr::Lit(syn::ExprLit { lit: Lit::Str(path), .. }) => Some(path.value()),
                _ => None,
            },
            _ => None,
        });
        self.inline.push((text(&written.ident), path));
        if let Some((_, items)) = &written.content {
            let outer = (self.module, self.conditional);
            (self.module, self.conditional) = (module, conditional);
            self.items(items.iter());
            (self.module, self.conditional) = outer;
        } else {
            let (path, span) = (self.inline.clone(), written.ident.span());
            self.declarations.push(Declaration { module, path, span, conditional });
        }
        self.inline.pop();
    }

    /// Records an item if it has the attribute.
    fn note_site(&mut self, item: TokenStream, around: Option<&Item>) -> bool {
        let split = |input: syn::parse::ParseStream| {
            Ok((Attribute::parse_outer(input)?, input.parse::<TokenStream>()?))
        };
        let Ok((mut attributes, rest)) = syn::parse::Parser::parse2(split, item) else { return false };
        let found = attributes
            .iter()
            .enumerate()
            .find_map(|(at, attribute)| Some((at, self.options(&attribute.meta)?)));
        let Some((at, options)) = found else { return false };
        attributes.remove(at);
        let runtime =
            crate::options::Options::parse(options.clone()).ok().and_then(|options| options.runtime);
        self.program.runtime_names.extend(runtime.and_then(|path| segments(&path).pop()));
        let item = quote::quote!(#(#attributes)* #rest);
        self.program.sites.push(Site {
            file: self.file,
            module: self.module,
            options,
            item,
            around: around.cloned(),
        });
        true
    }

    /// What stands in the brackets, if the attribute is ours: under any name, or in a `cfg_attr`.
    fn options(&self, meta: &Meta) -> Option<TokenStream> {
        let mut path = segments(meta.path());
        if let (Meta::List(list), true) = (meta, path == ["cfg_attr"]) {
            let parts = list.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated).ok()?;
            return parts.iter().skip(1).find_map(|part| self.options(part));
        }
        if let Some(Meaning::External(full)) =
            self.program.scopes.resolve(self.module, &path, Namespace::Types)
        {
            path = full;
        }
        (path.last()? == "reversible")
            .then(|| meta.require_list().map(|list| list.tokens.clone()).unwrap_or_default())
    }
}

impl<'ast> Visit<'ast> for Reader<'_> {
    fn visit_item(&mut self, _: &'ast Item) {}

    fn visit_block(&mut self, block: &'ast syn::Block) {
        let outer = self.module;
        let items = block.stmts.iter().filter_map(|statement| match statement {
            syn::Stmt::Item(item) => Some(item),
            _ => None,
        });
        if items.clone().next().is_some() {
            self.module = self.program.scopes.add_module(Some(outer), None);
            self.items(items);
        }
        visit::visit_block(self, block);
        self.module = outer;
    }
}
