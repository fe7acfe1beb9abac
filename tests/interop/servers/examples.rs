//! The client's own examples, as programs.

use std::process::Stdio;

use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;

use crate::command;

async fn output_of(program: &mut Command) -> String {
    let output = program.output().await.unwrap();
    assert!(output.status.success(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[tokio::test]
async fn a_client_and_a_server_share_a_contract() {
    let mut server = command("SHELF_SERVER").stdout(Stdio::piped()).spawn().unwrap();
    let advice = BufReader::new(server.stdout.take().unwrap()).lines().next_line().await.unwrap();
    let printed =
        output_of(command("SHELF_CLIENT").args(advice.unwrap().split(' ').next_back())).await;
    assert_eq!(printed, "Added Dune\nPlace 99 is empty\nBrowsed Dune\n");
}

#[tokio::test]
async fn a_server_calls_its_client() {
    let printed = output_of(&mut command("TWO_WAY")).await;
    assert_eq!(printed, "Erase 2 files? Yes.\nErased a.txt\nErased b.txt\n2 are gone\n");
}
