//! The head of a seccomp program, which allows the calls whose arguments do not matter.
//!
//! The kernel compiles the filter anew for every case, in a time that grows with its length. So the
//! allowed calls are bits of a few words, in place of the comparison for each that `seccompiler`
//! would write.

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

const LOAD: u32 = BPF_LD | BPF_W | BPF_ABS;
const LOAD_CONSTANT: u32 = BPF_LD | BPF_IMM;
const AND: u32 = BPF_ALU | BPF_AND | BPF_K;
const SHIFT: u32 = BPF_ALU | BPF_RSH | BPF_K;
const SHIFT_BY_X: u32 = BPF_ALU | BPF_RSH | BPF_X;
/// These two copy a number to X by way of memory, because gVisor swaps `BPF_TAX` and `BPF_TXA`.
const STORE: u32 = BPF_ST;
const LOAD_X: u32 = BPF_LDX | BPF_MEM;
const JUMP: u32 = BPF_JMP | BPF_JA;
const IF_EQUAL: u32 = BPF_JMP | BPF_JEQ | BPF_K;
const IF_BIT_SET: u32 = BPF_JMP | BPF_JSET | BPF_K;
const RETURN: u32 = BPF_RET | BPF_K;

/// An `ignored` call returns 0 without being made. `checks` decides every call in neither list.
pub(super) fn program(allowed: &[c_long], ignored: &[c_long], checks: BpfProgram) -> BpfProgram {
    let mut words = BTreeMap::<u32, u32>::new();
    for &call in allowed {
        *words.entry(call as u32 / 32).or_default() |= 1 << (call % 32);
    }
    let mut program = vec![
        instruction(LOAD, ARCH),
        sock_filter { jt: 1, ..instruction(IF_EQUAL, AUDIT_ARCH) },
        instruction(RETURN, SECCOMP_RET_KILL_PROCESS),
        instruction(LOAD, NUMBER),
        instruction(AND, 31),
        instruction(STORE, 0),
        instruction(LOAD_X, 0),
        instruction(LOAD, NUMBER),
        instruction(SHIFT, 5),
    ];
    // The call's word is loaded, or else 0. Each word takes three instructions.
    for (position, (&index, &bits)) in words.iter().enumerate() {
        let later_words = (words.len() - position - 1) as u32;
        program.extend([
            sock_filter { jf: 2, ..instruction(IF_EQUAL, index) },
            instruction(LOAD_CONSTANT, bits),
            instruction(JUMP, 3 * later_words + 1),
        ]);
    }
    program.extend([instruction(LOAD_CONSTANT, 0), instruction(SHIFT_BY_X, 0)]);
    program.extend(return_if(IF_BIT_SET, 1, SECCOMP_RET_ALLOW));
    program.extend(return_for_each(ignored, SECCOMP_RET_ERRNO));
    program.extend(checks);
    program
}

/// Has `program` kill the process wherever it would return `refusal` for one of the `calls`.
pub(super) fn kill_instead_of(program: &mut BpfProgram, refusal: u32, calls: &[c_long]) {
    let end = program.len();
    for (position, step) in program.iter_mut().enumerate() {
        if *step == instruction(RETURN, refusal) {
            *step = instruction(JUMP, (end - position - 1) as u32);
        }
    }
    program.extend(return_for_each(calls, SECCOMP_RET_KILL_PROCESS));
    program.push(instruction(RETURN, refusal));
}

/// A whole program that passes `calls` to a listener, and leaves every other call to other filters.
pub(super) fn notifying(calls: &[c_long]) -> BpfProgram {
    let mut program = return_for_each(calls, SECCOMP_RET_USER_NOTIF);
    program.push(instruction(RETURN, SECCOMP_RET_ALLOW));
    program
}

/// Packs each instruction into a `u64` that has the layout of `sock_filter`.
pub(super) fn as_numbers(program: &[sock_filter]) -> Vec<u64> {
    let number = |&sock_filter { code, jt, jf, k }: &sock_filter| {
        u64::from(code) | u64::from(jt) << 16 | u64::from(jf) << 24 | u64::from(k) << 32
    };
    program.iter().map(number).collect()
}

fn return_for_each(calls: &[c_long], action: u32) -> BpfProgram {
    let tests = calls.iter().flat_map(|&call| return_if(IF_EQUAL, call as u32, action));
    [instruction(LOAD, NUMBER)].into_iter().chain(tests).collect()
}

fn return_if(test: u32, value: u32, action: u32) -> [sock_filter; 2] {
    [sock_filter { jf: 1, ..instruction(test, value) }, instruction(RETURN, action)]
}

fn instruction(code: u32, k: u32) -> sock_filter {
    sock_filter { code: code as u16, jt: 0, jf: 0, k }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHECKED: u32 = 1;

    fn run(program: &[sock_filter], arch: u32, number: u32) -> u32 {
        let (mut at, mut a, mut x, mut memory) = (0, 0, 0, 0);
        loop {
            let sock_filter { code, jt, jf, k } = program[at];
            let branch = |is_true| usize::from(if is_true { jt } else { jf });
            at += 1;
            match u32::from(code) {
                RETURN => return k,
                LOAD => a = if k == ARCH { arch } else { number },
                LOAD_CONSTANT => a = k,
                AND => a &= k,
                SHIFT => a >>= k,
                SHIFT_BY_X => a >>= x,
                STORE => memory = a,
                LOAD_X => x = memory,
                JUMP => at += k as usize,
                IF_EQUAL => at += branch(a == k),
                IF_BIT_SET => at += branch(a & k != 0),
                other => panic!("unknown instruction {other}"),
            }
        }
    }

    #[test]
    fn every_number_gets_the_action_of_its_list() {
        let allowed: Vec<_> = (0..150).filter(|n| n % 7 < 3).chain([447]).collect();
        let program = program(&allowed, &[4], vec![instruction(RETURN, CHECKED)]);
        for number in (0..600).chain([0x4000_0000, 0x4000_0001, u32::MAX]) {
            let expected = match c_long::from(number) {
                number if allowed.contains(&number) => SECCOMP_RET_ALLOW,
                4 => SECCOMP_RET_ERRNO,
                _ => CHECKED,
            };
            assert_eq!(run(&program, AUDIT_ARCH, number), expected, "{number}");
        }
        assert_eq!(run(&program, 0x4000_0003, 0), SECCOMP_RET_KILL_PROCESS);
    }

    #[test]
    fn only_a_call_that_was_refused_becomes_fatal() {
        let mut program = program(&[1, 2], &[3], vec![instruction(RETURN, CHECKED)]);
        kill_instead_of(&mut program, CHECKED, &[2, 3, 4]);
        let actions = [1, 2, 3, 4, 5].map(|number| run(&program, AUDIT_ARCH, number));
        let (allow, kill) = (SECCOMP_RET_ALLOW, SECCOMP_RET_KILL_PROCESS);
        assert_eq!(actions, [allow, allow, SECCOMP_RET_ERRNO, kill, CHECKED]);
    }
}
