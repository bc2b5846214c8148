//! The boxes that cover the window, and their answers.

use crate::look::Peak;
use std::path::PathBuf;

/// An action that needs a path from the user.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum FileAction {
    Open,
    Export,
    /// Export the measured rectangle.
    ExportSelection,
    LoadLook,
    SaveLook,
    LoadLut,
}

impl FileAction {
    /// Whether it writes to the path, and so could destroy a file.
    pub fn writes(self) -> bool {
        match self {
            Self::Export | Self::ExportSelection | Self::SaveLook => true,
            Self::Open | Self::LoadLook | Self::LoadLut => false,
        }
    }
}

/// A box over the whole window.
pub(crate) enum Dialog {
    /// The list of keys.
    Help,
    /// Asks for a path.
    Path {
        action: FileAction,
        /// What has been typed.
        text: String,
        /// Why the last answer failed.
        error: Option<String>,
        /// Whether the files of the typed folder are listed, for want of the system's dialog.
        is_browsing: bool,
    },
    /// Asks whether a file may be replaced.
    Overwrite { action: FileAction, path: PathBuf },
}

/// How the user has left a dialog.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Answer {
    Cancel,
    /// With this path.
    Path(FileAction, PathBuf),
    /// For the system's own dialog, which is to start from this path.
    Browse(FileAction, PathBuf),
    /// With leave to replace this file.
    Overwrite(FileAction, PathBuf),
}

/// Whether an export is an HDR file, and with which peak.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct HdrExport {
    pub is_on: bool,
    /// `None` until the user sets it: the picture's own then counts.
    pub peak: Option<Peak>,
}
