mod library;

use expect_test::expect;
use syntax::Language::Tht;

use crate::testing::*;

#[test]
fn a_callee_that_changes_returns_or_stores_its_argument_has_a_copy() {
    check_run(
        Tht,
        "$list = [[1]]
        change($list)
        changeItem($list)
        first($list).push(2)
        store($list)
        @@.kept[1].push(2)
        capture($list)().push(2)
        pass($list)
        wrap($list).inner.push(2)
        print($list.join())
        fun change($l): $l #= 2
        fun changeItem($l): foreach $l as $item: $item.push(2)
        fun first($l): return $l[1]
        fun store($l): @@.kept = $l
        fun capture($l): return x{ $l }
        fun pass($l): $l.map(x{ $a.push(2) })
        fun wrap($l): return { inner: $l }",
        expect!["[1]"],
    );
}

#[test]
fn a_callee_does_not_see_changes_to_the_original() {
    check_run(
        Tht,
        "@@.list = [1]
        $own = [1]
        print(viaModule(@@.list), viaCallee(@@.list), viaClosure($own, fun { $own #= 2 }), twice($own, $own))
        fun viaModule($l) {
            @@.list #= 2
            return $l.length()
        }
        fun grow: @@.list #= 3
        fun viaCallee($l) {
            grow()
            return $l.length()
        }
        fun viaClosure($l, $change) {
            $change()
            return $l.length()
        }
        fun twice($l, $other) {
            $other #= 3
            return $l.length()
        }",
        expect![[r#"
            1
            2
            1
            2"#]],
    );
}

/// With a copy at each call, this would move ten thousand million items.
#[test]
fn a_list_that_is_only_read_is_not_copied() {
    check_large_run(
        Tht,
        "$list = range(1, 100000)
        $total = 0
        foreach $list as $i: $total += outer($list, $i)
        print($total)
        fun outer($l, $i): return inner($l, $i)
        fun inner($l, $i): return $l[$i]",
        expect!["5000050000"],
    );
}

/// Whether 200 calls of `use($rows, 1)` take too few steps to have copied the rows each time.
fn borrows(program: &str) -> bool {
    let calls = "$rows = range(1, 1000).map(x{ { id: $a, tags: ['t'] } })\nforeach range(1, 200) as $n: use($rows, 1)";
    let limits = crate::Limits { steps: Some(50_000), ..crate::Limits::default() };
    let said = transcript(Tht, &program.replace("CALLS", calls), limits);
    assert!(said.is_empty() || said.ends_with("steps"), "{program}\n{said}");
    said.is_empty()
}

#[test]
fn the_usual_ways_of_reading_take_no_copy() {
    for body in [
        "return $l[$i]",
        "return $l.get($i, 0)",
        "$best = null\nforeach $l as $row {\n$best = $row\nbreak\n}\nreturn $best",
        "return $l[$i].tags[1].toUpperCase() ~ $l.length()",
        "$found = []\n$found #= $l[$i].id + 1\nreturn $found",
        "return '{} of {}'.fill($l[$i].id, $l.length())",
        "return $i > 3 ? 0 : use($l, $i + 1)",
        "@@.last = $l[$i].tags.hasAny(x{ $a == 't' })",
    ] {
        assert!(borrows(&format!("CALLS\nfun use($l, $i) {{\n{body}\n}}")), "{body}");
    }
}

#[test]
fn a_hazard_ends_only_the_loans_that_it_could_mislead() {
    let with = |first: &str, read: &str| borrows(&format!("{first}\nCALLS\nfun use($l, $i): return {read}"));
    assert!(with("$kept = x{ $a }", "$l.length()"));
    assert!(!with("$kept = x{ $a }", "$l[$i].tags.join()"));
    assert!(with("if false: $kept = x{ $a }", "$l[$i].tags.join()"));
    assert!(!with("$counts = {}.default(0)", "$l.length()"));
}

#[test]
fn what_a_dot_may_run_sees_copies() {
    let change = "@@.list #= 2";
    for (first, use_, last) in [
        (format!("$it = {{}}\n$it['left'] = fun ($n) {{ {change} }}"), "$it.left(1)", String::new()),
        (format!("$it = fun ($n) {{ {change} }}"), "[1].map($it)", String::new()),
        ("$it = @@".into(), "$it.length()", format!("public fun length: {change}")),
        ("$it = Box()".into(), "$it.size", format!("class Box {{\npublic fun getSize: {change}\n}}")),
        ("$it = Box()".into(), "$it == Box()", format!("class Box {{\nfun onEquals($other): {change}\n}}")),
    ] {
        let function = format!("fun use($l, $it) {{\n$seen = {use_}\nreturn $l.length()\n}}");
        let program = format!("@@.list = [1]\n{first}\nprint(use(@@.list, $it), @@.list.length())\n{function}\n{last}");
        assert_eq!(transcript(Tht, &program, crate::Limits::default()), "1\n2", "{program}");
    }
}

#[test]
fn a_copy_has_no_default_at_any_depth_and_its_own_typed_strings() {
    check_run(Tht, "print(inner([{}.default(1)]))\nfun inner($l): return $l[1]['absent']", expect!["null"]);
    check_run(
        Tht,
        "$t = html'a'\nprint(same($t, $t))\nfun same($one, $other): return $one == $other",
        expect!["false"],
    );
}

#[test]
fn a_list_in_a_result_is_never_copied() {
    check_run(
        Tht,
        "$own = [1]\nopen([Result.ok($own)]).push(2)\nprint($own.join())\nfun open($l): return $l[1].get(0)",
        expect!["12"],
    );
}

#[test]
fn a_lambda_captures_by_value_and_a_fun_by_reference() {
    check_run(
        Tht,
        "$n = 1\n$early = x{ $n }\n$late = fun { return $n }\n$n = 2\nprint($early() ~ $late())",
        expect!["12"],
    );
}

#[test]
fn finally_runs_on_every_way_out() {
    check_run(
        Tht,
        "print(go())
        fun go {
            foreach range(1, 3) as $i {
                try {
                    if $i == 1: continue
                    if $i == 2: die('two')
                    return 'done'
                }
                catch $e: print($e.message())
                finally: print($i)
            }
        }",
        expect![[r#"
            1
            two
            2
            3
            done"#]],
    );
}

#[test]
fn an_error_names_the_link_of_a_chain() {
    check_run(
        Tht,
        "$list = []\nprint($list\n    .reverse()\n    .first()\n    .trim())",
        expect!["line 4: this list is empty"],
    );
}

#[test]
fn a_web_call_is_an_error_that_names_it() {
    check_run(
        Tht,
        "print(1)\nCookie.get('theme')",
        expect![[r#"
        1
        line 2: toyls can't run `Cookie.get`, which needs THT's web server or PHP"#]],
    );
}

#[test]
fn ten_thousand_calls_nest() {
    check_large_run(Tht, "print(depth(10000))\nfun depth($n): return $n ? depth($n - 1) + 1 : 0", expect!["10000"]);
}

#[test]
fn instances_in_lists_and_maps_are_compared_by_on_equals() {
    check_run(
        Tht,
        "$one = [Box({ n: 1 }), { a: Box({ n: 2 }), b: 3 }]
        $same = [Box({ n: 1 }), { b: 3.0, a: Box({ n: 2 }) }]
        print($one == $same, [$one].contains($same), $one == [Box({ n: 1 }), { a: Box(), b: 3 }], $one == [$one[1]])
        $one #= $one
        $same #= $same
        print($one == $same)
        class Box {
            public fields { n: 0 }
            fun onEquals($other): return @.n == $other.n
        }",
        expect![[r#"
            true
            true
            false
            false
            true"#]],
    );
}

#[test]
fn only_a_tally_starts_an_unset_module_variable() {
    check_run(
        Tht,
        "@@.count ??+= 2
        @@.name = null
        @@.name ??= 'a'
        print(@@.count, @@.name)
        try: @@.unset ??= 1
        catch $e: print('failed')",
        expect![[r#"
            2
            a
            failed"#]],
    );
}
