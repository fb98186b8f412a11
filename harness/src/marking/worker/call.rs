//! What the harness can ask of a worker: a call into a library, or a run of a program.

use std::path::{Path, PathBuf};

use crate::sandbox::Slot;
use crate::spec::{CaseFile, Limits, MAX_STDOUT};
use crate::value::Value;
use crate::value::wire::Token;

pub struct Call<'a> {
    pub library: &'a Path,
    /// The trusted shared libraries that it links, each after those that it needs. They are loaded
    /// once, unconfined, so they must never hold submitted code or an expected value.
    pub shared_libraries: &'a [PathBuf],
    /// The symbols to call, in turn and in one process, each with its arguments. A step with no
    /// arguments asks for the function's types instead.
    pub steps: Vec<(String, Option<&'a [Value]>)>,
    pub files: &'a [CaseFile],
    pub limits: Limits,
    /// The most bytes that the encoded answer may take.
    pub reply_limit: usize,
}

/// The settings that a library call and a program have in common.
#[derive(Clone, Default)]
pub struct CallOptions<'a> {
    pub stdin: &'a [u8],
    /// Environment variables, besides those that the worker sets.
    pub variables: Vec<(String, String)>,
    /// The folder to start in, relative to the case's files. It is created if it does not exist.
    pub working_directory: &'a str,
    /// The slot in which the code was compiled.
    pub slot: Option<Slot>,
    /// Decides the order of hashed collections.
    pub hash_seed: u64,
}

#[derive(Clone)]
pub struct ProgramCall<'a> {
    /// The worker marks this file as executable if it is not.
    pub executable: &'a Path,
    /// What the program sees as its own name, `argv[0]`. Windows always shows the path instead.
    pub name: &'a str,
    pub arguments: Vec<String>,
    pub files: &'a [CaseFile],
    pub limits: Limits,
    pub options: CallOptions<'a>,
    pub channel: Option<Channel<'a>>,
    /// Whether it is an interpreter from which cases can be forked. The server that is started gets
    /// its arguments and the variables of `options`, and serves every call that has the same.
    pub can_serve: bool,
    /// The files to read back afterwards, relative to the working directory.
    pub wanted_files: Vec<String>,
    /// Whether to read back all that is in the working directory, too.
    pub wants_folder: bool,
    /// How many bytes are kept of each output stream, and the size of the largest file to read.
    pub kept_bytes: usize,
}

/// A way for a program to hear from the harness and to reply, apart from its standard streams.
///
/// `MARKSHEET_REQUEST_FILE` names a file that holds the request. The program writes its reply to
/// the descriptor in `MARKSHEET_REPLY_FD` or, on the portable path, appends it to the file in
/// `MARKSHEET_REPLY_FILE`.
#[derive(Clone, Copy)]
pub struct Channel<'a> {
    pub request: &'a [u8],
    /// A program that replies with more bytes than this ends as `TooMuchOutput`.
    pub reply_limit: usize,
}

impl Call<'_> {
    /// Encodes each step as its symbol and then its arguments, which are empty if there are none.
    pub(super) fn encode_steps(&self) -> Vec<u8> {
        let mut all_steps = Vec::new();
        for (symbol, arguments) in &self.steps {
            Token::Text(&[symbol.as_bytes(), b"\0"].concat()).write(&mut all_steps);
            let mut step = Vec::new();
            if let Some(arguments) = arguments {
                Token::List(arguments.len()).write(&mut step);
                for argument in *arguments {
                    argument.encode(&mut step);
                }
            }
            Token::Text(&step).write(&mut all_steps);
        }
        all_steps
    }
}

impl<'a> ProgramCall<'a> {
    /// A run with no arguments, input or files.
    pub fn new(executable: &'a Path, name: &'a str, limits: Limits) -> ProgramCall<'a> {
        ProgramCall {
            executable,
            name,
            arguments: Vec::new(),
            files: &[],
            limits,
            options: CallOptions::default(),
            channel: None,
            can_serve: false,
            wanted_files: Vec::new(),
            wants_folder: false,
            kept_bytes: MAX_STDOUT,
        }
    }
}

/// The same files inside `folder`. A case runs in its project's folder.
pub fn files_in<'f>(folder: &str, files: impl IntoIterator<Item = &'f CaseFile>) -> Vec<CaseFile> {
    let inside = |file: &CaseFile| CaseFile {
        name: Path::new(folder).join(&file.name).to_string_lossy().into_owned(),
        bytes: file.bytes.clone(),
    };
    files.into_iter().map(inside).collect()
}
