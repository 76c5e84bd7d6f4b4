//! The Kenpali evaluator.
