//! From a picture to a file of linear values.

use super::census::Census;
use super::job::{Job, face, gain};
use super::plan::Plan;
use super::report::Report;
use crate::colour::Encoding;
use crate::error::Result;
use crate::formats::{Picture, Saved, Sink, Target, rgbm};
use crate::image::stage;
use crate::look::Look;

/// Brings a picture to the output space, exposes it, and writes or packs it.
///
/// A texture gets `smaller_mips` too, changed in the same way.
pub(super) fn write(
    job: &Job<'_>,
    mut picture: Picture<'_>,
    smaller_mips: Vec<Picture<'_>>,
    plan: &Plan,
    sink: &mut Sink<'_>,
) -> Result<Report> {
    let mut look = Look::default();
    if plan.is_exposed {
        look = job.exposure(picture.source())?;
    }
    picture = in_output_space(picture, plan)?;
    let census = Census::of(&mut picture, plan, &job.request.target);
    picture = exposed(picture, &look)?;

    let mut saved = Saved::default();
    match job.targets {
        [only] if smaller_mips.is_empty() => saved = write_file(job, picture, plan, only, sink)?,
        [only] => {
            let mut mips = vec![picture];
            for mip in smaller_mips {
                mips.push(exposed(in_output_space(mip, plan)?, &look)?);
            }
            saved = only.write_mips(mips, sink)?;
        }
        faces => {
            let strip = picture.into_image()?;
            for (index, target) in (0..).zip(faces) {
                let of_face = write_file(job, face(&strip, index)?.into(), plan, target, sink)?;
                saved.clamped += of_face.clamped;
                saved.zeroed += of_face.zeroed;
            }
        }
    }
    let mut report = job.report(plan.route, look.into());
    report.losses = census.confirmed(plan.losses.clone());
    report.losses.extend(saved.losses());
    Ok(report)
}

fn in_output_space<'p>(picture: Picture<'p>, plan: &Plan) -> Result<Picture<'p>> {
    let to_space = |space: Encoding| stage::to_primaries(picture.spec(), space.primaries);
    let stage = plan.output_space.and_then(to_space);
    picture.then(stage)
}

fn exposed<'p>(picture: Picture<'p>, look: &Look) -> Result<Picture<'p>> {
    let stage = gain(look.exposure).map(|gain| stage::exposure(picture.spec(), gain));
    picture.then(stage)
}

fn write_file(
    job: &Job<'_>,
    picture: Picture<'_>,
    plan: &Plan,
    target: &Target<'_>,
    sink: &mut Sink<'_>,
) -> Result<Saved> {
    let conversion = job.request.conversion;
    let Some(packing) = conversion.packing else {
        return target.write_linear(picture, &plan.description, sink);
    };
    let image = picture.into_image()?;
    let range = conversion.packing_range;
    rgbm::write(&image, packing, range, target, &plan.description, sink)?;
    Ok(Saved::default())
}
