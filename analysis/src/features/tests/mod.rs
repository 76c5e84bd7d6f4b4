//! Tests of several features together.

mod generate;
mod languages;
mod refactoring;
mod reuse;
