//! References and highlights: every place that mentions what is under the cursor.

use std::sync::Arc;

use kenpali_syntax::TextSize;

use crate::semantics::Scope;
use crate::semantics::infer::KeyPlace;
use crate::semantics::symbol::{Mention, Word};
use crate::source::Location;
use crate::workspace::{File, Snapshot};

pub struct Reference {
    pub place: Location,
    pub is_definition: bool,
}

/// In the whole workspace, file by file.
pub(crate) fn references(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
) -> Vec<Reference> {
    let scope = Scope::new(snapshot, file);
    let uses = scope.key_at(offset).and_then(|key| scope.key_uses(key));
    let places = uses.map(|it| it.places).filter(|all| all.iter().any(|it| it.is_written));
    let keys = places.into_iter().flatten().map(|KeyPlace { file, key, is_written }| {
        let mention = Mention { span: file.ast()[key].span, reader: (!is_written).then_some(key) };
        (file, vec![mention])
    });
    sorted(words(&scope, offset).iter().flat_map(|word| word.mentions(snapshot, file)).chain(keys))
}

/// In this file alone.
pub(crate) fn highlights(
    snapshot: &Snapshot,
    file: &Arc<File>,
    offset: TextSize,
) -> Vec<Reference> {
    let scope = Scope::new(snapshot, file);
    sorted(words(&scope, offset).iter().map(|word| (file.clone(), word.mentions_in(&scope))))
}

fn words(scope: &Scope<'_>, offset: TextSize) -> Vec<Word> {
    let Some(word) = scope.word_at(offset) else { return Vec::new() };
    let twin =
        word.symbol.twin().map(|symbol| Word { symbol, span: word.span, text: word.text.clone() });
    [word].into_iter().chain(twin).collect()
}

fn sorted(files: impl Iterator<Item = (Arc<File>, Vec<Mention>)>) -> Vec<Reference> {
    let mut files: Vec<_> = files.collect();
    files.sort_by(|(a, _), (b, _)| (a.origin().path(), a.id()).cmp(&(b.origin().path(), b.id())));
    let mut found = Vec::new();
    for same in files.chunk_by(|(a, _), (b, _)| a.id() == b.id()) {
        let mut mentions: Vec<_> = same.iter().flat_map(|(_, mentions)| mentions).collect();
        mentions.sort_by_key(|mention| mention.span.start());
        mentions.dedup_by_key(|mention| mention.span);
        found.extend(mentions.into_iter().map(|mention| Reference {
            place: Location { source: same[0].0.source().clone(), span: mention.span },
            is_definition: mention.reader.is_none(),
        }));
    }
    found
}

#[cfg(test)]
mod tests {
    use kenpali_syntax::Edit;

    use super::*;
    use crate::fixture::Fixture;

    /// Each file with references, which are between `«»`, or `‹›` for the definition.
    fn marked(fixture: &Fixture, found: &[Reference]) -> String {
        let files = found.chunk_by(|a, b| a.place.source.id() == b.place.source.id()).map(|same| {
            let file = &same[0].place.source;
            let mark = |Reference { place, is_definition }: &Reference| {
                let (open, close) = if *is_definition { ('‹', '›') } else { ('«', '»') };
                Edit::new(place.span, format!("{open}{}{close}", &file.text()[place.span]))
            };
            format!(
                "{}: {}",
                fixture.name(file),
                fixture
                    .now()
                    .file(file.id())
                    .unwrap()
                    .with_edits(same.iter().map(mark).collect())
                    .text()
            )
        });
        files.collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn check(source: &str, expected: &str) {
        let fixture = Fixture::new(source);
        let found = fixture.analysis.references(&fixture.file, fixture.cursor).unwrap();
        assert_eq!(marked(&fixture, &found), expected);
    }

    #[test]
    fn a_key_wherever_its_objects_go() {
        check(
            "f = (b) => b.$0n; [f({n: 1}), f(m/b), {n: 3}.n]\n//- m.kpcm\nb = {n: 2};",
            "m.kpcm: b = {‹n›: 2};\nmain.kpc: f = (b) => b.«n»; [f({‹n›: 1}), f(m/b), {n: 3}.n]",
        );
    }

    #[test]
    fn a_name_and_not_those_that_hide_it() {
        check(
            "$0a = 1; [a, (a) => a, {a:}, {a: 1}.a]",
            "main.kpc: ‹a› = 1; [«a», (a) => a, {«a»:}, {a: 1}.a]",
        );
        check("// example: a\na = 1; add(a$0, ", "main.kpc: // example: «a»\n‹a› = 1; add(«a», ");
        check("$0nope", "");
    }

    #[test]
    fn members_modules_and_prelude_names_in_closed_files() {
        let others =
            "\n//- geo.kpcm\npi = 3; tau = pi;\n//- sub/b.kpc\ngeo/pi\n//- sub/geo.kpcm\npi = 4;";
        check(&format!("geo/$0pi{others}"), "geo.kpcm: ‹pi› = 3; tau = «pi»;\nmain.kpc: geo/«pi»");
        check(&format!("[$0geo/pi, geo/tau]{others}"), "main.kpc: [«geo»/pi, «geo»/tau]");
        check(
            "user\n//- kenpali.toml\nprelude = ['host.kpcm']\n//- host.kpcm\n$0user = 1;",
            "host.kpcm: ‹user› = 1;\nmain.kpc: «user»",
        );
        check("$0up\n//- b.kpc\n[up, (up) => up]", "b.kpc: [«up», (up) => up]\nmain.kpc: «up»");
    }

    #[test]
    fn named_parameters_and_properties() {
        let expected = "main.kpc: f = (‹by›: = 1) => «by»; [f(«by»: \"by\"), sort([], by: up)]";
        check("f = ($0by: = 1) => by; [f(by: \"by\"), sort([], by: up)]", expected);
        check("f = (by: = 1) => by; [f($0by: \"by\"), sort([], by: up)]", expected);
        check(
            "box = {$0size: 1}; {size: n} = box; [box.size, {size: 2}.size]",
            "main.kpc: box = {‹size›: 1}; {«size»: n} = box; [box.«size», {size: 2}.size]",
        );
    }

    #[test]
    fn kenpali_json_reaches_the_same_modules() {
        check(
            "//- geo.kpcm\n$0pi = 3;\n//- a.kp.json\n{\"type\": \"name\", \"from\": \"geo\", \"name\": \"p\\u0069\"}",
            "a.kp.json: {\"type\": \"name\", \"from\": \"geo\", \"name\": \"«p\\u0069»\"}\ngeo.kpcm: ‹pi› = 3;",
        );
    }

    #[test]
    fn without_a_workspace_folder_the_files_beside_a_module_count() {
        let mut fixture = Fixture::new("geo/pi\n//- geo.kpcm\n$0pi = 3;");
        fixture.workspace.set_folders([]);
        let found = fixture.now().references(&fixture.file, fixture.cursor).unwrap();
        assert_eq!(marked(&fixture, &found), "geo.kpcm: ‹pi› = 3;\nmain.kpc: geo/«pi»");
    }

    #[test]
    fn highlights_stay_in_their_file() {
        let fixture = Fixture::new("[geo/$0pi, geo/pi]\n//- geo.kpcm\npi = 3;");
        let found = fixture.analysis.highlights(&fixture.file, fixture.cursor);
        assert_eq!(marked(&fixture, &found), "main.kpc: [geo/«pi», geo/«pi»]");
    }
}
