//! A page of Markdown for a module: each definition with its inferred shape and its doc comment.

use std::sync::Arc;

use crate::render::describe::documentation;
use crate::render::markup::Markup;
use crate::render::shape::{contract_text, shape_text};
use crate::semantics::Scope;
use crate::semantics::infer::shape::Variant;
use crate::workspace::{File, Snapshot};

pub(crate) fn module_page(snapshot: &Snapshot, file: &Arc<File>) -> String {
    let ast = file.ast();
    let named =
        ast.top_level().iter().filter_map(|it| Some((ast.binding(it.pattern)?, (file, *it))));
    let (names, definitions): (Vec<_>, Vec<_>) = named.unzip();
    let shapes = Scope::new(snapshot, file).shapes_of(&definitions);
    let mut page = Markup::default();
    page.markdown(format!("# {}", file.origin().file_name().unwrap_or_default()));
    for ((name, (_, definition)), shape) in names.iter().zip(&definitions).zip(&shapes) {
        page.code(match shape.single() {
            Some(Variant::Closure(closure)) if let Some(contract) = &closure.contract => {
                contract_text(&name.text, &closure.home, closure.id, contract)
            }
            _ => format!("{} is {}", name.text, shape_text(shape)),
        });
        page.append(documentation(file, definition.pattern));
    }
    page.to_markdown() + "\n"
}
