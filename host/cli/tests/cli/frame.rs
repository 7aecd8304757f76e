//! What holds for every subcommand.

use crate::sandbox::{Ended, Sandbox};

#[test]
fn bad_usage_and_bad_input_exit_with_2() {
    let sandbox = Sandbox::new();
    sandbox.run("").fails(2, "Usage");
    sandbox.run("anneal").fails(2, "anneal");
    sandbox
        .run("score absent.txt petersen.txt")
        .fails(2, "absent.txt");
}

#[test]
fn a_reader_that_has_gone_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let child = Sandbox::new()
        .command("completions bash")
        .stdout(writer)
        .spawn();
    let ended = Ended::wait(child.unwrap());
    assert_eq!((ended.code, ended.stderr.as_str()), (Some(0), ""));
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Sandbox::new().run(&format!("completions {shell}")).ok();
        assert!(script.contains("maximize"), "{shell}");
    }
}
