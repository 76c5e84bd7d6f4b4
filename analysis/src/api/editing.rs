//! Reading and editing code.

use std::sync::Arc;

use kenpali_eval::tooling::Trace;
use kenpali_syntax::{Edit, TextRange, TextSize};

use super::{Analysis, Cancellable};
use crate::features;
use crate::features::actions::Action;
use crate::features::call_hierarchy::{CallEdge, CallItem};
use crate::features::completion::Completions;
use crate::features::definition::Link;
use crate::features::folding::Fold;
use crate::features::hover::Hover;
use crate::features::outline::{OutlineItem, SymbolMatch};
use crate::features::references::Reference;
use crate::features::rename::FileEdits;
use crate::features::semantic_tokens::Token;
use crate::features::signature_help::SignatureHelp;
use crate::runs::Depth;
use crate::semantics::Scope;
use crate::workspace::File;

impl Analysis {
    pub fn hover(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl Fn(Depth) -> Option<Arc<Trace>>,
    ) -> Option<Hover> {
        features::hover::hover(&self.snapshot, file, offset, trace)
    }

    pub fn completions(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Completions {
        features::completion::completions(&self.snapshot, file, offset, trace)
    }

    pub fn signature_help(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Option<SignatureHelp> {
        features::signature_help::signature_help(&self.snapshot, file, offset, trace)
    }

    pub fn definition(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        trace: impl FnOnce() -> Option<Arc<Trace>>,
    ) -> Option<Link> {
        features::definition::definition(&self.snapshot, file, offset, trace)
    }

    /// In the whole workspace, file by file.
    pub fn references(&self, file: &Arc<File>, offset: TextSize) -> Cancellable<Vec<Reference>> {
        self.unless_cancelled(features::references::references(&self.snapshot, file, offset))
    }

    /// The references in this file alone.
    pub fn highlights(&self, file: &Arc<File>, offset: TextSize) -> Vec<Reference> {
        features::references::highlights(&self.snapshot, file, offset)
    }

    /// The word that a rename here would change, or the reason that there is none.
    pub fn prepare_rename(
        &self,
        file: &Arc<File>,
        offset: TextSize,
    ) -> Cancellable<Result<TextRange, String>> {
        self.unless_cancelled(features::rename::prepare_rename(&self.snapshot, file, offset))
    }

    pub fn rename(
        &self,
        file: &Arc<File>,
        offset: TextSize,
        new_name: &str,
    ) -> Cancellable<Result<Vec<FileEdits>, String>> {
        self.unless_cancelled(features::rename::rename(&self.snapshot, file, offset, new_name))
    }

    /// The fixes and refactorings for a span. `trace` is told whether an action needs the values,
    /// so that they are worth waiting for.
    pub fn actions(
        &self,
        file: &Arc<File>,
        span: TextRange,
        trace: impl FnOnce(bool) -> Option<Arc<Trace>>,
    ) -> Cancellable<Vec<Action>> {
        self.unless_cancelled(features::actions::actions(&self.snapshot, file, span, trace))
    }

    /// The one edit that applies every safe fix that is found without running. An excluded file
    /// gets none, and neither does one whose configuration has an error.
    pub fn fix_all(&self, file: &Arc<File>) -> Cancellable<Option<Edit>> {
        if self.snapshot.is_excluded_here(file)
            || !self.config_errors(&self.config(file)).is_empty()
        {
            return Ok(None);
        }
        self.unless_cancelled(features::actions::fix_all(&self.snapshot, file))
    }

    /// A module's definitions with their inferred shapes and their doc comments, as Markdown.
    pub fn module_page(&self, file: &Arc<File>) -> String {
        features::module_page::module_page(&self.snapshot, file)
    }

    pub fn outline(&self, file: &File) -> Vec<OutlineItem> {
        features::outline::outline(file)
    }

    /// The top-level definitions of every file, the best matches first.
    pub fn workspace_symbols(&self, query: &str) -> Cancellable<Vec<SymbolMatch>> {
        self.unless_cancelled(features::outline::workspace_symbols(&self.snapshot, query))
    }

    /// The function that the word at an offset names.
    pub fn call_item(&self, file: &Arc<File>, offset: TextSize) -> Option<CallItem> {
        features::call_hierarchy::item_at(&self.snapshot, file, offset)
    }

    /// Who calls the function that is named at an offset.
    pub fn incoming_calls(&self, file: &Arc<File>, offset: TextSize) -> Cancellable<Vec<CallEdge>> {
        self.unless_cancelled(features::call_hierarchy::incoming(&self.snapshot, file, offset))
    }

    /// What that function calls, or without an offset, what the code outside functions calls.
    pub fn outgoing_calls(&self, file: &Arc<File>, offset: Option<TextSize>) -> Vec<CallEdge> {
        features::call_hierarchy::outgoing(&self.snapshot, file, offset)
    }

    /// Those that touch a span, in order. An editor without a grammar wants `with_lexical`.
    pub fn semantic_tokens(
        &self,
        file: &Arc<File>,
        within: TextRange,
        with_lexical: bool,
    ) -> Vec<Token> {
        let scope = Scope::new(&self.snapshot, file);
        features::semantic_tokens::semantic_tokens(&scope, within, with_lexical)
    }

    pub fn folds(&self, file: &File) -> Vec<Fold> {
        features::folding::folds(file)
    }

    /// Ever larger pieces of code around an offset.
    pub fn selection_ranges(&self, file: &File, offset: TextSize) -> Vec<TextRange> {
        features::selection::selection_ranges(file, offset)
    }
}
