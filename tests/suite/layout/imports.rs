//! Finds what each source file takes from the rest of its crate.
//!
//! It reads tokens rather than a syntax tree, so that it also sees the paths inside macros.
//! Comments, doc links and `#[cfg(test)]` items do not count.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::path::Path;

/// A path from the crate's root, without `crate`.
pub type Segments = Vec<String>;

/// One path that a file names, in a `use` or inline.
pub struct Import {
    /// The module of the file that names it.
    pub from: Segments,
    pub path: Segments,
    /// The name that a `use` gives it.
    name: Option<String>,
}

/// The files of a crate, and the paths that they name.
#[derive(Default)]
pub struct Crate {
    /// The modules of `lib.rs`, in its order.
    pub top_level: Vec<String>,
    pub imports: Vec<Import>,
    files: Vec<Segments>,
}

/// Where in the crate some tokens are.
struct Scope<'a> {
    file: &'a [String],
    /// Longer than `file` inside an inline module.
    module: &'a [String],
    /// The modules that the file declares with `mod name;`.
    children: &'a [String],
}

impl Crate {
    /// Reads `lib.rs` in this folder, and every file that it leads to.
    pub fn read(folder: &Path) -> Self {
        let mut sources = Self::default();
        sources.read_file(folder, &[]);
        sources
    }

    /// The module of the file that defines an item. Re-exports are followed.
    pub fn defining_file(&self, path: &[String]) -> Segments {
        let holders = self.files.iter().filter(|file| path.starts_with(file));
        let file = holders.max_by_key(|file| file.len()).unwrap();
        if let Some(item) = path.get(file.len()) {
            for import in &self.imports {
                if import.from == *file && import.name.as_ref() == Some(item) && import.path != path
                {
                    return self.defining_file(&import.path);
                }
            }
        }
        file.clone()
    }

    /// `stem` is the module's folder, or its file without `.rs`.
    fn read_file(&mut self, stem: &Path, module: &[String]) {
        let candidates = [
            stem.join("lib.rs"),
            stem.join("mod.rs"),
            stem.with_extension("rs"),
        ];
        // A module with a `#[path]` is outside the folder, and so outside these rules.
        let Some(path) = candidates.iter().find(|path| path.exists()) else {
            return;
        };
        let text = std::fs::read_to_string(path).unwrap();
        let tokens = without_tests(text.parse().unwrap());

        let mut children = Vec::new();
        for window in tokens.windows(3) {
            if is(&window[0], "mod") && is(&window[2], ";") {
                children.push(window[1].to_string());
            }
        }
        let formats = declared_formats(&tokens);
        children.extend_from_slice(&formats);
        self.files.push(module.to_vec());
        let scope = Scope {
            file: module,
            module,
            children: &children,
        };
        self.scan(&tokens, &scope);
        for child in &children {
            // The formats' files lie beside the registry's.
            let child_stem = if formats.contains(child) {
                stem.with_file_name(child)
            } else {
                stem.join(child)
            };
            self.read_file(&child_stem, &joined(module, child));
        }
        if module.is_empty() {
            self.top_level = children;
        }
    }

    fn scan(&mut self, mut tokens: &[TokenTree], scope: &Scope<'_>) {
        while let [first, rest @ ..] = tokens {
            tokens = match (first, rest) {
                // The path in `pub(in path)` is no import.
                (_, [TokenTree::Group(_), rest @ ..]) if is(first, "pub") => rest,
                (_, [name, TokenTree::Group(body), rest @ ..]) if is(first, "mod") => {
                    let inner = Scope {
                        module: &joined(scope.module, &name.to_string()),
                        ..*scope
                    };
                    self.scan(&without_tests(body.stream()), &inner);
                    rest
                }
                (TokenTree::Group(group), _) => {
                    self.scan(&without_tests(group.stream()), scope);
                    rest
                }
                _ if is(first, "use") => self.read_path(rest, Vec::new(), true, scope),
                (TokenTree::Ident(_), _) if after_separator(rest).is_some() => {
                    self.read_path(tokens, Vec::new(), false, scope)
                }
                // A path with a leading `::` is another crate's.
                _ => match after_separator(tokens) {
                    Some([TokenTree::Ident(_), rest @ ..]) => rest,
                    _ => rest,
                },
            };
        }
    }

