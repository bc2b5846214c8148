//! What the state asks of the session.

use super::actions::{Action, CopyTarget};
use super::dialog::FileAction;
use std::path::PathBuf;

/// What an action needs from outside the state. The session serves these on its next tick.
#[derive(Debug, PartialEq)]
pub(crate) enum Request {
    /// Ask for a path, in the way that suits the action.
    AskForPath(FileAction),
    /// Ask for a path with the system's own dialog, starting from this one.
    Browse(FileAction, PathBuf),
    /// The user gave this path. Writing over a file needs another answer first.
    PathChosen(FileAction, PathBuf),
    /// The user gave this path, and it may be written over.
    PathConfirmed(FileAction, PathBuf),
    Copy(CopyTarget),
    Paste,
    /// List the folder of the file that was opened alone, and then do this.
    ListNeighbours(Option<Action>),
    /// List the pictures in subfolders too, or no longer.
    Subfolders(bool),
    NextNan,
    Quit,
}
