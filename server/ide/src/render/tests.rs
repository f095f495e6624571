use insta::assert_snapshot;
use semlens_language::{Answer, Language, Query, RelationId, RuleId, Value, read, read_term};

use super::*;

const LANGUAGE: &str = r"
(declare-term-types ((S 0) (E 0))
  ((($skip) ($inc) ($set E) ($seq S S) ($if E S S) ($while E S) ($do S E) ($try S) ($late E S) ($move))
   (($lit Int) ($- E E) ($/ E E) ($pick E E E) ($let E E) ($square E) ($fail) ($second E E) ($twice E))))
(define-funs-rec
  ((S.Sem ((t S) (x Int) (y Int) (rx Int) (ry Int)) Bool) (E.Sem ((t E) (x Int) (y Int) (r Int)) Bool))
  ((! (match t (
     ($skip (and (= rx x) (= ry y)))
     ($inc (and (= rx x) (= ry (+ y 1))))
     (($set e) (exists ((v Int)) (and (E.Sem e x y v) (= rx v) (= ry y))))
     (($seq s u) (exists ((i Int) (j Int)) (and (S.Sem s x y i j) (S.Sem u i j rx ry))))
     (($if e s u)
       (exists ((v Int)) (and (E.Sem e x y v) (not (< 0 v)) (S.Sem u x y rx ry)))
       (exists ((v Int)) (and (E.Sem e x y v) (< 0 v) (S.Sem s x y rx ry))))
     (($while e s)
       (exists ((v Int) (i Int) (j Int)) (and (E.Sem e x y v) (< 0 v) (S.Sem s x y i j) (S.Sem t i j rx ry)))
       (exists ((v Int)) (and (E.Sem e x y v) (not (< 0 v)) (= rx x) (= ry y))))
     (($do s e)
       (exists ((v Int) (i Int) (j Int)) (and (S.Sem s x y i j) (E.Sem e i j v) (< 0 v) (S.Sem t i j rx ry)))
       (exists ((v Int)) (and (S.Sem s x y rx ry) (E.Sem e rx ry v) (not (< 0 v)))))
     (($try s) (exists ((i Int)) (and (S.Sem s x y i ry) (= rx x))))
     ($move (and (= rx (ite (<= y 0) x (+ x 1))) (= ry (ite (<= y 0) y 0))))
     (($late e s) (exists ((i Int)) (and (E.Sem e x y rx) (S.Sem s x y i ry))))
   )) :input (x y) :output (rx ry))
   (! (match t (
     (($lit k) (= r k))
     (($- e f) (exists ((u Int) (v Int)) (and (E.Sem f x y v) (E.Sem e x y u) (= r (- u v)))))
     (($/ e f) (exists ((u Int) (v Int)) (and (E.Sem e x y u) (E.Sem f x y v) (not (= v 0)) (= r (div u v)))))
     (($pick e f g)
       (exists ((v Int)) (and (E.Sem e x y v) (< 0 v) (E.Sem f x y r)))
       (exists ((v Int)) (and (E.Sem e x y v) (not (< 0 v)) (E.Sem g x y r))))
     (($let e f) (exists ((v Int)) (and (E.Sem e x y v) (E.Sem f v y r))))
     (($square e) (exists ((v Int) (w Int)) (and (E.Sem e x y v) (= w (+ v x)) (= r (* w w)))))
     ($fail (and false (= r 0)))
     (($second e f) (E.Sem f x y r))
     (($twice e) (exists ((v Int)) (and (E.Sem e x y v) (E.Sem e v y r))))
   )) :input (x y) :output (r))))";

/// The language with its rules as if learned: their locals have no names.
fn learned() -> Language {
    let source = read(LANGUAGE);
    assert_eq!(source.problems, []);
    let mut language = Language::clone(&source.language);
    let rules = language.relations.iter_mut().flat_map(|relation| &mut relation.rules).flatten();
    rules
        .flat_map(|rule| &mut rule.clauses)
        .flat_map(|clause| &mut clause.locals)
        .for_each(|local| local.name = "".into());
    language
}

fn id(language: &Language, production: &str) -> RuleId {
    language.rule_ids().find(|id| *language.production(*id).name == *production).unwrap()
}

#[test]
fn prose_has_no_backslashes_and_no_markup() {
    assert_eq!(prose("Learned: x_1 < 2 (all inputs)."), "Learned: x_1 < 2 (all inputs).");
    assert_eq!(prose("# _a_ **b** <i> [c](d) http://e"), "`#` `_a_` `**b**` `<i>` `[c](d)` `http://e`");
}

