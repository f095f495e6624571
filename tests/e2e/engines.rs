//! Learns the examples that run on real engines, and holds their rules to what the specifications say.
//! `tests/run` installs the engines.

use crate::support::{Project, assert_contains};
use crate::tutorial::blocks;

pub const NAMES: &[&str] = &["lua", "riscv", "wasm_float", "wasm_int"];

/// A term, its inputs, and a part of what the rules give.
type Fact<'a> = (&'a str, &'a [&'a str], &'a str);

/// Learns only the leaves of an example and the productions that the facts use, which is quick in a debug build.
fn learn_part(name: &str, facts: &[Fact]) {
    let (project, file) = (Project::example(name), format!("{name}.sem"));
    let is_kept = |line: &&str| match line.trim().split_once(' ') {
        Some((head, _)) if head.starts_with("($") => facts.iter().any(|(term, ..)| term.contains(&format!("{head} "))),
        _ => true,
    };
    project.write(&file, project.read(&file).lines().filter(is_kept).collect::<Vec<_>>().join("\n"));
    learn(&project, &file, facts);
}

#[test]
#[ignore = "takes minutes"]
fn slow_every_rule_of_each_example_is_learned_and_holds_on_fresh_samples() {
    for name in NAMES.iter().map(|name| name.replace('_', "-")) {
        let (project, file) = (Project::example(&name), format!("{name}.sem"));
        learn(&project, &file, &[]);
        project.run(&["check", &file, "--seed", "2", "--no-cache"]).expect_status(0);
    }
}

fn learn(project: &Project, file: &str, facts: &[Fact]) {
    project.run(&["synth", file, "--write", "--no-cache", "--rule-timeout", "300"]).expect_status(0);
    for (term, inputs, outputs) in facts {
        let ran = project.run(&[&["eval", file, term, "--no-run"], *inputs].concat());
        assert_contains(&format!("{term}: {}{}", ran.stdout, ran.stderr), outputs);
    }
}

#[test]
#[ignore = "needs Wasmtime"]
fn wasm_int() {
    let inputs = &["x=-7", "y=2", "p=-1", "q=64"][..];
    let facts = [
        ("($i32.div_s $x $y)", inputs, "r = 0xfffffffd\n"),
        ("($i32.rem_s $x $y)", inputs, "r = 0xffffffff\n"),
        ("($i32.div_s ($i32.const #x80000000) ($i32.const -1))", inputs, "no result"),
        ("($i32.rem_s ($i32.const #x80000000) ($i32.const -1))", inputs, "r = 0\n"),
        ("($i32.div_u $x ($i32.const 0))", inputs, "no result"),
        ("($i32.clz ($i32.const 0))", inputs, "r = 32\n"),
        ("($i32.popcnt $x)", inputs, "r = 30\n"),
        ("($i32.rotl $x ($i32.const 33))", inputs, "r = 0xfffffff3\n"),
        ("($i64.ctz $q)", inputs, "r = 6\n"),
        ("($i64.shr_u $p $q)", inputs, "r = 0xffffffffffffffff\n"),
    ];
    learn_part("wasm-int", &facts);
}

#[test]
#[ignore = "needs Wasmtime"]
fn wasm_float() {
    let (zeros, odd) = (&["x=0", "y=-0", "p=0.1", "q=0.2"][..], &["x=2.5", "y=NaN", "p=1e300", "q=-0.5"][..]);
    let facts = [
        ("($f32.min $x $y)", zeros, "r = -0.0\n"),
        ("($f32.max $y $x)", zeros, "r = 0.0\n"),
        ("($f32.eq $x $y)", zeros, "r = 1\n"),
        ("($f64.add $p $q)", zeros, "r = 0.30000000000000004\n"),
        ("($f32.min $x $y)", odd, "r = NaN\n"),
        ("($f32.ne $y $y)", odd, "r = 1\n"),
        ("($f32.nearest $x)", odd, "r = 2.0\n"),
        ("($f64.ceil $q)", odd, "r = -0.0\n"),
        ("($f32.demote_f64 $p)", odd, "r = inf\n"),
    ];
    learn_part("wasm-float", &facts);
}

