//! What a target's values mean, and the pass that encodes a finished composite for it.
//!
//! Pictures, cards and panels are always blended as sRGB-encoded Rec. 709. For any other signal
//! that happens in a float texture, whose values may lie above 1 and below 0.

use super::draw::{DrawFactory, QUAD, Quad, begin_pass};
use crate::base::{Size, bounded};
use crate::colour::{PQ_PEAK_NITS, Primaries};
use crate::error::{Error, Result};
use crate::gpu::{Binding, Gpu, Kernel, Pass, Recorder, Resource, shader_struct, wgsl};
use glam::{DMat3, Vec2, Vec4};
use wgpu::TextureFormat;

/// The format of the texture that holds the composite before it is encoded.
pub(super) const COMPOSITE_FORMAT: TextureFormat = TextureFormat::Rgba16Float;
/// The cd/m² of 1.0 in scRGB (IEC 61966-2-2).
const SCRGB_UNIT_NITS: f64 = 80.0;

bounded! {
    /// The luminance of SDR white on an HDR display, in cd/m².
    pub struct SdrWhite(10.0..=2000.0, default 203.0);
}

/// How the values in a texture stand for light.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Signal {
    /// SDR: the look's own 8-bit codes.
    Srgb,
    /// SDR in a wide gamut: the sRGB curve with P3 primaries.
    DisplayP3,
    /// Linear Rec. 709 of any range, with SDR white at 1, as Metal takes it. It needs floats.
    Linear,
    /// Linear Rec. 709 of any range, with 80 cd/m² at 1, as Windows takes it. It needs floats.
    ScRgb(SdrWhite),
    /// PQ in Rec. 2020, also known as HDR10. It needs ten bits or more.
    Pq(SdrWhite),
}

fn is_float(format: TextureFormat) -> bool {
    use TextureFormat::{Rg11b10Ufloat, Rgba16Float, Rgba32Float};
    matches!(format, Rgba16Float | Rgba32Float | Rg11b10Ufloat)
}

impl Signal {
    /// What a texture of this format holds unless it is said otherwise.
    pub(super) fn usual_for(format: TextureFormat) -> Self {
        if is_float(format) {
            Self::Linear
        } else {
            Self::Srgb
        }
    }

    /// Refuses a format that would cut this signal off or band it.
    pub(super) fn check_format(self, format: TextureFormat) -> Result<()> {
        let has_ten_bits = matches!(
            format,
            TextureFormat::Rgb10a2Unorm | TextureFormat::Rgba16Unorm
        );
        match self {
            Self::Linear | Self::ScRgb(_) if !is_float(format) => Err(Error::usage(format!(
                "linear light needs a float format, not {format:?}"
            ))),
            Self::Pq(_) if !is_float(format) && !has_ten_bits => Err(Error::usage(format!(
                "PQ needs ten bits or more, not {format:?}"
            ))),
            _ => Ok(()),
        }
    }

    /// The matrix from linear Rec. 709 with SDR white at 1 to what the curve takes, and the curve.
    fn encoding(self) -> (DMat3, Curve) {
        let to = |primaries| Primaries::REC_709.matrix_to(primaries);
        match self {
            Self::Srgb => (DMat3::IDENTITY, Curve::Srgb),
            Self::DisplayP3 => (to(Primaries::DISPLAY_P3), Curve::Srgb),
            Self::Linear => (DMat3::IDENTITY, Curve::None),
            Self::ScRgb(white) => (
                DMat3::IDENTITY * (white.get() / SCRGB_UNIT_NITS),
                Curve::None,
            ),
            Self::Pq(white) => (
                to(Primaries::REC_2020) * (white.get() / PQ_PEAK_NITS),
                Curve::Pq,
            ),
        }
    }
}

#[derive(Clone, Copy)]
enum Curve {
    None,
    Srgb,
    Pq,
}

/// Encodes a whole composite.
pub(super) static ENCODE: Pass = Pass {
    entry_point: "encode_signal",
    sources: &[
        &QUAD,
        &wgsl!(
            "present/signal.wgsl",
            CURVE_SRGB = Curve::Srgb,
            CURVE_PQ = Curve::Pq
        ),
    ],
    bindings: &[
        Binding::uniform::<Quad>("quad"),
        Binding::uniform::<SignalParams>("params"),
        Binding::texture("composite"),
    ],
};

shader_struct! {
    /// The columns of the matrix: what Rec. 709's red, green and blue each become.
    struct SignalParams {
        red: Vec4,
        green: Vec4,
        blue: Vec4,
    }
}

/// Keeps the texture that a composite is drawn into, and encodes that into the real target.
pub(super) struct SignalEncoder {
    pub signal: Signal,
    factory: DrawFactory,
    composite: Option<wgpu::TextureView>,
}

impl SignalEncoder {
    /// `format` is that of the real targets.
    pub fn new(gpu: &Gpu, format: TextureFormat, signal: Signal) -> Self {
        Self {
            signal,
            factory: DrawFactory::new(gpu, format),
            composite: None,
        }
    }

    /// Records `draw`, which is to fill the view that it is given, and then the encoding of that.
    pub fn encode(
        &mut self,
        recorder: &mut Recorder<'_>,
        target: &wgpu::TextureView,
        draw: impl FnOnce(&mut Recorder<'_>, &wgpu::TextureView),
    ) -> Result<()> {
        let extent = target.texture().size();
        let size = Size::new(extent.width, extent.height)?;
        self.composite
            .take_if(|view| view.texture().size() != extent);
        let composite = self.composite.get_or_insert_with(|| {
            let texture = recorder.gpu.offscreen(size, COMPOSITE_FORMAT);
            texture.create_view(&Default::default())
        });
        draw(recorder, composite);

        let (matrix, curve) = self.signal.encoding();
        let params = SignalParams {
            red: matrix.x_axis.as_vec3().extend(0.0),
            green: matrix.y_axis.as_vec3().extend(0.0),
            blue: matrix.z_axis.as_vec3().extend(0.0),
        };
        let kernel = Kernel::new(&ENCODE).with("CURVE", curve as u32);
        let quad = Quad::new(Vec2::ZERO, Vec2::ZERO, size.vec2(), size);
        let resources = [Resource::uniform(&params), Resource::Texture(composite)];
        let encoding = self.factory.draw(kernel, None, quad, &resources)?;
        encoding.record(&mut begin_pass(&mut recorder.encoder, target, 0.0));
        Ok(())
    }
}
