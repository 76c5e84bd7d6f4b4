//! Classes, protocols, and sets of classes that a parameter accepts.

/// The class of a Kenpali value.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(usize)]
pub enum Class {
    Null,
    Boolean,
    Number,
    String,
    Array,
    Object,
    Function,
    Stream,
    Error,
    Class,
    Protocol,
    Set,
    Map,
    Var,
    MutableArray,
    MutableSet,
    MutableMap,
    Regex,
}

impl Class {
    pub const ALL: [Self; 18] = [
        Self::Null,
        Self::Boolean,
        Self::Number,
        Self::String,
        Self::Array,
        Self::Object,
        Self::Function,
        Self::Stream,
        Self::Error,
        Self::Class,
        Self::Protocol,
        Self::Set,
        Self::Map,
        Self::Var,
        Self::MutableArray,
        Self::MutableSet,
        Self::MutableMap,
        Self::Regex,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::Null => "Null",
            Self::Boolean => "Boolean",
            Self::Number => "Number",
            Self::String => "String",
            Self::Array => "Array",
            Self::Object => "Object",
            Self::Function => "Function",
            Self::Stream => "Stream",
            Self::Error => "Error",
            Self::Class => "Class",
            Self::Protocol => "Protocol",
            Self::Set => "Set",
            Self::Map => "Map",
            Self::Var => "Var",
            Self::MutableArray => "MutableArray",
            Self::MutableSet => "MutableSet",
            Self::MutableMap => "MutableMap",
            Self::Regex => "Regex",
        }
    }

    /// The protocols that the class declares, as its `protocols` property lists them.
    pub(crate) fn protocols(self) -> &'static [Protocol] {
        use Protocol::{Collection, Display, Instance, Sequence, Type};
        match self {
            Self::String | Self::Array => &[Sequence],
            Self::Object => &[Collection],
            Self::Stream | Self::MutableArray => &[Sequence, Display],
            Self::Error => &[Instance],
            Self::Class | Self::Protocol => &[Type, Display],
            Self::Set | Self::Map | Self::MutableSet | Self::MutableMap => &[Collection, Display],
            Self::Var => &[Display],
            _ => &[],
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[repr(usize)]
pub(crate) enum Protocol {
    Collection,
    Sequence,
    Display,
    Instance,
    Type,
    Any,
}

impl Protocol {
    pub(crate) const fn types(self) -> Types {
        match self {
            Self::Collection => Types::COLLECTION,
            Self::Sequence => Types::SEQUENCE,
            Self::Display => Types::DISPLAY,
            Self::Instance => Types::INSTANCE,
            Self::Type => Types::TYPE,
            Self::Any => Types::ANY,
        }
    }
}

/// A set of classes, with the name that errors give it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Types {
    classes: u32,
    pub name: &'static str,
    /// What `either(…)` lists. A class or a protocol has none.
    alternatives: &'static [Self],
}

impl Types {
    pub const ANY: Self = Self { classes: u32::MAX, name: "Any", alternatives: &[] };
    pub const NULL: Self = Self::of(Class::Null);
    pub const BOOLEAN: Self = Self::of(Class::Boolean);
    pub const NUMBER: Self = Self::of(Class::Number);
    pub const STRING: Self = Self::of(Class::String);
    pub const ARRAY: Self = Self::of(Class::Array);
    pub const OBJECT: Self = Self::of(Class::Object);
    pub const FUNCTION: Self = Self::of(Class::Function);
    pub const STREAM: Self = Self::of(Class::Stream);
    pub const SEQUENCE: Self = Self::union(
        "Sequence",
        &[Self::STRING, Self::ARRAY, Self::STREAM, Self::of(Class::MutableArray)],
    );
    const KEYED: Self = Self::union(
        "",
        &[
            Self::of(Class::Set),
            Self::of(Class::Map),
            Self::of(Class::MutableSet),
            Self::of(Class::MutableMap),
        ],
    );
    pub const COLLECTION: Self =
        Self::union("Collection", &[Self::SEQUENCE, Self::OBJECT, Self::KEYED]);
    pub const TYPE: Self =
        Self::union("Type", &[Self::of(Class::Class), Self::of(Class::Protocol)]);
    const DISPLAY: Self = Self::union(
        "Display",
        &[
            Self::STREAM,
            Self::TYPE,
            Self::KEYED,
            Self::of(Class::Var),
            Self::of(Class::MutableArray),
        ],
    );
    pub const INSTANCE: Self =
        Self { classes: u32::MAX << Class::Stream as u32, name: "Instance", alternatives: &[] };
    pub const OPTIONAL_FUNCTION: Self =
        Self::either("either(Function, Null)", &[Self::FUNCTION, Self::NULL]);
    pub const ORDERED: Self = Self::either(
        "either(Number, String, Boolean, Array)",
        &[Self::NUMBER, Self::STRING, Self::BOOLEAN, Self::ARRAY],
    );
    pub const INDEXABLE: Self = Self::either(
        "either(Sequence, Object, Instance)",
        &[Self::SEQUENCE, Self::OBJECT, Self::INSTANCE],
    );
    pub const INDEX: Self = Self::either("either(Number, String)", &[Self::NUMBER, Self::STRING]);
    pub const RECORD: Self =
        Self::either("either(Object, Instance)", &[Self::OBJECT, Self::INSTANCE]);
    pub const TUPLE: Self = Self::either("either(Array, Stream)", &[Self::ARRAY, Self::STREAM]);

    pub const fn of(class: Class) -> Self {
        Self { classes: 1 << class as u32, name: class.name(), alternatives: &[] }
    }

    pub(crate) const fn union(name: &'static str, parts: &[Self]) -> Self {
        let (mut classes, mut index) = (0, 0);
        while index < parts.len() {
            classes |= parts[index].classes;
            index += 1;
        }
        Self { classes, name, alternatives: &[] }
    }

    pub(crate) const fn either(name: &'static str, alternatives: &'static [Self]) -> Self {
        Self { alternatives, ..Self::union(name, alternatives) }
    }

    /// The classes and protocols that it is made of, which may be itself alone.
    pub fn members(self) -> impl Iterator<Item = Self> {
        self.alternatives.iter().copied().chain(self.alternatives.is_empty().then_some(self))
    }

    /// One bit for each class, at its position in [`Class::ALL`].
    pub const fn bits(self) -> u32 {
        self.classes & ((1 << Class::ALL.len()) - 1)
    }

    #[inline(always)]
    pub const fn accepts(self, class: Class) -> bool {
        self.classes & (1 << class as u32) != 0
    }

    /// Whether some value belongs to both sets.
    pub const fn overlaps(self, other: Self) -> bool {
        self.classes & other.classes != 0
    }
}
