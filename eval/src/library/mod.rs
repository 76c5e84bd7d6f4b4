//! The one table that describes the library.
//!
//! Each function's parameters, result and documentation stand beside its implementation. Argument
//! checks, hover, completion, signature help, lints and the manual all read them from here.

mod arguments;
pub(crate) mod arithmetic;
mod builders;
pub(crate) mod collapsers;
pub(crate) mod comparison;
mod control;
mod errors;
pub(crate) mod keyed;
mod mutable;
pub(crate) mod objects;
pub(crate) mod rebuilders;
mod regex;
pub(crate) mod slices;
mod sort;
mod strings;
pub(crate) mod text;
mod types;
mod utilities;
pub(crate) mod validation;

use std::sync::OnceLock;

pub use crate::runtime::access::fields;
pub use crate::runtime::formula::{Formula, Rule};
pub use crate::runtime::signature::{Builtin, DefaultValue, Parameter, ParameterKind};
use rustc_hash::FxHashMap;

pub use crate::runtime::value::{Class, Types};

/// A module of native functions.
pub struct Module {
    /// Empty for the core library, whose names need no prefix.
    pub name: &'static str,
    pub sections: &'static [Section],
    index: OnceLock<FxHashMap<&'static str, &'static Builtin>>,
}

pub struct Section {
    pub title: &'static str,
    pub items: &'static [Builtin],
}

impl Module {
    pub(crate) const fn new(name: &'static str, sections: &'static [Section]) -> Self {
        Self { name, sections, index: OnceLock::new() }
    }

    /// Every item, by its name.
    pub fn entries(&self) -> impl Iterator<Item = (&'static str, &'static Builtin)> + use<> {
        self.items().map(|item| (item.name, item))
    }

    pub fn get(&self, name: &str) -> Option<&'static Builtin> {
        let index = self.index.get_or_init(|| self.entries().collect());
        index.get(name).copied()
    }

    pub fn items(&self) -> impl Iterator<Item = &'static Builtin> + use<> {
        self.sections.iter().flat_map(|section| section.items)
    }
}

static CORE: Module = Module::new("", CORE_SECTIONS);

static CORE_SECTIONS: &[Section] = &[
    Section { title: "Arithmetic", items: arithmetic::ITEMS },
    Section { title: "Strings", items: strings::ITEMS },
    Section { title: "Comparison", items: comparison::ITEMS },
    Section { title: "Logic and branching", items: control::ITEMS },
    Section { title: "Types", items: types::ITEMS },
    Section { title: "Making streams", items: builders::ITEMS },
    Section { title: "Changing streams", items: rebuilders::ITEMS },
    Section { title: "Parts of sequences", items: slices::ITEMS },
    Section { title: "Consuming streams", items: collapsers::ITEMS },
    Section { title: "Objects", items: objects::ITEMS },
    Section { title: "Sets and maps", items: keyed::ITEMS },
    Section { title: "Variables and mutable arrays", items: mutable::ITEMS },
    Section { title: "Errors", items: errors::ITEMS },
    Section { title: "Validation", items: validation::ITEMS },
    Section { title: "Utilities", items: utilities::ITEMS },
];

static TEXT: Module = Module::new(
    text::MODULE,
    &[
        Section { title: "Text", items: text::ITEMS },
        Section { title: "Regular expressions", items: regex::ITEMS },
    ],
);

static MODULES: &[&Module] = &[&TEXT];

pub fn core() -> &'static Module {
    &CORE
}

/// The built-in modules.
pub fn modules() -> impl Iterator<Item = &'static Module> {
    MODULES.iter().copied()
}

pub fn module(name: &str) -> Option<&'static Module> {
    modules().find(|module| module.name == name)
}

/// The classes whose instances have methods and no other properties.
pub const CLASSES_WITH_METHODS: [Class; 8] = [
    Class::Stream,
    Class::Set,
    Class::Map,
    Class::Var,
    Class::MutableArray,
    Class::MutableSet,
    Class::MutableMap,
    Class::Regex,
];

