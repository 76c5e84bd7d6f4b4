//! Tests of several features together.

mod examples;
mod generate;
mod languages;
mod refactoring;
mod reuse;