    /// Records the path, or the tree of paths, at the start of `tokens`, and gives the rest.
    fn read_path<'a>(
        &mut self,
        mut tokens: &'a [TokenTree],
        mut written: Segments,
        is_use: bool,
        scope: &Scope<'_>,
    ) -> &'a [TokenTree] {
        while let [TokenTree::Ident(segment), rest @ ..] = tokens {
            if segment != "self" || written.is_empty() {
                written.push(segment.to_string());
            }
            tokens = rest;
            match after_separator(rest) {
                Some(rest) => tokens = rest,
                None => break,
            }
            if let [TokenTree::Group(branches), rest @ ..] = tokens {
                let branches: Vec<_> = branches.stream().into_iter().collect();
                for branch in branches.split(|token| is(token, ",")) {
                    if !branch.is_empty() {
                        self.read_path(branch, written.clone(), is_use, scope);
                    }
                }
                return rest;
            }
        }
        if let Some(path) = scope.resolve(&written) {
            let name = match tokens {
                _ if !is_use => None,
                [keyword, alias, ..] if is(keyword, "as") => Some(alias.to_string()),
                _ => written.last().cloned(),
            };
            let from = scope.file.to_vec();
            self.imports.push(Import { from, path, name });
        }
        tokens
    }
}

impl Scope<'_> {
    /// The path from the root, or `None` if it starts at another crate or at a name in scope.
    fn resolve(&self, written: &[String]) -> Option<Segments> {
        let first = written.first()?;
        let is_relative = first == "self" || first == "super" || self.children.contains(first);
        if first != "crate" && !is_relative {
            return None;
        }
        let mut path = self.module.to_vec();
        for segment in written {
            match segment.as_str() {
                "crate" => path.clear(),
                "super" => path.truncate(path.len().saturating_sub(1)),
                "self" => {}
                _ => path.push(segment.clone()),
            }
        }
        Some(path)
    }
}

/// The modules that the registry's `formats!` declares: the word before each file's name.
fn declared_formats(tokens: &[TokenTree]) -> Vec<String> {
    let mut modules = Vec::new();
    for window in tokens.windows(3) {
        if let [name, mark, TokenTree::Group(table)] = window
            && is(name, "formats")
            && is(mark, "!")
        {
            let cells: Vec<_> = table
                .stream()
                .into_iter()
                .map(|cell| cell.to_string())
                .collect();
            let rows = cells.windows(2).filter(|pair| pair[1].ends_with(".rs\""));
            modules.extend(rows.map(|pair| pair[0].clone()));
        }
    }
    modules
}

fn joined(module: &[String], child: &str) -> Segments {
    [module, &[child.to_owned()]].concat()
}

/// Whether a token is this word or punctuation mark.
fn is(token: &TokenTree, text: &str) -> bool {
    match token {
        TokenTree::Ident(word) => word == text,
        TokenTree::Punct(mark) => text.chars().eq([mark.as_char()]),
        _ => false,
    }
}

/// What follows a leading `::`.
fn after_separator(tokens: &[TokenTree]) -> Option<&[TokenTree]> {
    match tokens {
        [first, second, rest @ ..] if is(first, ":") && is(second, ":") => Some(rest),
        _ => None,
    }
}

/// The tokens, less each item that is marked `#[cfg(test)]`.
fn without_tests(stream: TokenStream) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    let mut is_in_test = false;
    for token in stream {
        let delimiter = match &token {
            TokenTree::Group(group) => group.delimiter(),
            _ => Delimiter::None,
        };
        if is_in_test {
            is_in_test = !is(&token, ";") && delimiter != Delimiter::Brace;
        } else if delimiter == Delimiter::Bracket {
            is_in_test = token.to_string().replace(' ', "") == "[cfg(test)]";
            kept.push(token);
        } else {
            kept.push(token);
        }
    }
    kept
}
