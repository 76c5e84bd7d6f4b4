//! How a library function's result follows from its arguments, as data for inference to read.

use crate::runtime::value::{Class, Types};

/// Describes a set of values in terms of one call. A parameter is named by its index.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Formula {
    /// Any value of these classes.
    Is(Types),
    Text(&'static str),
    Whole(i32),
    /// For a rest parameter, the array or object that gathers the arguments.
    Given(usize),
    /// The instance that a method belongs to.
    Receiver,
    /// Any element of a collection.
    ElementOf(&'static Self),
    /// One side of a pair: 0 or 1.
    Side(&'static Self, usize),
    /// What `collection @ index` gives, or else the function in the parameter `default`, if there
    /// is such a parameter.
    At {
        collection: &'static Self,
        index: &'static Self,
        default: usize,
    },
    /// A collection of one class, with these elements.
    Holding(Class, &'static Self),
    Tuple(&'static [Self]),
    Record(&'static [(&'static str, Self)]),
    Either(&'static [Self]),
    /// What the function in a parameter gives. An optional one that is null gives nothing.
    Call(usize, &'static [Self]),
    /// The same, for a function that takes an element and `state:`.
    Step(usize, &'static Self),
    /// `start`, and whatever `step` makes of an earlier [`Formula::State`].
    Repeated {
        start: &'static Self,
        step: &'static Self,
    },
    State,
    /// The elements for which the function in a parameter may give `true`.
    Meeting(usize, &'static Self),
    /// A part that must have these classes, or else the call fails.
    Checked(&'static Self, Types),
    /// A part that only some calls compute.
    Sometimes(&'static Self),
    /// A part that waits until it is needed, so that its failure is not the call's.
    Lazy(&'static Self),
    /// The second. The first is computed for its effects.
    After(&'static Self, &'static Self),
    /// A string if the first argument is one, and this for any other sequence.
    UnlessString(&'static Self),
    /// A part that there is only if the number in a parameter is not whole.
    IfFraction(usize, &'static Self),
    /// Puts a value in the receiver, which is mutable.
    Stores(&'static Self),
    Rule(Rule),
}

impl Formula {
    /// Whether it or one of its parts passes a test.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match *self {
                Self::ElementOf(part)
                | Self::Side(part, _)
                | Self::Holding(_, part)
                | Self::Step(_, part)
                | Self::Meeting(_, part)
                | Self::Checked(part, _)
                | Self::Sometimes(part)
                | Self::Lazy(part)
                | Self::IfFraction(_, part)
                | Self::UnlessString(part)
                | Self::Stores(part) => part.any(test),
                Self::At { collection: first, index: second, .. }
                | Self::Repeated { start: first, step: second }
                | Self::After(first, second) => first.any(test) || second.any(test),
                Self::Tuple(parts) | Self::Either(parts) | Self::Call(_, parts) => {
                    parts.iter().any(|part| part.any(test))
                }
                Self::Record(fields) => fields.iter().any(|(_, part)| part.any(test)),
                _ => false,
            }
    }

    /// Whether it accounts for every call of the function in a parameter.
    pub fn calls(&self, parameter: usize) -> bool {
        self.any(&|part| match *part {
            Self::Call(called, _)
            | Self::Step(called, _)
            | Self::Meeting(called, _)
            | Self::At { default: called, .. } => called == parameter,
            Self::Rule(Rule::Try | Rule::Catch) => true,
            Self::Rule(Rule::Apply) => parameter == 0,
            Self::Rule(Rule::ButIf) => parameter > 0,
            _ => false,
        })
    }
}

/// What decides a branch or rearranges keys, which takes more than a formula can say.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    If,
    Ifs,
    Switch,
    ButIf,
    /// `and` or `or`, with the Boolean that ends it.
    Connective(bool),
    Not,
    Try,
    Catch,
    Equal,
    EqualToOneOf,
    /// Whether it holds for a first argument that is less, equal and greater.
    Order([bool; 3]),
    Between,
    Test(Types),
    ClassOf,
    Matches,
    Validate,
    Length,
    IsEmpty,
    DropFirst,
    ToArray,
    ToObject,
    Properties,
    Merge,
    Zip,
    Unzip,
    /// Whether a value is true by JavaScript's rule.
    Truthy,
    /// An element from 1 or a property, where whatever is missing is null.
    AtOrNull,
    /// Calls the first argument with the elements of the second.
    Apply,
    /// The sum of two numbers, or the elements of two arrays.
    AddOrJoin,
}

/// The short forms that the library's table is written in.
pub(crate) mod terms {
    pub(crate) use super::Formula::{
        After, At, Call, Checked, Either, ElementOf, Given, Holding, IfFraction, Is, Lazy, Meeting,
        Receiver, Record, Repeated, Side, Sometimes, State, Step, Stores, Text, Tuple,
        UnlessString, Whole,
    };
    pub(crate) use super::{Formula, Rule};
    use crate::runtime::value::Class;

    /// Any element of the first argument.
    pub(crate) const ELEMENT: Formula = ElementOf(&Given(0));
    /// What the second argument gives for such an element.
    pub(crate) const MAPPED: Formula = Call(1, &[ELEMENT]);
    /// Any element of the receiver.
    pub(crate) const HELD: Formula = ElementOf(&Receiver);

    pub(crate) const fn array_of(element: &'static Formula) -> Formula {
        Holding(Class::Array, element)
    }

    pub(crate) const fn stream_of(element: &'static Formula) -> Formula {
        Holding(Class::Stream, element)
    }
}
