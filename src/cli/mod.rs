//! The command line: one file for each subcommand. Not part of the library's API.

mod adapters;
mod batch;
mod bench;
mod console;
mod convert;
mod diff;
mod environment_flags;
mod flags;
mod format_flags;
mod generate;
mod info;
mod look_flags;
mod losses;
mod merge;
mod prefilter;
mod relight;
mod remap;
mod system;
mod view;
mod writer;

use crate::error::{ErrorKind, Result};
use clap::{CommandFactory, Parser, Subcommand};
use std::process::ExitCode;

/// The help of `hdrvis` itself, for a screen of 80 by 24. The flags are in each command's own.
const OVERVIEW: &str = "\
{about}

Commands:
{subcommands}

Examples:
  hdrvis render.exr                 (without a command, `view` is meant)
  hdrvis convert sky.hdr -o sky.jpg --exposure auto
  hdrvis diff render.exr reference.exr --metric flip
  hdrvis merge IMG_*.JPG -o scene.exr

Usage: hdrvis COMMAND --help lists its flags; hdrvis --version gives the version
";

#[derive(Parser)]
#[command(
    name = "hdrvis",
    version,
    args_conflicts_with_subcommands = true,
    max_term_width = 110
)]
#[command(about = "View, convert and measure high-dynamic-range pictures")]
#[command(help_template = OVERVIEW)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    view: view::Arguments,
    /// The graphics adapter to use: any part of its name, or an API such as vulkan [default:
    /// WGPU_ADAPTER_NAME, or the fastest that works]
    #[arg(long, global = true, value_name = "NAME")]
    adapter: Option<String>,
}

#[derive(Subcommand)]
enum Command {
    /// Show pictures in a window
    View(view::Arguments),
    /// Tone-map pictures, or change their format
    Convert(convert::Arguments),
    /// Print a picture's size, colour space, layers, metadata and values
    Info(info::Arguments),
    /// Measure how far a picture is from a reference
    Diff(diff::Arguments),
    /// Make an HDR picture from bracketed photographs
    Merge(merge::Arguments),
    /// Change an environment map's layout, or look at it through a lens
    Remap(remap::Arguments),
    /// Make an engine's cube maps and tables from an environment map
    Prefilter(prefilter::Arguments),
    /// Render spheres that stand in an environment map and are lit by it
    Relight(relight::Arguments),
    /// Time the passes on the GPU and the CPU, and check their results
    Bench(bench::Arguments),
    /// List the graphics adapters
    Adapters(adapters::Arguments),
    /// Print a shell's completions or the man page
    Generate(generate::Arguments),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::View(arguments) => arguments.run(),
            Self::Convert(arguments) => arguments.run(),
            Self::Info(arguments) => arguments.run(),
            Self::Diff(arguments) => arguments.run(),
            Self::Merge(arguments) => arguments.run(),
            Self::Remap(arguments) => arguments.run(),
            Self::Prefilter(arguments) => arguments.run(),
            Self::Relight(arguments) => arguments.run(),
            Self::Bench(arguments) => arguments.run(),
            Self::Adapters(arguments) => arguments.run(),
            Self::Generate(arguments) => arguments.run(Arguments::command()),
        }
    }
}

/// Runs the command that the process was started with.
///
/// The status is 0, 1 for a failed job, or 2 for wrong usage.
pub fn main() -> ExitCode {
    system::fit_limited_address_space();
    let arguments = Arguments::parse_from(system::arguments());
    crate::gpu::on_skipped_adapter(console::warn_of_adapter);
    let command = arguments.command.unwrap_or(Command::View(arguments.view));
    let is_viewer = matches!(command, Command::View(_));
    if is_viewer {
        system::give_back_large_blocks();
    }
    let has_no_console = is_viewer && system::leave_own_console();
    system::clean_up_when_stopped();
    let chosen = arguments
        .adapter
        .as_deref()
        .map_or(Ok(()), crate::gpu::prefer_adapter);
    let Err(error) = chosen.and_then(|()| command.run()) else {
        return ExitCode::SUCCESS;
    };
    if has_no_console {
        system::show_without_console(&error.to_string());
    // Whoever closed the pipe has seen enough.
    } else if error.kind() != ErrorKind::Io(std::io::ErrorKind::BrokenPipe) {
        console::note(&error);
    }
    ExitCode::from(if error.kind() == ErrorKind::Usage {
        2
    } else {
        1
    })
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_help_has_an_example() {
        super::Arguments::command().debug_assert();
        for command in super::Arguments::command().get_subcommands() {
            let examples = command
                .get_after_help()
                .map(ToString::to_string)
                .unwrap_or_default();
            assert!(
                examples.contains(&format!("hdrvis {}", command.get_name())),
                "{}",
                command.get_name()
            );
        }
    }
}
