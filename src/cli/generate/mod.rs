//! `hdrvis generate`

mod desktop;

use crate::cli::console;
use crate::error::{Error, Result};

const EXAMPLES: &str = "Examples:
  hdrvis generate bash > ~/.local/share/bash-completion/completions/hdrvis
  hdrvis generate man > hdrvis.1";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// A shell for its completions, `man` for the man page, or a file that a desktop needs:
    /// `desktop`, `mime` and `thumbnailer` on Linux, `plist` on macOS, or `icon`
    #[arg(value_parser = ["bash", "zsh", "fish", "elvish", "powershell", "man", "desktop",
        "mime", "thumbnailer", "plist", "icon"])]
    what: String,
}

/// One page, with a section for each command.
fn man_page(mut command: clap::Command, out: &mut Vec<u8>) -> std::io::Result<()> {
    command.build();
    let page = clap_mangen::Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    for subcommand in command
        .get_subcommands()
        .filter(|subcommand| subcommand.get_name() != "help")
    {
        let page = clap_mangen::Man::new(subcommand.clone());
        let mut section = Vec::new();
        page.render_description_section(&mut section)?;
        page.render_synopsis_section(&mut section)?;
        page.render_options_section(&mut section)?;
        page.render_extra_section(&mut section)?;
        let section = String::from_utf8_lossy(&section)
            .replace(".SH ", ".SS ")
            .replace(".SS EXTRA", ".SS EXAMPLES");
        out.extend(
            format!(
                ".SH \"HDRVIS {}\"\n{section}",
                subcommand.get_name().to_uppercase()
            )
            .bytes(),
        );
    }
    Ok(())
}

impl Arguments {
    /// `command` is the whole command line, which completions and the man page describe.
    pub fn run(self, mut command: clap::Command) -> Result<()> {
        let mut text = Vec::new();
        match self.what.as_str() {
            "man" => man_page(command, &mut text)?,
            "desktop" => text.extend(desktop::entry().bytes()),
            "mime" => text.extend(desktop::mime_types().bytes()),
            "thumbnailer" => text.extend(desktop::thumbnailer().bytes()),
            "plist" => text.extend(desktop::info_plist().bytes()),
            "icon" => text.extend(crate::base::icon::PNG),
            shell => clap_complete::generate(
                shell
                    .parse::<clap_complete::Shell>()
                    .map_err(Error::usage)?,
                &mut command,
                "hdrvis",
                &mut text,
            ),
        }
        console::print_bytes(&text)
    }
}
