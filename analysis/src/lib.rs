//! The workspace, lints and editor features.
