//! Holds `docs/tutorial.md` to this package, and does what it tells the reader to.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

const PAGE: &str = include_str!("../../../docs/tutorial.md");
const TOKEN: (&str, &str) = ("STAFF_TOKEN", "sesame");

#[test]
fn the_page_shows_these_files_whole() {
    for file in ["src/lib.rs", "settings.yaml", "src/main.rs", "tests/api.rs", "src/bin/desk.rs"] {
        let text = std::fs::read_to_string(file).unwrap();
        assert!(PAGE.contains(&format!("\n{text}```\n")), "{file}");
    }
    let dependencies = include_str!("../Cargo.toml").split("\n\n").nth(1).unwrap();
    let from_git = r#"git = "URL-OF-THIS-REPOSITORY""#;
    assert!(PAGE.contains(&dependencies.replace(r#"path = "../../rpc-method""#, from_git)));
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[cfg(unix)]
#[test]
fn each_command_prints_what_the_page_says_and_the_server_stops_cleanly() {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lending"));
    command.envs([TOKEN, ("LISTEN", "127.0.0.1:0"), ("DATABASE", ":memory:")]);
    let mut server = Server(command.stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(server.0.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let address = line.split('/').nth(2).unwrap();

    let blocks = PAGE.split("```").filter_map(|block| block.strip_prefix("console"));
    let steps: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(steps.len() >= 5);
    for step in steps {
        let (typed, expected) = step.split_once('\n').unwrap();
        let typed = typed.replace("127.0.0.1:8080", address);
        let typed = typed.replace("cargo run -q --bin desk", env!("CARGO_BIN_EXE_desk"));
        let output = Command::new("sh").args(["-c", &typed]).envs([TOKEN]).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), expected.trim(), "{output:?}");
    }

    Command::new("sh").args(["-c", &format!("kill {}", server.0.id())]).status().unwrap();
    assert!(server.0.wait().unwrap().success());
}
