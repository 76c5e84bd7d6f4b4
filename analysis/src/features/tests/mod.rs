//! Tests of several features together.

mod accepting;
mod examples;
mod generate;
mod languages;
mod refactoring;
mod reuse;
