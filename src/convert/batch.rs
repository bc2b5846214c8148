//! Converting many files at once, on the one pool of threads and within one budget of memory.
//!
//! A file's strips go to the same pool as the files do. So a large file takes the cores that small
//! ones leave, and no more files are open than it takes to keep all cores busy.

use super::conversion::Conversion;
use crate::formats::exr::COPY_BYTES;
use crate::formats::survey::Survey;
use crate::formats::{Format, Target};
use std::sync::mpsc::{Sender, channel};

/// OpenEXR is decoded on all cores, and so many pixels keep one of them busy.
const EXR_PIXELS_A_CORE: usize = 1 << 18;
const FLOAT_PIXEL_BYTES: u64 = 16;
const DISPLAY_PIXEL_BYTES: u64 = 4;

/// What a job takes while it runs, or what a batch has to give.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Resources {
    pub bytes: u64,
    pub cores: usize,
}

impl Resources {
    /// The pool's threads, and so many bytes. By default those grow with the threads.
    pub fn of_machine(bytes: Option<u64>) -> Self {
        let cores = rayon::current_num_threads();
        Self {
            bytes: bytes.unwrap_or((512 << 20) + (32 << 20) * cores as u64),
            cores,
        }
    }

    /// About the most that converting a file takes. One that streams takes less memory.
    pub fn to_convert(file: Survey, conversion: &Conversion, target: &Target<'_>) -> Self {
        let pixels = file.size.pixels() as u64;
        let size = conversion.geometry().applied_to(file.size);
        let size = size.unwrap_or(file.size);
        let new_pixels = size.pixels() as u64;
        let is_reshaped = !conversion.geometry().is_identity();

        let is_copy = file.format == Format::Exr && target.format == Format::Exr;
        let bytes = if is_copy && is_reshaped {
            file.file_bytes + (pixels + new_pixels) * file.part_pixel_bytes
        } else if is_copy {
            file.file_bytes + 2 * (pixels * file.part_pixel_bytes).min(COPY_BYTES as u64)
        } else if is_reshaped || conversion.is_linear(target) || conversion.data_view.is_some() {
            pixels * file.layer_pixel_bytes + new_pixels * FLOAT_PIXEL_BYTES
        } else {
            pixels * (file.layer_pixel_bytes + DISPLAY_PIXEL_BYTES)
        };
        let cores = match file.format {
            Format::Exr => file.size.pixels().div_ceil(EXR_PIXELS_A_CORE),
            _ => 1,
        };
        Self { bytes, cores }
    }

    /// Whether a job may start beside those that are running. One alone always may.
    ///
    /// It may when the cores are only just taken, so that it fills the gaps between the others.
    fn admit(self, running: Self, job: Self) -> bool {
        running.cores == 0
            || (running.cores <= self.cores && running.bytes + job.bytes <= self.bytes)
    }
}

/// Gives a job's resources back, however it ends.
struct Lease {
    taken: Resources,
    giver: Sender<Resources>,
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.giver.send(self.taken).ok();
    }
}

/// Starts the jobs in order, each as soon as there is room for it, and waits for them all.
///
/// A job whose needs are unknown gets all the memory. Only this thread ever waits for room, so it
/// must not be one of the pool's.
pub(crate) fn run<Job: Sync>(
    jobs: &[Job],
    budget: Resources,
    needs: impl Fn(&Job) -> Option<Resources>,
    work: impl Fn(&Job) + Sync,
) {
    let (giver, given_back) = channel::<Resources>();
    let work = &work;
    rayon::in_place_scope(|scope| {
        let mut running = Resources::default();
        for job in jobs {
            let mut taken = needs(job).unwrap_or(Resources { cores: 1, ..budget });
            taken.cores = taken.cores.clamp(1, budget.cores);
            while !budget.admit(running, taken)
                && let Ok(freed) = given_back.recv()
            {
                running.bytes -= freed.bytes;
                running.cores -= freed.cores;
            }
            running.bytes += taken.bytes;
            running.cores += taken.cores;
            let giver = giver.clone();
            let lease = Lease { taken, giver };
            scope.spawn(move |_| {
                work(job);
                drop(lease);
            });
        }
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::Size;
    use crate::formats::SaveOptions;

    /// How many files like this one start at once on a machine.
    fn at_once(file: Survey, output: &str, cores: usize, mebibytes: u64) -> usize {
        let target = Target::new(output.as_ref(), SaveOptions::default()).unwrap();
        let mut job = Resources::to_convert(file, &Conversion::default(), &target);
        job.cores = job.cores.min(cores);
        let budget = Resources {
            bytes: mebibytes << 20,
            cores,
        };
        let running = |count: usize| Resources {
            bytes: count as u64 * job.bytes,
            cores: count * job.cores,
        };
        (0..)
            .find(|&count| !budget.admit(running(count), job))
            .unwrap()
    }

    #[test]
    fn files_start_until_the_cores_or_the_memory_are_taken() {
        let file = |format, width, height| Survey {
            format,
            size: Size::new(width, height).unwrap(),
            layer_pixel_bytes: 12,
            part_pixel_bytes: 6,
            file_bytes: 2 << 20,
        };
        let cases = [
            (file(Format::Exr, 4096, 2048), "a.exr", 6, 704, 2),
            (file(Format::Exr, 4096, 2048), "a.jpg", 64, 2560, 3),
            (file(Format::Exr, 1920, 1080), "a.jpg", 64, 2560, 9),
            (file(Format::Exr, 256, 128), "a.jpg", 64, 2560, 65),
            (file(Format::Jpeg, 4000, 3000), "a.jpg", 2, 576, 3),
            (file(Format::Jpeg, 4000, 3000), "a.jpg", 64, 2560, 13),
            (file(Format::Jpeg, 30000, 30000), "a.jpg", 64, 2560, 1),
        ];
        for (file, output, cores, mebibytes, expected) in cases {
            assert_eq!(
                at_once(file, output, cores, mebibytes),
                expected,
                "{file:?} on {cores}"
            );
        }
    }
}
