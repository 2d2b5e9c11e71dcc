//! An output appears whole or not at all, and harms nothing else.

use std::io::Read;
use std::process::Stdio;

use crate::common::*;
use crate::program::*;

const MODEL: &str = "slice examples/data/mirror-test.stl";

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    let model = std::fs::read(sample("mirror-test.stl")).unwrap();
    folder.write("model.zip", &model);
    folder.write("shape.png", "POLYGON ((0 0, 1 0, 1 1))");
    for line in [
        format!("slice model.zip {SMALL_PLATE} -o ./model.zip"),
        format!("slice model.zip {SMALL_PLATE} -o x.goo --report model.zip"),
        "render shape.png -o shape.png".to_owned(),
    ] {
        assert_refused(
            command(&folder, &line).output().unwrap(),
            2,
            "overwrite an input",
        );
    }
    assert!(folder.read("model.zip") == model);
}

#[test]
fn a_folder_loses_its_stale_layers_and_nothing_else() {
    let folder = Folder::new();
    succeeds(
        &folder,
        &format!("{MODEL} {SMALL_PLATE} --layer-height 0.5 -o deep/out/"),
    );
    for name in ["notes.txt", "7.png", "000009.png"] {
        folder.write(&format!("deep/out/{name}"), "mine");
    }
    for piece in ["0..1", "1..3"] {
        succeeds(
            &folder,
            &format!("{MODEL} {SMALL_PLATE} --layer-height 1 --layers {piece} -o deep/out"),
        );
    }
    assert_eq!(
        folder.names("deep/out"),
        [
            "00000.png",
            "000009.png",
            "00001.png",
            "00002.png",
            "7.png",
            "notes.txt"
        ]
    );
}

#[test]
fn extracting_takes_no_name_from_the_archive() {
    let folder = Folder::new();
    let layer = succeeds(&folder, "render examples/data/plate.wkt --width 9 -o -");
    folder.write(
        "x.sl1",
        zipped(&[
            ("config.ini", b"jobDir = ../escaped\nnumFast = 1"),
            ("../escaped00000.png", &layer),
        ]),
    );
    succeeds(&folder, "inspect x.sl1 --extract out");
    assert_eq!(
        [folder.names(""), folder.names("out")].concat(),
        ["out", "x.sl1", "00000.png"]
    );
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut child = command(&Folder::new(), "")
        .args([
            "render",
            &sample("plate.wkt"),
            "--width",
            "20000",
            "--format",
            "pgm",
            "-o",
            "-",
        ])
        .current_dir(sample(""))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 2])
        .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), vec![]));
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::process::Command;

    use super::*;

    /// The binary under a shell's limits.
    #[test]
    fn a_full_disk_leaves_the_older_file_and_no_other() {
        let folder = Folder::new();
        let slice = format!("{MODEL} --printer elegoo-saturn-4");
        for (line, name) in [
            (&*slice, "x.goo"),
            (&slice, "x.zip"),
            (&slice, "x.sl1"),
            ("render examples/data/plate.wkt --width 9000", "x.tif"),
        ] {
            folder.write(name, "old");
            let output = limited(
                &folder,
                "trap '' XFSZ; ulimit -f 20",
                &format!("{line} -o {name}"),
            );
            assert_eq!(
                String::from_utf8_lossy(&output.stderr).lines().count(),
                1,
                "{output:?}"
            );
            assert_refused(output, 1, name);
            assert_eq!(folder.read(name), b"old");
        }
        assert_refused(
            limited(
                &folder,
                "trap '' XFSZ; ulimit -f 20",
                &format!("{slice} -o layers/"),
            ),
            1,
            "layers",
        );
        assert_eq!(folder.names(""), ["x.goo", "x.sl1", "x.tif", "x.zip"]);
    }

    #[test]
    fn a_read_only_folder_is_an_error() {
        let folder = Folder::new();
        folder.write("shape.wkt", "POLYGON ((0 0, 1 0, 1 1))");
        // A copy made by another process: one written here could still be open in a forked test.
        assert!(
            Command::new("cp")
                .arg(BINARY)
                .arg(folder.path("boolmask"))
                .status()
                .unwrap()
                .success()
        );
        let set_mode = |mode| {
            std::fs::set_permissions(folder.path(""), std::fs::Permissions::from_mode(mode))
                .unwrap()
        };
        set_mode(0o555);
        let mut command = Command::new(folder.path("boolmask"));
        if folder.path("").metadata().unwrap().uid() == 0 {
            command.uid(65_534);
        }
        let output = command
            .args(["render", "shape.wkt", "-o", "x.png"])
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        set_mode(0o755);
        assert_refused(output, 1, "x.png: Permission denied");
    }

    #[test]
    fn an_interrupt_leaves_the_older_file_and_no_other() {
        for name in ["x.goo", "layers/"] {
            let folder = Folder::new();
            folder.write("x.goo", "old");
            let mut child = command(
                &folder,
                &format!("{MODEL} --printer elegoo-saturn-4 --aa 16 --backend reference -o {name}"),
            )
            .spawn()
            .unwrap();
            while folder.names("").len() < 2 && child.try_wait().unwrap().is_none() {
                std::thread::sleep(std::time::Duration::from_millis(5));
            }
            assert!(
                Command::new("sh")
                    .args(["-c", &format!("kill -INT {}", child.id())])
                    .status()
                    .unwrap()
                    .success()
            );
            assert_eq!(
                (
                    child.wait().unwrap().code(),
                    folder.names(""),
                    folder.read("x.goo")
                ),
                (Some(130), vec!["x.goo".to_owned()], b"old".to_vec())
            );
        }
    }

    #[test]
    fn a_link_is_written_through_and_a_pipe_is_not_replaced() {
        let folder = Folder::new();
        std::os::unix::fs::symlink(folder.write("real.png", "old"), folder.path("link.png"))
            .unwrap();
        succeeds(&folder, "render examples/data/plate.wkt -o link.png");
        assert!(
            folder.path("link.png").is_symlink() && folder.read("real.png").starts_with(b"\x89PNG")
        );
        assert_refused(
            limited(
                &folder,
                "mkfifo pipe.png",
                "render examples/data/plate.wkt -o pipe.png",
            ),
            1,
            "device",
        );
    }
}
