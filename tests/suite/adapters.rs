//! `adapters`, and choosing one.

use crate::support::*;

fn first_name(folder: &Folder) -> String {
    let adapters = folder.succeed("adapters --json").json();
    adapters[0]["name"].as_str().unwrap().to_owned()
}

#[test]
fn the_check_reports_every_pass_of_each_adapter() {
    let adapters = Folder::new().succeed("adapters --check --json").json();
    let checks = adapters[0]["checks"].as_array().unwrap();
    for pass in ["tone: aces2", "halve", "resample", "shade_picture: marks"] {
        let is_named = |check: &&serde_json::Value| check["name"].as_str().unwrap().contains(pass);
        let check = checks.iter().find(is_named).unwrap();
        assert_eq!(check["passed"], true);
        assert!(check["worst"].as_f64().unwrap() <= 1.0);
    }
}

#[test]
fn an_adapter_is_chosen_by_any_part_of_its_name() {
    let folder = Folder::with_picture(16, 8);
    let name = first_name(&folder);
    let part = name.split(' ').next().unwrap()[1..].to_uppercase();
    folder.succeed(&format!(
        "convert in.hdr -o a.png --backend gpu --adapter {part}"
    ));

    // The flag wins over the variable.
    let mut command = folder.command("hdrvis", &format!("adapters --adapter {part}"));
    let outcome = Outcome::from(
        command
            .env("WGPU_ADAPTER_NAME", "nonesuch")
            .output()
            .unwrap(),
    );
    assert!(outcome.text().contains(&name));
}

#[test]
fn an_unknown_adapter_fails_and_the_others_are_listed() {
    let folder = Folder::with_picture(16, 8);
    let name = first_name(&folder);
    check_each(["convert in.hdr -o a.png", "adapters", "view"], |command| {
        let outcome = folder.run(&format!("{command} --adapter nonesuch"));
        outcome.expect(1, &["nonesuch", &name]);
    });
    let mut command = folder.command("hdrvis", "convert in.hdr -o a.png --backend gpu");
    let outcome = Outcome::from(
        command
            .env("WGPU_ADAPTER_NAME", "nonesuch")
            .output()
            .unwrap(),
    );
    outcome.expect(1, &["nonesuch", &name]);
}