/// Every register holds -2, even the array's cell for register 0.
const REGISTERS: &str = "regs=((as const (Array (_ BitVec 5) (_ BitVec 32))) #xfffffffe)";

#[test]
#[ignore = "needs Unicorn"]
fn riscv() {
    let straight = &[REGISTERS, "mem=((as const (Array (_ BitVec 32) (_ BitVec 8))) #x80)"][..];
    let jumping = &[REGISTERS, "pc=16"][..];
    let facts = [
        ("($addi 1 0 5)", straight, "regs_out = [1: 5, else 0xfffffffe]"),
        ("($addi 0 1 5)", straight, "regs_out = [all 0xfffffffe]"),
        ("($mulhu 1 2 3)", straight, "regs_out = [1: 0xfffffffc, else"),
        ("($div 1 2 0)", straight, "regs_out = [1: 0xffffffff, else"),
        ("($lh 1 0 4)", straight, "regs_out = [1: 0xffff8080, else"),
        ("($sh 0 1 4)", straight, "mem_out = [4: 0xfe, 5: 0xff, else 0x80]"),
        ("($blt 1 0 -4)", jumping, "pc_out = 8\n"),
        ("($bltu 1 0 -4)", jumping, "pc_out = 20\n"),
        ("($jalr 1 0 9)", jumping, "regs_out = [1: 20, else 0xfffffffe], pc_out = 8\n"),
    ];
    learn_part("riscv", &facts);
}

#[test]
#[ignore = "needs lua5.4"]
fn lua() {
    let inputs = &["x=-7", "y=2"][..];
    let facts = [
        ("($% $x $y)", inputs, "r = 1\n"),
        ("($% $x ($lit 0))", inputs, "no result"),
        ("($< $x $y)", inputs, "r = true\n"),
        ("($ult $x $y)", inputs, "r = false\n"),
        ("($and ($== $x $y) ($== $x ($% $x ($lit 0))))", inputs, "r = false\n"),
        ("($set_both $y ($abs $x))", inputs, "x_out = 2, y_out = 7\n"),
        ("($while ($< $x $y) ($set_x ($+ $x $y)))", inputs, "x_out = 3, y_out = 2\n"),
        ("($repeat ($set_x ($neg $x)) ($== $y $y))", inputs, "x_out = 7, y_out = 2\n"),
    ];
    learn_part("lua", &facts);
}

#[test]
#[ignore = "needs lua5.4"]
fn the_tutorial_wraps_a_command() {
    let project = Project::new();
    project.run(&["init", "--wrap", "lua5.4 -"]).expect_status(0);
    project.replace("calc.sem", "($- E E)", "($- E E) ($max E E)");
    project.write("calc.sem", project.read("calc.sem").replace("Int)", "(_ BitVec 64))"));
    project.replace("calc.py", "    },\n", &format!("{}    }},\n", blocks("python")[2]));
    project.replace("calc.py", "    cases={\"E.Sem\": Case(\"print({term})\", {\"r\": int})},\n", &blocks("python")[3]);
    learn(&project, "calc.sem", &[("($max $x $y)", &["x=-7", "y=2"], "r = 2\n")]);
}

#[test]
#[ignore = "needs Unicorn"]
fn the_tutorial_wraps_a_machine() {
    let project = Project::calc();
    project.write("cpu.sem", &blocks("lisp")[3]);
    project.write("cpu.py", &blocks("python")[4]);
    learn(&project, "cpu.sem", &[("($slt 1 2 0)", &[REGISTERS], "regs_out = [1: 1, else 0xfffffffe]")]);
    assert_contains(&project.read("cpu.sem"), "(define-fun ");
}
