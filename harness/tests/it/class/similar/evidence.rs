//! What counts as a match, and what does not.

use super::disguise::{DISGUISES, Dice, items};
use super::samples::{self, Extremes, bundled};
use super::{function, matches, scored_pairs, similar, solution};
use crate::class::lab;
use crate::support::*;

#[test]
fn every_disguise_scores_high_and_outranks_every_unrelated_pair() {
    let spec = bundled("specs/primer.toml");
    for (seed, (disguise, words)) in DISGUISES.into_iter().enumerate() {
        let course = Course::empty();
        let copies = samples::write_class(&course.path("class"), disguise, seed).unwrap();
        course.run(&["similar", spec.to_str().unwrap(), "class", "--out=out", "--top=0"]).exits(0);
        let found = Extremes::of(&scored_pairs(&course), copies);
        assert!(found.lowest_copy >= 0.8 && found.highest_unrelated < 0.5, "{words}: {found:?}");
    }
}

#[test]
fn many_copies_of_one_short_solution_do_not_hide_it() {
    let course = lab("", &[]);
    let mut dice = Dice::new(1);
    for (number, solution) in samples::solutions().unwrap().iter().enumerate() {
        let is_kept =
            |item: &String| item.contains("fn travel") || item.contains("fn longest_word");
        let source: String = items(solution).into_iter().filter(is_kept).collect();
        if number == 0 {
            for (disguise, _) in &DISGUISES[..7] {
                let folder = course.path(&format!("class/copy-{disguise:?}"));
                samples::write_submission(&folder, &disguise.apply(&source, &mut dice)).unwrap();
            }
        }
        course.write(&format!("class/{number}.rs"), source);
    }
    similar(&course, &[]).exits(0);
    let pairs = scored_pairs(&course);
    let is_found =
        |(a, b, score): &&(String, String, f64)| a == "0" && b.starts_with("copy") && *score >= 0.8;
    assert_eq!(pairs.iter().filter(is_found).count(), 7, "{pairs:?}");
}

#[test]
fn any_text_is_compared_and_matches_its_twin() {
    let words = [
        "fn f()",
        "{",
        "}",
        "(",
        ")",
        "let mut a =",
        "a",
        "+=",
        "1",
        ";",
        "if false",
        "else",
        "\"",
        "r#\"",
        "/*",
        "*/",
        "//",
        "\n",
        "é",
        "'",
        "m!",
        "#[a]",
        "impl A for B",
        "return",
        "..",
        "::",
    ];
    let course = lab("", &[]);
    let mut dice = Dice::new(1);
    for number in 0..60 {
        let noise = (0..60).map(|_| *dice.pick(&words)).collect::<Vec<_>>().join(" ");
        for twin in ["a", "b"] {
            course.write(&format!("class/{number}-{twin}.rs"), solution(number) + &noise);
        }
    }
    similar(&course, &["--top=60"]).exits(0);
    let found = Extremes::of(&scored_pairs(&course), 60);
    assert!(found.lowest_copy == 1.0 && found.highest_unrelated < 0.5, "{found:?}");
}

#[test]
fn padding_on_both_sides_does_not_lower_a_score() {
    let padded = |seed| solution(1) + &function("unused", seed) + &function("idle", seed + 2);
    let course = lab("", &[("a.rs", &padded(2)), ("b.rs", &padded(3))]);
    similar(&course, &[]).exits(0);
    assert_eq!(scored_pairs(&course), [("a".into(), "b".into(), 1.0)]);
}

#[test]
fn a_copy_is_seen_even_if_nothing_uses_it() {
    let unused = solution(1).replace("    sum\n}", "    todo!()\n}");
    let unclosed = format!("/* never closed\n{}", solution(2));
    let files =
        [("a.rs", solution(1)), ("b.rs", unused), ("c.rs", solution(2)), ("d.rs", unclosed)];
    let course = lab("", &files.each_ref().map(|(name, text)| (*name, text.as_str())));
    similar(&course, &[]).exits(0);
    assert_eq!(matches(&course), ["a|b", "c|d"]);
    // Each of the four sides shows all twenty statements of its function.
    assert_eq!(course.read("out/similarity.html").matches(" + n % ").count(), 80);
}

#[test]
fn the_starter_and_given_files_count_for_nothing() {
    let starter = function("provided", 1) + "pub fn double(n: i64) -> i64 { todo!() }\n";
    let course = lab("starter = 'starter'\ngiven = ['src/given.rs']", &[]);
    course.write("starter/src/lib.rs", &starter).write("starter/src/given.rs", function("g", 2));
    for name in ["untouched", "also-untouched"] {
        course.write(&format!("class/{name}/src/lib.rs"), &starter);
        course.write(&format!("class/{name}/src/given.rs"), function("changed", 3));
    }
    for (name, seed) in [("own", 4), ("copy", 4), ("other", 5)] {
        course
            .write(&format!("class/{name}/src/lib.rs"), function("provided", 1) + &solution(seed));
    }
    similar(&course, &[]).exits(0);
    assert_eq!(scored_pairs(&course), [("copy".into(), "own".into(), 1.0)]);
}

