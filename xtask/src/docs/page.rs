//! Finding the examples in a page of Markdown, and matching their output.

use anyhow::{Result, bail};

const SCRIPT: &str = "page.py";

#[derive(Debug, PartialEq)]
pub enum Step {
    Save {
        name: String,
        contents: String,
    },
    Run {
        command: String,
        expected: Vec<String>,
    },
}

/// What a page asks for, each with its line number.
pub fn steps(page: &str) -> Result<Vec<(usize, Step)>> {
    let (mut steps, mut script, mut script_line) = (Vec::new(), String::new(), None);
    let mut lines = (1..).zip(page.lines());
    while let Some((number, line)) = lines.next() {
        let Some((indent, info)) = line.split_once("```").filter(|(a, _)| a.trim().is_empty())
        else {
            continue;
        };
        let body: Vec<_> = (lines.by_ref())
            .take_while(|(_, line)| line.trim() != "```")
            .map(|(number, line)| (number, line.strip_prefix(indent).unwrap_or(line)))
            .collect();
        let contents: String = body.iter().flat_map(|(_, line)| [line, "\n"]).collect();
        if let Some((_, name)) = info.split_once("file=") {
            let name = name.trim().to_owned();
            steps.push((number, Step::Save { name, contents }));
        } else if info == "console" {
            steps.extend(commands(&body)?);
        } else if info == "python" {
            script += &contents;
            script_line.get_or_insert(number);
        }
    }
    if let Some(number) = script_line {
        let (name, command) = (SCRIPT.to_owned(), format!("python {SCRIPT}"));
        steps.push((
            number,
            Step::Save {
                name,
                contents: script,
            },
        ));
        steps.push((
            number,
            Step::Run {
                command,
                expected: Vec::new(),
            },
        ));
    }
    Ok(steps)
}

fn commands(body: &[(usize, &str)]) -> Result<Vec<(usize, Step)>> {
    let mut steps = Vec::new();
    for &(number, line) in body {
        match (line.strip_prefix("$ "), steps.last_mut()) {
            (Some(command), _) => {
                let (command, expected) = (command.to_owned(), Vec::new());
                steps.push((number, Step::Run { command, expected }));
            }
            (None, Some((_, Step::Run { command, .. }))) if command.ends_with('\\') => {
                *command += &format!("\n{line}");
            }
            _ if ["", "..."].contains(&line.trim()) => {}
            (None, Some((_, Step::Run { expected, .. }))) => expected.push(line.to_owned()),
            _ => bail!("line {number}: a console block must start with `$ `"),
        }
    }
    Ok(steps)
}

/// The first of the `expected` lines that `output` lacks after the ones before it.
pub fn first_missing<'a>(expected: &'a [String], output: &str) -> Option<&'a String> {
    let mut lines = output.lines();
    (expected.iter()).find(|pattern| !lines.any(|line| matches(pattern.trim(), line.trim())))
}

fn matches(pattern: &str, line: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once("...") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|rest| {
        (0..=rest.len())
            .filter_map(|skip| rest.get(skip..))
            .any(|tail| matches(pattern, tail))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_console_python_and_file_blocks_count() {
        let page =
            "```sh\n$ no\n```\n```text file=a\n1\n```\n  ```console\n  $ cat \\\n  a\n  1\n  ```\n";
        let (name, contents) = ("a".into(), "1\n".into());
        let (command, expected) = ("cat \\\na".into(), vec!["1".into()]);
        let found = [
            (4, Step::Save { name, contents }),
            (8, Step::Run { command, expected }),
        ];
        assert_eq!(steps(page).unwrap(), found);
        assert_eq!(
            steps("```python\nx\n```\n```python\ny\n```").unwrap().len(),
            2
        );
        assert!(steps("```console\nlqa solve\n```").is_err());
    }

    #[test]
    fn output_must_hold_the_whole_lines_in_order() {
        let expected = ["cut 12".to_owned(), "took ... s".to_owned()];
        let missing = |output| first_missing(&expected, output).map(String::as_str);
        assert_eq!(missing("read\ncut 12\nmore\ntook 0.5 s\n"), None);
        assert_eq!(missing("cut 120\ntook 1 s"), Some("cut 12"));
        assert_eq!(missing("took 1 s\ncut 12"), Some("took ... s"));
        assert_eq!(missing("cut 12\ntook 1 ms"), Some("took ... s"));
    }
}