/// The methods of a class's instances. An empty stream has only `isEmpty` and `display`.
pub const fn methods(class: Class) -> &'static [Builtin] {
    match class {
        Class::Stream => builders::STREAM_METHODS,
        Class::Class => types::TYPE_METHODS.split_at(1).1,
        Class::Protocol => types::TYPE_METHODS,
        Class::Set => keyed::SET_METHODS,
        Class::Map => keyed::MAP_METHODS,
        Class::MutableSet => keyed::MUTABLE_SET_METHODS,
        Class::MutableMap => keyed::MUTABLE_MAP_METHODS,
        Class::Var => mutable::VAR_METHODS,
        Class::MutableArray => mutable::ARRAY_METHODS,
        Class::Regex => regex::METHODS,
        _ => &[],
    }
}

/// A copy of a core function, for another language's table. A wrong name stops the build.
pub(crate) const fn today(name: &str) -> Builtin {
    let mut index = 0;
    loop {
        if let Some(found) = find(CORE_SECTIONS[index].items, name) {
            return Builtin { same_as: Some(found.name), example: None, ..*found };
        }
        index += 1;
    }
}

/// The same for a method.
pub(crate) const fn method(class: Class, name: &str) -> Builtin {
    *find(methods(class), name).expect("the class should have this method")
}

const fn find(mut items: &'static [Builtin], name: &str) -> Option<&'static Builtin> {
    while let [item, rest @ ..] = items {
        if item.is_function && item.name.eq_ignore_ascii_case(name) {
            return Some(item);
        }
        items = rest;
    }
    None
}

/// What every file of the table uses.
pub(crate) mod toolkit {
    pub(crate) use std::rc::Rc;

    pub(crate) use super::{Builtin, DefaultValue, Parameter};
    pub(crate) use crate::runtime::access;
    pub(crate) use crate::runtime::body::NativeBody::{Binary, Nullary, Unary};
    pub(crate) use crate::runtime::formula::terms::*;
    pub(crate) use crate::runtime::machine::{Callback, Machine, Result};
    pub(crate) use crate::runtime::signature::DefaultValue::{EmptyArray, Null, Number};
    pub(crate) use crate::runtime::signature::{class, function, named, positional, rest, row};
    pub(crate) use crate::runtime::stream::{Cursor, Stream};
    pub(crate) use crate::runtime::value::{Array, Class, List, Str, Types, Value};

    pub(crate) const ANY: Types = Types::ANY;
    pub(crate) const ARRAY: Types = Types::ARRAY;
    pub(crate) const BOOLEAN: Types = Types::BOOLEAN;
    pub(crate) const COLLECTION: Types = Types::COLLECTION;
    pub(crate) const FUNCTION: Types = Types::FUNCTION;
    pub(crate) const NUMBER: Types = Types::NUMBER;
    pub(crate) const OBJECT: Types = Types::OBJECT;
    pub(crate) const SEQUENCE: Types = Types::SEQUENCE;
    pub(crate) const STREAM: Types = Types::STREAM;
    pub(crate) const STRING: Types = Types::STRING;

    pub(crate) const A_VALUE: Parameter = positional("value", ANY);
    pub(crate) const A_COLLECTION: Parameter = positional("collection", COLLECTION);
    pub(crate) const A_SEQUENCE: Parameter = positional("sequence", SEQUENCE);
    /// A sequence that is only walked, so that any collection will do.
    pub(crate) const AN_INPUT: Parameter = positional("sequence", COLLECTION);
    pub(crate) const A_STRING: Parameter = positional("string", STRING);
    pub(crate) const A_CONDITION: Parameter = positional("condition", FUNCTION).checked_on_use();
    pub(crate) const A_DEFAULT: Parameter = named("default", Types::OPTIONAL_FUNCTION).or(Null);
}