#[test]
fn the_specs_own_types_and_signatures_count_for_nothing() {
    let kinds = ["u8", "Vec<String>", "Option<i64>", "(f64, bool)", "Vec<Vec<char>>", "[u32; 4]"];
    let fields = (0..18).map(|at| format!("f{at}: {},", kinds[at * (1 + at / 6) % 6]));
    let fields: String = fields.collect();
    let types = format!("struct Wide {{ {fields} }}");
    let signature = format!("fn f({fields})");
    let source = format!("pub {types}\npub {signature} {{ todo!() }}");
    let course = lab(&format!("types = '{types}'"), &[("a.rs", &source), ("b.rs", &source)]);
    assert_has(similar(&course, &[]).exits(0).stdout, &["No two submissions share enough"]);
}

#[test]
fn two_natural_short_answers_are_no_match() {
    let answer = "pub fn double(n: i64) -> i64 {
        let mut total = 0;
        for _ in 0..2 { total += n.checked_mul(1).unwrap_or(0); }
        total
    }";
    let course = lab("", &[("a.rs", answer), ("b.rs", answer)]);
    similar(&course, &[]).exits(0);
    assert_eq!(scored_pairs(&course), []);
}

#[test]
fn what_most_of_the_class_shares_counts_for_little() {
    let course = lab("", &[]);
    let lecture: String = (100..103).map(|seed| function("main", seed)).collect();
    for student in 0..12 {
        course.write(&format!("class/s{student}.rs"), solution(student.max(1)) + &lecture);
    }
    similar(&course, &[]).exits(0);
    assert_eq!(matches(&course), ["s0|s1"]);
    assert_has(course.read("out/similarity.html"), &["<mark class=\"common\" data-passage"]);
}

#[test]
fn half_a_class_of_copies_is_one_cluster_that_hides_no_other_pair() {
    let course = lab("", &[]);
    for student in 0..40 {
        course.write(&format!("class/copy-{student:02}.rs"), solution(100));
        course.write(&format!("class/own-{student:02}.rs"), solution(student.max(1)));
    }
    let ran = similar(&course, &["--top=4"]).exits(0);
    assert_has(ran.stdout, &["in a cluster of 40", "own-00 and own-01", "against only one"]);
    assert_eq!(matches(&course).len(), 40);
    let page = course.read("out/similarity.html");
    assert_has(&page, &["Cluster 1: 40 submissions", "shows 4 pairs and leaves out 36", "own-01"]);
    assert_eq!(page.matches("<details").count(), 4);
}

#[test]
fn a_solution_that_half_the_class_edited_a_little_is_a_cluster() {
    let course = lab("", &[]);
    for number in 0..30 {
        let edited = solution(0).replace("    sum\n}", &format!("    sum + {number}\n}}"));
        course.write(&format!("class/copy-{number}.rs"), edited);
        course.write(&format!("class/own-{number}.rs"), solution(number + 1));
    }
    assert_has(similar(&course, &[]).exits(0), &["in a cluster of 30"]);
}

#[test]
fn a_suite_counts_for_nothing() {
    let course = lab("[[suite]]\nfile = 'tests/public.rs'", &[]);
    let suite = format!("#[test] fn t() {{ check(1); }}\n{}", function("check", 1));
    course.write("tests/public.rs", &suite);
    for (name, seed) in [("a", 2), ("b", 3)] {
        course.write(&format!("class/{name}/src/lib.rs"), solution(seed));
        course.write(&format!("class/{name}/tests/public.rs"), &suite);
    }
    similar(&course, &[]).exits(0);
    assert_eq!(scored_pairs(&course), []);
}

#[test]
fn one_copied_file_ranks_first_by_its_passage_though_not_by_its_score() {
    let course = lab("", &[]);
    let copied: String = (0..3).map(|part| function(&format!("part{part}"), 90 + part)).collect();
    for (folder, seed) in [("1", 100), ("2", 200)] {
        let rest = (0..6).map(|part| function(&format!("step{part}"), seed + part));
        let files = [("lib.rs", rest.collect()), ("parser.rs", copied.clone())];
        samples::write_submission(&course.path(&format!("class/{folder}")), &files).unwrap();
    }
    for (folder, seed) in
        [("3", 1), ("4", 1), ("5", 2), ("6", 2), ("7", 3), ("8", 3), ("9", 4), ("10", 4)]
    {
        course.write(&format!("class/{folder}.rs"), solution(seed));
    }
    course.write("roster.csv", "name,id\nOna Birch,1\nPim Cedar,2");
    let ran = similar(&course, &["--roster=roster.csv", "--top=4"]).exits(0);
    let (first, _, score) = &scored_pairs(&course)[4];
    assert!(first == "Ona Birch" && *score < 0.5, "{ran}");
    let longest = ran.stdout.lines().skip_while(|line| !line.contains("longest shared")).nth(1);
    assert_has(longest.unwrap(), &["Ona Birch and Pim Cedar"]);
    assert_has(course.read("out/similarity.csv"), &[",1,2\r\n"]);
    assert_has(
        course.read("out/similarity.html"),
        &["href=\"#pair-5\"", "src/parser.rs, lines 2 to 71", "handed in as <bdi>1<"],
    );
}
