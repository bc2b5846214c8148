//! The flags of a look: one for each row of the table of parameters, and a look file.

use super::console;
use super::flags::choice;
use crate::base::text::listed;
use crate::colour::Lut;
use crate::error::{Error, Result};
use crate::look::{Channel, Look, LookFile, LookSettings, LutInput, OrAuto, PARAMETERS, Parameter};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Look")]
pub(super) struct LookFlags {
    #[command(flatten)]
    parameters: ParameterFlags,
    /// Set black and white from the histogram
    #[arg(long, value_name = "auto", value_parser = ["auto"])]
    #[arg(ignore_case = true, hide_possible_values = true)]
    levels: Option<String>,
    /// A colour lookup table: a 1D, 3D or shaper-plus-3D .cube file
    #[arg(long, value_name = "FILE.cube")]
    lut: Option<PathBuf>,
    /// What the LUT is given [default: display]
    #[arg(long, value_name = "NAME", value_parser = choice::<LutInput>(), ignore_case = true)]
    lut_input: Option<LutInput>,
    /// Start from a saved look; the other flags override it
    #[arg(long, value_name = "FILE")]
    look: Option<PathBuf>,
}

impl LookFlags {
    /// The flags laid over the look file.
    pub fn load(&self) -> Result<LookFile> {
        let mut typed = self.parameters.0;
        if self.levels.is_some() {
            typed.black.get_or_insert(OrAuto::Auto);
            typed.white.get_or_insert(OrAuto::Auto);
        }
        let mut chosen = match &self.look {
            Some(path) => LookFile::load(path)?,
            None => LookFile::default(),
        };
        chosen.settings = typed.over(chosen.settings);
        // Levels that cross are refused here, before any work is done.
        chosen.settings.apply(Look::default())?;
        if let Some(path) = &self.lut {
            chosen.lut = Some(Lut::load(path)?);
        }
        if self.lut_input.is_some() && chosen.lut.is_none() {
            return Err(Error::usage("--lut-input needs a LUT; give --lut"));
        }
        chosen.lut_input = self.lut_input.unwrap_or(chosen.lut_input);
        if chosen.lut.is_some() && chosen.lut_input != LutInput::Display {
            self.warn_of_unused(
                &["operator", "transfer", "gamma"],
                "the LUT takes its place",
            );
        }
        if chosen.settings.channel == Some(Channel::Alpha) {
            let reason = "alpha goes through no curve";
            self.warn_of_unused(&["operator", "transfer", "gamma"], reason);
            if self.lut.is_some() {
                console::note(format!("warning: --lut does nothing here: {reason}"));
            }
        }
        Ok(chosen)
    }

    /// Warns of each of these parameters that was given a flag, though it does nothing.
    pub fn warn_of_unused(&self, names: &[&str], reason: &str) {
        for (name, _) in self.parameters.0.entries() {
            if names.contains(&name) {
                console::note(format!("warning: --{name} does nothing here: {reason}"));
            }
        }
    }

    /// The names of the given flags that only a file of display values can take.
    pub fn display_only(&self) -> Vec<&'static str> {
        let others = [
            ("look", self.look.is_some()),
            ("levels", self.levels.is_some()),
            ("lut", self.lut.is_some()),
        ];
        let given = others.into_iter().filter(|&(_, is_given)| is_given);
        let mut names: Vec<_> = given.map(|(name, _)| name).collect();
        names.extend(
            self.parameters
                .0
                .entries()
                .into_iter()
                .map(|(name, _)| name),
        );
        names.retain(|&name| name != "exposure");
        names
    }
}

/// What the flags that come from [`PARAMETERS`] were given.
struct ParameterFlags(LookSettings);

fn help(parameter: &Parameter) -> String {
    let Some(number) = &parameter.of_operators else {
        return parameter.help.to_owned();
    };
    let default = OrAuto::from((number.value)(&Look::default()));
    let operators = listed(number.operators, "and");
    format!("{}. For {operators} [default: {default}]", parameter.help)
}

fn flag(parameter: &'static Parameter) -> Arg {
    let flag = Arg::new(parameter.name)
        .long(parameter.name)
        .value_name(parameter.placeholder)
        .help(help(parameter));
    let choices = (parameter.choices)();
    if choices.is_empty() {
        let checked = |text: &str| (parameter.check)(text).map(|()| text.to_owned());
        // Clap takes `-1.5` for a number by itself, but not `-.5`, which people type for stops.
        let flag = flag.allow_hyphen_values(parameter.name == "exposure");
        return flag.allow_negative_numbers(true).value_parser(checked);
    }
    let names = choices
        .into_iter()
        .map(|(name, help)| PossibleValue::new(name).help(help));
    flag.ignore_case(true)
        .value_parser(PossibleValuesParser::new(names))
}

impl Args for ParameterFlags {
    fn augment_args(command: Command) -> Command {
        command.args(PARAMETERS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for ParameterFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self(LookSettings::default());
        flags.update_from_arg_matches(matches)?;
        Ok(flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let invalid = |error| clap::Error::raw(clap::error::ErrorKind::InvalidValue, error);
        for parameter in PARAMETERS {
            if let Some(text) = matches.get_one::<String>(parameter.name) {
                self.0.set(parameter.name, text).map_err(invalid)?;
            }
        }
        Ok(())
    }
}
