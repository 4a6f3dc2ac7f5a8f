//! A TOML file that can be changed by key, read into types, and blamed by line.

mod key;
mod read;

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use toml::de::{DeTable, DeValue};
use toml::{Table, Value};

use crate::InputError;
use key::Step;
pub(crate) use key::entry_key;
pub(crate) use read::read_value;

/// A case or a study, as it was typed and then overridden.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Document {
    pub file: Option<PathBuf>,
    /// Empty if it never was text.
    text: String,
    /// Always a table.
    root: Value,
    overridden: Vec<Vec<Step>>,
}

impl Document {
    pub fn open(path: &Path) -> crate::Result<Self> {
        Ok(Self::parse(&crate::text::read(path)?, Some(path))?)
    }

    pub fn parse(text: &str, file: Option<&Path>) -> Result<Self, InputError> {
        let file = file.map(Path::to_owned);
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        // Text that is copied from a page brings its unbreakable spaces along.
        let respaced = |error| text.replace(['\u{a0}', '\u{202f}'], " ").parse().map_err(|_| error);
        match text.parse::<Table>().or_else(respaced) {
            Ok(table) => Ok(Self { file, text, root: Value::Table(table), overridden: Vec::new() }),
            Err(error) => Err(InputError { file, ..syntax_error(&text, &error) }),
        }
    }

    pub fn of_table(table: Table) -> Self {
        Self { file: None, text: String::new(), root: table.into(), overridden: Vec::new() }
    }

    pub fn read<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        read_value(&self.root, "").map_err(|error| self.blame(error))
    }

    /// The text that would give this document, overrides included.
    pub fn to_toml(&self) -> String {
        let is_as_typed = self.overridden.is_empty() && !self.text.is_empty();
        let rewritten = (!is_as_typed).then(|| toml::to_string(&self.root).ok());
        rewritten.flatten().unwrap_or_else(|| self.text.clone())
    }

    /// The document without its comments and layout.
    pub fn value(&self) -> &Value {
        &self.root
    }

    /// Whether it has this key at its top level.
    pub fn has(&self, key: &str) -> bool {
        self.root.get(key).is_some()
    }

    /// The value of `key`, if it has one.
    pub fn get(&self, key: &str) -> Option<&Value> {
        key::find(&self.root, &key::resolve(&self.root, key).ok()?)
    }

    /// Gives `key` a value, and removes the keys beside it that `displaced` lists for its name.
    pub fn set(
        &mut self,
        key: &str,
        value: Value,
        displaced: impl Fn(&str) -> Vec<&'static str>,
    ) -> Result<(), InputError> {
        let steps = self.resolve(key)?;
        key::assign(&mut self.root, &steps, value, displaced);
        self.note_override(steps);
        Ok(())
    }

    /// Removes `key`, if it is there.
    pub fn remove(&mut self, key: &str) -> Result<(), InputError> {
        let mut steps = self.resolve(key)?;
        if key::remove(&mut self.root, &steps) {
            // The later entries of a list have moved, so the text no longer has their lines.
            steps.pop_if(|last| matches!(last, Step::Index(_)));
            self.note_override(steps);
        }
        Ok(())
    }

    fn resolve(&self, key: &str) -> Result<Vec<Step>, InputError> {
        key::resolve(&self.root, key)
            .map_err(|error| InputError { file: self.file.clone(), ..error.at(key) })
    }

    fn note_override(&mut self, steps: Vec<Step>) {
        if !self.overridden.contains(&steps) {
            self.overridden.push(steps);
        }
    }

    /// Adds the file and the line to an error whose place is a key. Errors in other files pass.
    pub fn blame(&self, mut error: InputError) -> InputError {
        if error.file.is_some() {
            return error;
        }
        error.file.clone_from(&self.file);
        if let Some(steps) = error.place.as_ref().and_then(|key| key::resolve(&self.root, key).ok())
        {
            let key = key::spell(&self.root, &steps);
            error.place = Some(match self.line_of(&steps) {
                _ if self.overridden.iter().any(|set| steps.starts_with(set)) => {
                    format!("{key}, as overridden")
                }
                Some(line) => format!("line {line}, {key}"),
                None => key,
            });
        }
        error
    }

    /// The one spelling of a key that has several, as `zone.1` and `zone.skin` may be.
    pub fn spell(&self, key: &str) -> String {
        key::resolve(&self.root, key).map_or(key.into(), |steps| key::spell(&self.root, &steps))
    }

    /// The line of the key, or else of the nearest table around it.
    fn line_of(&self, steps: &[Step]) -> Option<usize> {
        let root = DeValue::Table(DeTable::parse(&self.text).ok()?.into_inner());
        let (mut value, mut offset) = (&root, None);
        for step in steps {
            let inner = match step {
                Step::Key(name) => value.get(name.as_str()),
                Step::Index(index) => value.get(*index),
            };
            let Some(inner) = inner else { break };
            (value, offset) = (inner.get_ref(), Some(inner.span().start));
        }
        offset.map(|offset| line_at(&self.text, offset))
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn syntax_error(text: &str, error: &toml::de::Error) -> InputError {
    let number = line_at(text, error.span().map_or(0, |span| span.start));
    let line: String =
        text.lines().nth(number - 1).unwrap_or("").trim().chars().take(100).collect();
    let code = line.split('#').next().unwrap_or("");
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let fix = if code.contains(['“', '”', '„', '‘', '’']) {
        "use straight quotes (\"), not typographic ones".into()
    } else if value.contains('\\') {
        "write a path with forward slashes, or in single quotes".into()
    } else if error.message().contains("duplicate") {
        "give each key once; each of several zones or gates starts with [[zone]] or [[gate]]".into()
    } else if value.contains(',') && value.replacen(',', ".", 1).parse::<f64>().is_ok() {
        format!("a bare number takes no decimal comma: write {}", value.replace(',', "."))
    } else if !value.is_empty() && !value.contains(['"', '\'', '[', '{']) {
        format!("words and quantities with units go in quotes: \"{value}\"")
    } else {
        "each line must be a [table] or key = value, with its quotes and brackets closed".into()
    };
    let cause = format!(
        "`{}` is not valid TOML: {}",
        line.replace(char::is_control, " "),
        error.message().trim()
    );
    InputError::new(cause, fix).at(format!("line {number}"))
}
