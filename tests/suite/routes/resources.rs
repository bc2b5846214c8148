//! The threads and the memory that a batch takes.

use crate::support::*;
use hdrvis::Image;

/// The most threads, and the most MiB, that a command has while it runs on so many cores.
fn peaks(folder: &Folder, arguments: &str, cores: u32) -> (u32, u32) {
    let mut command = folder.command("hdrvis", arguments);
    command.env("RAYON_NUM_THREADS", cores.to_string());
    let mut child = command.spawn().unwrap();
    let (mut threads, mut kibibytes) = (0, 0);
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        let field = |name| {
            let line = status.lines().find_map(|line| line.strip_prefix(name))?;
            line.split_whitespace().next()?.parse::<u32>().ok()
        };
        threads = threads.max(field("Threads:").unwrap_or(0));
        kibibytes = kibibytes.max(field("VmHWM:").unwrap_or(0));
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    assert!(child.wait().unwrap().success());
    (threads, kibibytes >> 10)
}

/// Eight small files, each of which is 32 MiB of pixels.
fn folder_of_flat_pictures() -> Folder {
    let folder = Folder::new();
    let image = Image::from_fn(size(2048, 2048), |_, _| [0.5; 3]).unwrap();
    folder.save("0.exr", &image);
    for number in 1..8 {
        folder.write(format!("{number}.exr"), folder.read("0.exr"));
    }
    folder
}

#[test]
fn a_batch_has_one_pool_and_holds_few_pictures() {
    let folder = folder_of_flat_pictures();
    let resize = "--resize 64x --exposure auto";
    let (_, alone) = peaks(&folder, &format!("convert 0.exr -o one.png {resize}"), 8);
    std::fs::remove_file(folder.join("one.png")).unwrap();
    let batch = format!("convert . -o out/{{stem}}.png {resize}");

    let (threads, mebibytes) = peaks(&folder, &batch, 8);
    // Beside the pool there are the main thread and the one that waits for a signal.
    assert_eq!(threads, 8 + 2);
    assert!(
        mebibytes < alone + 3 * 32,
        "{mebibytes} MiB, and {alone} for one"
    );

    let (_, mebibytes) = peaks(&folder, &format!("{batch} --memory-budget 1"), 8);
    assert!(
        mebibytes < alone + 32,
        "{mebibytes} MiB, and {alone} for one"
    );
    assert_eq!(peaks(&folder, &batch, 64).0, 64 + 2);
}
