//! One operator at a time: what is learned, and how it is spelled.

use crate::support::learn_it;

/// The conditions learned for an operator whose children give `a` and `b`.
fn learned(declarations: &str, sort: &str, constant: &str, conditions: &str) -> String {
    let fields = [("a_fst", "V"), ("a_snd", "V"), ("a_val", "Int"), ("b_val", "Int")].into_iter();
    let fields: String =
        fields.filter(|(name, _)| conditions.contains(name)).map(|(name, sort)| format!(" ({name} {sort})")).collect();
    let rule = learn_it(&format!(
        "{declarations}
        (declare-term-types ((E 0)) ((($x) ($y) ($k) ($it E E))))
        (define-funs-rec ((Sem ((t E) (x {sort}) (y {sort}) (r {sort})) Bool))
          ((! (match t (($x (= r x)) ($y (= r y)) ($k (= r {constant}))
                (($it e f) (exists ((a {sort}) (b {sort}){fields}) (and (Sem e x y a) (Sem f x y b) {conditions})))))
              :input (x y) :output (r))))"
    ));
    let body = &rule[rule.find("(Sem ").expect("no premise")..rule.len() - ")))".len()];
    body.replace("(Sem t1 x y a) ", "").replace("(Sem t2 x y b) ", "")
}

/// Each of the first is learned just as it is written; each of the second in some equivalent form.
fn check(declarations: &str, sort: &str, constant: &str, same: &[&str], equivalent: &[&str]) {
    let learn = |conditions: &&str| learned(declarations, sort, constant, conditions);
    assert_eq!(same.iter().map(learn).collect::<Vec<_>>(), same);
    equivalent.iter().for_each(|conditions| drop(learn(conditions)));
}

#[test]
fn integers() {
    let same = [
        "(= r (- a b))",
        "(= r (+ (* 152 a) (* 21 b)))",
        "(= r (+ (div (* 9 a) 5) 32))",
        "(= r (mod (+ (* 31 a) b) 1000000007))",
        "(= r (- (mod (+ (+ a b) 128) 256) 128))",
        "(= r (* 5 (div (+ a 2) 5)))",
        "(= r (ite (= a 42) 0 a))",
        "(= r (ite (< a b) 1 0))",
        "(not (= b 0)) (= r (div a b))",
        "(not (= b 0)) (= r (div (* 100 a) b))",
    ];
    let equivalent = [
        "(= r (+ a 123456789012345678901234567890))",
        "(= r (ite (> a 86400) (- a 86400) a))",
        "(= r (ite (>= a 90) 4 (ite (>= a 80) 3 (ite (>= a 70) 2 (ite (>= a 60) 1 0)))))",
        "(= r (ite (>= a 0) (div a 7) (- (div (- a) 7))))",
        "(>= (+ a b) 0) (< (+ a b) 65536) (= r (+ a b))",
    ];
    check("", "Int", "1", &same, &equivalent);
}

#[test]
fn bit_vectors() {
    let same = [
        "(= r (bvand a #x0ff0))",
        "(= r (ite (= a b) #x0001 #x0000))",
        "(= r ((_ sign_extend 8) ((_ extract 7 0) a)))",
    ];
    let equivalent = [
        "(= r (ite (bvult (bvadd a b) a) #xffff (bvadd a b)))",
        "(= r (bvxor a (bvlshr a #x0001)))",
        "(= r (bvadd ((_ rotate_left 3) a) b))",
        "(= r (ite (bvult a #x0002) (bvand (bvlshr b (bvshl a #x0003)) #x00ff) #x0000))",
        "(= r (bvand (bvadd a #x0007) #xfff8))",
        "(= r (ite (and (= a #xffff) (= b #xffff)) #x0000 a))",
    ];
    check("", "(_ BitVec 16)", "#x0001", &same, &equivalent);
}

#[test]
fn strings() {
    let same = [
        r#"(= r (str.++ (str.++ a ", ") b))"#,
        r#"(= r (str.replace a " " "-"))"#,
        r#"(= r (str.replace a "foo" "bar"))"#,
        r#"(= r (ite (str.contains a "@") "yes" "no"))"#,
    ];
    let equivalent = [r#"(= r (ite (> (str.len a) 8) (str.++ (str.substr a 0 7) "~") a))"#];
    check("", "String", r#""foo""#, &same, &equivalent);
}

#[test]
fn datatypes() {
    let values = "(declare-datatypes ((V 0)) (((nil) (num (val Int)) (pair (fst V) (snd V)))))";
    let same = [
        "(= a (pair a_fst a_snd)) (= r (pair a_snd a_fst))",
        "(= a (num a_val)) (= b (num b_val)) (= r (num (+ a_val b_val)))",
    ];
    let equivalent = ["(= r (ite (and ((_ is num) a) ((_ is num) b)) (num (* (val a) (val b))) nil))"];
    check(values, "V", "(num 1)", &same, &equivalent);
}