#[test]
fn hints_leave_out_what_goes_without_saying() {
    let language = learned();
    let line = |id| {
        format!(
            "{}: {}\n",
            language.production(id).name,
            hint(&language, id, language.written_rule(id).unwrap(), HINT_WIDTH)
        )
    };
    assert_snapshot!(language.rule_ids().map(line).collect::<String>(), @r"
    $skip: no change
    $inc: ry = y + 1
    $set: rx = a
    $seq: t1; t2
    $if: if a > 0 { t2 } else { t3 }
    $while: if a > 0 { t2; repeat }
    $do: t1; if b > 0 { repeat }
    $try: t1; rx = x
    $late: a = t1; t2; rx = a
    $move: if y > 0 { rx = x + 1, ry = 0 }
    $lit: r = n
    $-: r = a - b
    $/: r = a div b if b != 0
    $pick: r = a > 0 ? b : c
    $let: b = t2(x: a); r = b
    $square: r = sum * sum where sum = a + x
    $fail: no result
    $second: r = b
    $twice: b = t1(x: a); r = b
    ");
}

#[test]
fn hints_of_written_rules_condense_outputs_and_join_guards() {
    let source = read(
        "(declare-term-types ((R 0)) ((($not R) ($none) ($one) ($safe))))
        (define-funs-rec ((R.Sem ((t R) (s Int) (X_0 Bool) (X_1 Bool) (X_2 Bool) (X_eps Bool)) Bool))
          ((! (match t (
             (($not u) (exists ((i Bool) (j Bool) (k Bool) (l Bool))
               (and (R.Sem u s i j k l) (= X_0 (not i)) (= X_1 (not j)) (= X_2 (not k)) (= X_eps (not l)))))
             ($none (and (not X_0) (not X_1) (not X_2) (not X_eps)))
             ($one (and (not X_0) (= X_1 (= s 1)) (not X_2) (not X_eps)))
             ($safe (and (< 0 s) (< s 9) X_0 X_1 X_2 X_eps))
           )) :input (s) :output (X_0 X_1 X_2 X_eps))))",
    );
    let language = &source.language;
    let hints = language.rule_ids().map(|id| hint(language, id, language.written_rule(id).unwrap(), HINT_WIDTH));
    let expected = ["X_* = !a_*", "X_* = false", "X_1 = s == 1, others = false", "X_* = true if s > 0 && s < 9"];
    assert_eq!(hints.collect::<Vec<_>>(), expected);
}

#[test]
fn a_hint_keeps_to_its_limit() {
    let language = learned();
    let id = id(&language, "$/");
    assert_eq!(hint(&language, id, language.written_rule(id).unwrap(), 10), "r = a div…");
}

#[test]
fn each_clause_is_an_inference_rule() {
    let language = learned();
    let drawn = ["$while", "$lit"].map(|name| {
        let id = id(&language, name);
        inference_text(&language, id, language.written_rule(id).unwrap(), 60)
    });
    assert_snapshot!(drawn.join("\n\n"), @r"
    ⟨t1, x, y⟩ ⇓ a    a > 0    ⟨t2, x, y⟩ ⇓ ⟨x_2, y_2⟩
    ⟨($while t1 t2), x_2, y_2⟩ ⇓ ⟨x_3, y_3⟩
    ──────────────────────────────────────────────────
           ⟨($while t1 t2), x, y⟩ ⇓ ⟨x_3, y_3⟩

       ⟨t1, x, y⟩ ⇓ a    a <= 0
    ───────────────────────────────
    ⟨($while t1 t2), x, y⟩ ⇓ ⟨x, y⟩

    ────────────────────
    ⟨($lit n), x, y⟩ ⇓ n
    ");
}

#[test]
fn a_guard_that_is_a_result_shows_in_its_run() {
    let source = read(
        "(declare-term-types ((B 0)) ((($and B B))))
        (define-funs-rec ((B.Sem ((t B) (r Bool)) Bool))
          ((! (match t ((($and u v)
                (exists ((p Bool)) (and (B.Sem u p) p (B.Sem v r)))
                (exists ((p Bool)) (and (B.Sem u p) (not p) (= r p))))))
              :input () :output (r))))",
    );
    let (language, id) = (&source.language, id(&source.language, "$and"));
    let rules = inference(language, id, language.written_rule(id).unwrap());
    let lines: Vec<_> = rules.iter().map(|one| format!("{} / {}", one.premises.join(", "), one.conclusion)).collect();
    assert_eq!(lines, ["⟨t1⟩ ⇓ true, ⟨t2⟩ ⇓ b / ⟨($and t1 t2)⟩ ⇓ b", "⟨t1⟩ ⇓ false / ⟨($and t1 t2)⟩ ⇓ false"]);
}

#[test]
fn a_counterexample_shows_the_term_the_inputs_and_both_results() {
    let language = learned();
    let term = read_term(&language, "($/ ($lit (- 1)) $fail)").unwrap().0;
    let run = Query { relation: RelationId(1), term, inputs: [Value::int(0), Value::int(-2)].into() };
    let (rule, oracle) = (Answer::Outputs([Value::int(-1)].into()), Answer::Undefined("division by zero".into()));
    assert_eq!(
        counterexample(&language, &run, &rule, &oracle),
        "($/ ($lit (- 1)) $fail) with x = 0, y = -2: the rule gives r = -1, the interpreter gives no result (division by zero)"
    );
}

#[test]
fn other_peoples_text_stays_text() {
    assert_eq!(plain("a\u{1b}[2J\r\n\tb\r\u{9b}\u{202e}"), "a\\u{1b}[2J\n\tb\\u{d}\\u{9b}\\u{202e}");
    assert_eq!(markdown("[a](command:b)\n<img> *c* $(d)"), r"\[a\]\(command\:b\) \<img\> \*c\* \$\(d\)");
    assert_eq!(code_span("`a``\n# b"), "``` `a`` # b ```");
    assert_eq!(code_block("lisp", "```\n[a](b)\n"), "````lisp\n```\n[a](b)\n````");
}
