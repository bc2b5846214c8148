//! `hdrvis view`

use super::flags::LayerFlag;
use super::look_flags::LookFlags;
use crate::error::{Error, Result};
use crate::look::Peak;
use crate::present::SdrWhite;
use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

/// The port that renderers use unless they are told another.
const TEV_PORT: u16 = 14158;

const EXAMPLES: &str = "Examples:
  hdrvis view render.exr --reference truth.exr
  hdrvis view renders --watch
  hdrvis view shot.0001.exr --play --fps 30
  hdrvis view --listen

In the window, ? lists the keys.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[group(id = "view")]
pub(super) struct Arguments {
    /// Pictures or folders
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    layer: LayerFlag,
    /// The picture to compare the others with
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Reload files that change, and pick up new ones in the folders
    #[arg(long)]
    watch: bool,
    /// List the pictures in subfolders too
    #[arg(long)]
    recursive: bool,
    /// Play the numbered frames that the first picture is one of
    #[arg(long)]
    play: bool,
    /// Frames a second, from 0.1 to 240
    #[arg(long, value_name = "RATE", default_value_t = 24.0)]
    fps: f64,
    /// Take pictures from renderers, over tev's protocol [default: 127.0.0.1:14158]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    #[arg(num_args = 0..=1, default_missing_value = "14158")]
    listen: Option<SocketAddr>,
    /// Keep at most this much of pictures in memory, CPU and GPU together
    #[arg(long, value_name = "MiB", default_value_t = 2048)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=1 << 24))]
    memory_budget: u64,
    /// Use an HDR surface even where the system reports no HDR display, as on Linux
    #[arg(long, help_heading = "Display")]
    hdr: bool,
    /// Keep to an SDR surface
    #[arg(long, conflicts_with = "hdr", help_heading = "Display")]
    no_hdr: bool,
    /// The display's peak, in cd/m² [default: what the system reports, or 1000]
    #[arg(long, value_name = "NITS", help_heading = "Display")]
    peak: Option<Peak>,
    /// The display's SDR white, in cd/m² [default: what the system reports, or 203]
    #[arg(long, value_name = "NITS", help_heading = "Display")]
    sdr_white: Option<SdrWhite>,
    #[command(flatten)]
    look: LookFlags,
}

/// A port alone stays on the loopback interface.
fn address(text: &str) -> Result<SocketAddr> {
    if let Ok(port) = text.trim_start_matches(':').parse() {
        return Ok(([127, 0, 0, 1], port).into());
    }
    // IPv4 goes first: that is where renderers look for "localhost".
    if let Ok(addresses) = text.to_socket_addrs()
        && let Some(address) = addresses.min_by_key(SocketAddr::is_ipv6)
    {
        return Ok(address);
    }
    match text.parse() {
        Ok(ip) => Ok(SocketAddr::new(ip, TEV_PORT)),
        Err(_) => Err(Error::usage(
            "expected a port, or an address such as 127.0.0.1:14158",
        )),
    }
}

/// Binds the address for renderers, and says where that is.
#[cfg(feature = "viewer")]
fn listen(address: SocketAddr) -> Result<std::net::TcpListener> {
    if !address.ip().is_loopback() {
        super::console::note(format!(
            "warning: the protocol has no authentication: whoever reaches {address} \
             can show pictures here and open this user's files"
        ));
    }
    let listener = std::net::TcpListener::bind(address)
        .map_err(|error| Error::invalid(format!("cannot listen on {address}: {error}")))?;
    super::console::note(format!("listening on {}", listener.local_addr()?));
    Ok(listener)
}

impl Arguments {
    /// Opens the window, and returns when it is closed.
    #[cfg(feature = "viewer")]
    pub fn run(self) -> Result<()> {
        crate::viewer::run(crate::viewer::Options {
            look: self.look.load()?,
            frame_rate: crate::viewer::FrameRate::new(self.fps)
                .map_err(|error| Error::usage(format!("--fps: {error}")))?,
            display: self.display_request()?,
            listener: self.listen.map(listen).transpose()?,
            paths: self.paths,
            layer: self.layer.layer,
            input_space: self.layer.input_space,
            reference: self.reference,
            watch: self.watch,
            subfolders: self.recursive,
            plays: self.play,
            layout_file: crate::viewer::usual_layout_file(),
            memory_budget: self.memory_budget << 20,
            image: None,
        })
    }

    #[cfg(feature = "viewer")]
    fn display_request(&self) -> Result<crate::viewer::DisplayRequest> {
        use crate::viewer::HdrChoice;
        if let (Some(peak), Some(white)) = (self.peak, self.sdr_white)
            && peak.get() < white.get()
        {
            return Err(Error::usage(format!(
                "--peak {peak} is below --sdr-white {white}"
            )));
        }
        let hdr = match (self.hdr, self.no_hdr) {
            (true, _) => HdrChoice::Forced,
            (_, true) => HdrChoice::Forbidden,
            _ => HdrChoice::Auto,
        };
        Ok(crate::viewer::DisplayRequest {
            hdr,
            peak: self.peak,
            sdr_white: self.sdr_white,
        })
    }

    #[cfg(not(feature = "viewer"))]
    pub fn run(self) -> Result<()> {
        Err(Error::usage(
            "this hdrvis was built without the `viewer` feature; \
             `hdrvis --help` lists the other commands",
        ))
    }
}
