//! `kenpali run`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use kenpali_analysis::{Analysis, Eval, InputFormat, Language, Request, Stop};
use serde_json::{Map, json};

use super::data::{self, InputArg};
use super::input::{LanguageArg, Loaded, is_standard_input, refuse_bytecode, unsaved};
use super::process::Status;
use super::report::{ErrorFormatArg, configuration_is_broken};
use super::{output, render};
use crate::{arguments, disk};

#[derive(clap::Args)]
pub(super) struct Args {
    /// Run this text in place of a file
    #[arg(short = 'e', long = "eval", value_name = "CODE", allow_hyphen_values = true)]
    code: Option<String>,
    /// Make a module available under its file's name; may be repeated
    #[arg(short = 'u', long = "use", value_name = "MODULE_FILE")]
    uses: Vec<PathBuf>,
    /// Read FILE as a module, and run the definition that the first argument names
    #[arg(short, long)]
    module: bool,
    /// Print strict JSON, with streams expanded
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    data: InputArg,
    /// Give the program each property of a JSON object as a name
    #[arg(long, value_name = "FILE")]
    context: Option<PathBuf>,
    /// Stop after this long [default: never]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Stop if values need more memory than this
    #[arg(long, value_name = "MIB", default_value_t = 2048, value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: u64,
    #[command(flatten)]
    language: LanguageArg,
    #[command(flatten)]
    errors: ErrorFormatArg,
    /// The program, or `-` for standard input. If arguments follow, its result is called with them
    /// as strings; `--name value` or `--name=value` gives a named one
    #[arg(value_names = ["FILE", "ARGS"], required_unless_present = "code", num_args = 1.., trailing_var_arg = true)]
    words: Vec<String>,
}

fn seconds(text: &str) -> Result<Duration> {
    let limit = Duration::try_from_secs_f64(text.parse()?).ok().filter(|limit| !limit.is_zero());
    limit.context("it must be more than 0")
}

pub(super) fn run(args: &Args) -> Result<Status> {
    let (path, arguments) = match &args.code {
        Some(_) => (None, &args.words[..]),
        None => (args.words.first().map(Path::new), args.words.get(1..).unwrap_or_default()),
    };
    let paths = [path, args.data.input.as_deref(), args.context.as_deref()].into_iter().flatten();
    let from_stdin = paths.chain(args.uses.iter().map(PathBuf::as_path));
    let from_stdin = from_stdin.filter(|path| is_standard_input(path));
    ensure!(from_stdin.count() <= 1, "only one of the files can be standard input");
    let path = path.unwrap_or(Path::new("-"));
    let mut workspace = disk::workspace();
    for path in &args.uses {
        refuse_bytecode(path)?;
        let text = disk::read(path).with_context(|| format!("cannot read {}", path.display()))?;
        workspace.use_module(&disk::absolute(path), text);
    }
    let mut input = args.language.input(path);
    if args.module {
        input.language = Language::KenpaliModule;
    }
    ensure!(
        args.module || input.language != Language::KenpaliModule,
        "a module has no result, so name one of its definitions: kenpali run -m {} NAME",
        path.display()
    );
    let request = request(args, arguments)?;
    let (analysis, Loaded { file, refusal }) = match &args.code {
        Some(code) => {
            input.origin = unsaved("<code>");
            input.open_with(&mut workspace, code.clone().into(), None)?
        }
        None => input.open(&mut workspace)?,
    };
    if configuration_is_broken(&analysis, &file) {
        return Ok(Status::Failure);
    }
    if let Some(refusal) = refusal {
        return Ok(args.errors.report(&analysis, &file, &[refusal]));
    }

    args.errors.warn(&analysis, &file, &analysis.reading_warnings(&file));
    let print = |line: &str| output::to_stderr(&format!("{line}\n"));
    let outcome = analysis.run(&file, &request, print);
    [&request.context, &request.input].into_iter().flatten().for_each(data::warn);
    let status = match outcome {
        Ok(text) => output::to_stdout(|out| writeln!(out, "{text}")).map(|()| Status::Success),
        Err(stop) => report(args, &analysis, stop),
    };
    // The process ends here, and freeing a large tree takes time.
    std::mem::forget((workspace, analysis, file));
    status
}

fn request(args: &Args, words: &[String]) -> Result<Request> {
    let mut request = Request { prints_json: args.json, ..Request::default() };
    request.limits.time = args.time_limit;
    request.limits.memory_bytes = Eval::bytes_in(args.memory_limit);
    arguments::add_to(&mut request, words, args.module)?;
    request.input = args.data.input(false);
    request.context =
        args.context.as_ref().map(|path| data::from_path(path, InputFormat::Json, false));
    Ok(request)
}

fn report(args: &Args, analysis: &Analysis, stop: Stop) -> Result<Status> {
    let Stop { errors, has_started, bad_input } = stop;
    if let Some(problem) = &bad_input
        && (errors.is_empty() || !args.errors.is_json())
    {
        output::to_stderr(&render::in_input(&output::stderr_style(), problem));
        return Ok(Status::Failure);
    }
    let source = errors.first().context("the run stopped without an error")?.0;
    let file = analysis.file(source)?;
    let errors: Vec<_> = errors.into_iter().map(|(_, error)| error).collect();
    if !has_started {
        return Ok(args.errors.report(analysis, &file, &errors));
    }
    let status = args.errors.report_with(analysis, &file, &errors, || {
        let details = errors[0].details.iter().map(|(key, value)| (key.to_string(), value.clone()));
        json!({ "type": errors[0].code.as_str(), "details": details.collect::<Map<_, _>>() })
    });
    Ok(if bad_input.is_some() { Status::Failure } else { status })
}
