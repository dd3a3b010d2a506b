//! Lays out a handler's module: its state, the blocks that hold its functions, and what its tricks add.

use super::expand::Writer;
use super::function::{Home, SUBJECTS, attribute};
use super::place::FIELDS;

impl Writer {
    pub(super) fn module(&mut self) -> String {
        let in_one_module = self.dice.one_in(5);
        let items = self.items(in_one_module);
        let added = format!("{}{}", self.additions.items, self.state(&items));
        let module =
            |items: &str| format!("{}mod model {{\nuse super::*;\n{items}}}\n", self.attribute_for(items));
        let text = if !in_one_module {
            added + &self.through_macro(items)
        } else if self.additions.fragments.is_empty() && self.seed.is_multiple_of(2) {
            module(&(added + &items)) + "use model::State;\n"
        } else {
            added + &self.through_macro(module(&items))
        };
        format!("use random_handlers::prelude::*;\n{text}subject!(reversible);\n")
    }

    /// Declares `State`, with the fields that `code` names.
    fn state(&self, code: &str) -> String {
        let is_named = |name: &str| {
            [format!("self.{name}"), format!("it.{name}"), format!(" {name}: ")]
                .iter()
                .flat_map(|mention| {
                    [code, &self.additions.members, &self.additions.items].map(|code| (code, mention))
                })
                .any(|(code, mention)| code.contains(mention))
        };
        let fields =
            FIELDS.iter().filter(|field| is_named(field.0)).map(|(name, _, ty)| format!("{name}: {ty}, "));
        format!("state! {{ struct State {{ {}{}}} }}\n", fields.collect::<String>(), self.additions.fields)
    }

    /// Has a `macro_rules!` write the items, if parts of them are its arguments.
    fn through_macro(&self, items: String) -> String {
        if self.additions.fragments.is_empty() {
            return items;
        }
        let (parameters, arguments): (Vec<_>, Vec<_>) = self.additions.fragments.iter().cloned().unzip();
        let [parameters, arguments] = [parameters, arguments].map(|list| format!("[{}]", list.join("] [")));
        format!("macro_rules! handler {{ ({parameters}) => {{\n{items}}} }}\nhandler!({arguments});\n")
    }

    /// Names the helpers of other blocks that `code` calls and that have a result.
    fn attribute_for(&self, code: &str) -> String {
        let helpers = self.functions.iter().filter(|function| function.result != 0);
        let names = helpers.map(|function| function.name.as_str()).chain([
            "admit_one",
            "release",
            "busiest",
            "weigh",
        ]);
        let is_foreign =
            |name: &&str| code.contains(&format!("{name}(")) && !code.contains(&format!("fn {name}"));
        let named = names.filter(is_foreign).collect::<Vec<_>>().join(", ");
        // A hostile handler may get a warning, so it can leave the compiler to find them.
        let is_told = self.tricks.is_empty() || self.seed.is_multiple_of(3);
        attribute((is_told && !named.is_empty()).then(|| format!("calls({named})")).as_slice())
    }

    fn items(&self, in_one_module: bool) -> String {
        let annotated = |code: String| if in_one_module { code } else { self.attribute_for(&code) + &code };
        let mut items = String::new();
        for home in [Home::MainBlock, Home::OtherBlock] {
            let methods: String = self
                .functions
                .iter()
                .filter(|function| function.home == home)
                .map(|function| function.item("pub "))
                .collect();
            let members = if home == Home::MainBlock { self.additions.members.as_str() } else { "" };
            if !methods.is_empty() {
                items += &annotated(format!("impl State {{\n{methods}{members}}}\n"));
            }
        }
        for (at, function) in self.functions.iter().enumerate() {
            let name = &function.name;
            match function.home {
                Home::MainBlock | Home::OtherBlock => {}
                Home::TraitImpl => {
                    items +=
                        &annotated(format!("pub trait Role{at} {{\n{};\n}}\n", function.signature(true)));
                    let subject = SUBJECTS[function.subject].1;
                    items += &annotated(format!("impl Role{at} for {subject} {{\n{}}}\n", function.item("")));
                }
                Home::Free if function.options.is_empty() => items += &annotated(function.item("")),
                Home::Free | Home::Module => {
                    items +=
                        &annotated(format!("mod part{at} {{\nuse super::*;\n{}}}\n", function.item("pub ")));
                    items += &format!("use part{at}::{name};\n");
                }
            }
        }
        items
    }
}
