//! What one student waits for, and what one case costs.

use std::fs;

use anyhow::Result;

use crate::measure::{self, Table, Target, medians, peak_memory_mb, seconds};
use crate::peer;
use crate::setting::Setting;

const ROUNDS: usize = 15;
/// The cost of a case is found from the difference that this many more of them make.
const MORE_CASES: usize = 300;
const SIGNATURE: &str = "fn travel(directions: &str, start: (i64, i64)) -> (i64, i64)";

pub fn changed(setting: &Setting, table: &mut Table) -> Result<()> {
    let ours = setting.path("ours");
    let theirs = setting.path("theirs");
    let [changed, cold, incremental, floor] = medians(ROUNDS, |round| {
        setting.peer.write_crate(&ours, 2 * round)?;
        setting.peer.write_with_tests(&theirs, 2 * round + 1)?;
        let _ = fs::remove_dir_all(theirs.join("target"));
        measure::settle()?;
        let cold = seconds(&mut peer::cargo_test(&theirs))?;
        setting.peer.write_crate(&theirs, 2 * round)?;
        let incremental = seconds(&mut peer::cargo_test(&theirs))?;
        measure::settle()?;
        let floor = seconds(&mut peer::type_check(&theirs)?)?;
        Ok([seconds(&mut setting.mark(&setting.written_spec, &ours))?, cold, incremental, floor])
    })?;
    let what = "One changed crate, against";
    table.ratio(&format!("{what} a cold `cargo test`"), cold, changed, Target::AtLeast(4.1));
    let against = format!("{what} an incremental `cargo test`");
    table.ratio(&against, incremental, changed, Target::AtLeast(1.0));
    table.floor(changed, floor);
    Ok(())
}

/// All the cases are one function's, so they run one after another, and so do nextest's.
pub fn cases(setting: &Setting, table: &mut Table) -> Result<()> {
    let reference = setting.whole_spec.with_file_name("../reference/primer");
    let spec = |name: &str, cases: usize, keys: &str| -> Result<_> {
        let cases = "{ args = ['', [1, 2]], expect = [1, 2] },\n".repeat(cases);
        let function =
            format!("[[function]]\nsignature = '{SIGNATURE}'\ncases = [{cases}]\n{keys}");
        fs::write(setting.path(name), format!("reference = {reference:?}\n{function}"))?;
        Ok(setting.path(name))
    };
    let project = |name: &str, tests: usize| -> Result<_> {
        let check = "assert_eq!(primer::travel(\"\", (1, 2)), (1, 2));";
        let tests = (0..tests).map(|number| format!("#[test] fn case_{number}() {{ {check} }}\n"));
        setting.peer.write_crate(&setting.path(name), 0)?;
        fs::create_dir_all(setting.path(name).join("tests"))?;
        fs::write(setting.path(name).join("tests/cases.rs"), tests.collect::<String>())?;
        Ok(setting.path(name))
    };
    let one_test = project("one-test", 1)?;
    let more_tests = project("more-tests", 1 + MORE_CASES)?;
    let one_case = spec("one.toml", 1, "")?;
    let more_cases = spec("more.toml", 1 + MORE_CASES, "")?;
    // The cost of random inputs includes loading the reference and working out its answers.
    let with_random = spec("random.toml", 1, "random = 1000")?;
    let [case, random, test] = medians(ROUNDS, |_| {
        let mark = |spec| seconds(&mut setting.mark(spec, &setting.sample));
        let nextest = |folder| seconds(&mut peer::nextest(folder));
        let alone = mark(&one_case)?;
        Ok([
            (mark(&more_cases)? - alone) / MORE_CASES as f64,
            mark(&with_random)? - alone,
            (nextest(&more_tests)? - nextest(&one_test)?) / MORE_CASES as f64,
        ])
    })?;
    table.ratio("One case, against one test under nextest", test, case, Target::AtLeast(5.0));
    let unit = format!(" ({:.0} ms)", random * 1000.0);
    let what = "What 1,000 random inputs cost, in written cases";
    table.figure(what, random / case, &unit, Target::AtMost(25.0));

    let very_many = spec("many.toml", 10_000, "")?;
    let (_, memory) = peak_memory_mb(&mut setting.mark(&very_many, &setting.sample))?;
    table.figure("The harness's memory, with 10,000 cases", memory, " MB", Target::AtMost(50.0));
    Ok(())
}
