//! Tests of several features together.

mod accepting;
mod examples;
mod focus;
mod generate;
mod languages;
mod refactoring;
mod reuse;
