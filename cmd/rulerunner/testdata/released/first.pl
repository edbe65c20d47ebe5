% A program for the Prolog and CHR exports of first.ltl, as release 144fbef documented them.

example(check([[c], [a], [b, d], [b]], satisfied)).
example(check([[c], [a]], violated)).
example(findall(Name-Verdict, check(Name, [[a, 'status >= 500']], Verdict), [paper-satisfied, healthy-violated])).
example(check(healthy, [[], ['level in ("warn", "error")']], violated)).
example(check(healthy, [['msg =~ "fail"']], violated)).
example(check(healthy, [['404']], satisfied)).
example(( start(M0), step(M0, [c], M1, presumably_violated), step(M1, [b], M2, presumably_satisfied),
          step(M2, ['status >= 500'], M3, violated), step(M3, [], _, violated) )).
example(( start(paper, M0), step(M0, [c], M1, _), assertz(case(M1)), case(M2),
          step(M2, [b], _, satisfied), step(M2, [c], _, presumably_violated) )).
example(raises(check([], _), domain_error(non_empty_list, []))).
example(raises(check(nothing, [[a]], _), existence_error(property, nothing))).
example(raises(check(a, _), type_error(list, a))).
example(raises(check([a], _), type_error(list, a))).
example(raises(check([[404]], _), type_error(atom, 404))).
example(raises(check(_, _), instantiation_error)).
example(raises(check([_], _), instantiation_error)).
example(raises(check([[_]], _), instantiation_error)).

% Names that a program could well have.
:- dynamic(case/1).
owed(mine).
failed(mine, too).
