//! The head of a seccomp program: a binary search on the number of the call.
//!
//! When a filter is installed, the kernel runs it once for every call that exists. With the
//! chain of comparisons that `seccompiler` writes, that was a fifth of the cost of a case.

use std::collections::BTreeMap;

use libc::*;
use seccompiler::{BpfProgram, sock_filter};

#[cfg(target_arch = "x86_64")]
const AUDIT_ARCH: u32 = 0xc000_003e;
#[cfg(target_arch = "aarch64")]
const AUDIT_ARCH: u32 = 0xc000_00b7;

/// Offsets in the kernel's `seccomp_data`.
const NUMBER: u32 = 0;
const ARCH: u32 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Allow,
    /// The call's arguments decide.
    Check,
    /// The call returns 0 without being made.
    Ignore,
    Refuse,
}

/// Gives each call its action, and refuses a call that has none. `checks` tests the arguments.
pub(super) fn program(actions: &BTreeMap<c_long, Action>, checks: BpfProgram) -> BpfProgram {
    let action = |number| actions.get(&number).copied().unwrap_or(Action::Refuse);
    let edges = [0].into_iter().chain(actions.keys().flat_map(|&number| [number, number + 1]));
    let mut runs = Vec::from_iter(edges.map(|number| (number as u32, action(number))));
    runs.dedup_by_key(|(_, action)| *action);
    let mut program = vec![
        instruction(BPF_LD | BPF_W | BPF_ABS, ARCH, 0),
        instruction(BPF_JMP | BPF_JEQ | BPF_K, AUDIT_ARCH, 1),
        instruction(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS, 0),
        instruction(BPF_LD | BPF_W | BPF_ABS, NUMBER, 0),
    ];
    search(&runs, 0, &mut program);
    program.extend(checks);
    program
}

/// A whole program that passes `calls` to a listener, and leaves every other call to other filters.
pub(super) fn notifying(calls: &[c_long]) -> BpfProgram {
    let mut program = vec![instruction(BPF_LD | BPF_W | BPF_ABS, NUMBER, 0)];
    for (position, &call) in calls.iter().enumerate() {
        let skipped = (calls.len() - position) as u8;
        program.push(instruction(BPF_JMP | BPF_JEQ | BPF_K, call as u32, skipped));
    }
    program.push(instruction(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0));
    program.push(instruction(BPF_RET | BPF_K, SECCOMP_RET_USER_NOTIF, 0));
    program
}

/// A run is a range of numbers with one action, and ends where the next run starts. `beyond` is how
/// many instructions lie between this part of the search and the checks.
fn search(runs: &[(u32, Action)], beyond: u32, program: &mut BpfProgram) {
    let length = |runs: &[_]| 2 * runs.len() - 1;
    match runs {
        [(_, Action::Allow)] => program.push(instruction(BPF_RET | BPF_K, SECCOMP_RET_ALLOW, 0)),
        [(_, Action::Check)] => program.push(instruction(BPF_JMP | BPF_JA, beyond, 0)),
        [(_, Action::Ignore)] => program.push(instruction(BPF_RET | BPF_K, SECCOMP_RET_ERRNO, 0)),
        [_] => program.push(instruction(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS as u32, 0)),
        _ => {
            let (low, high) = runs.split_at(runs.len() / 2);
            let skipped =
                u8::try_from(length(low)).expect("the lists have too many runs for one jump");
            program.push(instruction(BPF_JMP | BPF_JGE | BPF_K, high[0].0, skipped));
            search(low, beyond + length(high) as u32, program);
            search(high, beyond, program);
        }
    }
}

fn instruction(code: u32, k: u32, skipped_if_true: u8) -> sock_filter {
    sock_filter { code: code as u16, jt: skipped_if_true, jf: 0, k }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHECKED: u32 = 1;

    fn run(program: &[sock_filter], arch: u32, number: u32) -> u32 {
        let (mut at, mut loaded) = (0, 0);
        loop {
            let sock_filter { code, jt, k, .. } = program[at];
            at += 1;
            match u32::from(code) {
                BPF_RET => return k,
                BPF_ABS => loaded = if k == ARCH { arch } else { number },
                BPF_JMP => at += k as usize,
                code if code == BPF_JMP | BPF_JEQ => {
                    at += usize::from(jt) * usize::from(loaded == k);
                }
                _ => at += usize::from(jt) * usize::from(loaded >= k),
            }
        }
    }

    #[test]
    fn every_number_gets_the_action_of_its_list() {
        let allowed = Vec::from_iter((0..150).filter(|n| n % 7 < 3));
        let checked = [3, 20, 400];
        let mut actions = BTreeMap::from_iter(allowed.iter().map(|&call| (call, Action::Allow)));
        actions.extend(checked.map(|call| (call, Action::Check)));
        actions.insert(4, Action::Ignore);
        let program = program(&actions, vec![instruction(BPF_RET, CHECKED, 0)]);
        for number in (0..600).chain([0x4000_0000, u32::MAX]) {
            let expected = match c_long::from(number) {
                number if allowed.contains(&number) => SECCOMP_RET_ALLOW,
                number if checked.contains(&number) => CHECKED,
                4 => SECCOMP_RET_ERRNO,
                _ => SECCOMP_RET_ERRNO | ENOSYS as u32,
            };
            assert_eq!(run(&program, AUDIT_ARCH, number), expected, "{number}");
        }
        assert_eq!(run(&program, 0x4000_0003, 0), SECCOMP_RET_KILL_PROCESS);
    }
}
