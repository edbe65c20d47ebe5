% A program for the Prolog and CHR exports of second.ltl and second.csv, as release 266f193 documented
% them. The test also runs it with a prefix on the public predicates, for --module.

example(check([[request, id = 7, at(0)], [response, id = '7', at(5)]], satisfied)).
example(check([[at(0), request, id = 7], [response, id = 7, at(ms(5001))]], violated)).
example(check(answered, [[request, id = 7, at(us(-1))], [response, id = '007', at(ns(5))]], violated)).
example(check(answered, [[request, id = '', at(0)], [response, at(time(0, 250000000))]], violated)).
example(( start(M0), step(M0, [request, id = 7, at(0)], M1, _), tick(M1, 5, M2, presumably_violated), tick(M2, 6, _, violated) )).
example(( start(healthy, M0), step(M0, [], M1, V), tick(M1, 5, _, V) )).
example(check(rises, [[amount = '-12.50'], [amount = '1e400', 'exists(tag)'], [amount = inf, 'exists(tag)']], satisfied)).
example(check(rises, [[amount = '1,5', number(amount) = '1.5'], [amount = 1, 'exists(tag)']], violated)).
example(check(rises, [[amount = none, number(amount) = ''], [amount = 1, 'exists(tag)']], violated)).
example(check(healthy, [['status >= 500']], violated)).
example(check(healthy, [[id = 901, 'id > 900']], violated)).
example(check([[id = 'n/a', other = 1, at(0)]], satisfied)).
example(findall(C-N, verdict(N, C, violated), [c2-answered, c2-rises, c2-healthy, c3-healthy])).
example(( logged(c1, [[request|Items], _]), member(at(0), Items), member(id = '7', Items) )).
example(( logged(c2, Trace), check(healthy, Trace, violated) )).
example(raises(check([[request]], _), existence_error(time, [request]))).
example(raises(check([[at(2)], [at(1)]], _), domain_error(not_before(_), _))).
example(raises(check([[at(1), at(2)]], _), domain_error(one_time, at(2)))).
example(raises(check([[at(1.5)]], _), type_error(time, _))).
example(raises(check([[at(100000000000)]], _), domain_error(time, _))).
example(( start(M), raises(tick(M, 1, _, _), existence_error(cell, before_tick)) )).
example(raises(check([[id = 2.5, at(0)]], _), type_error(atom_or_integer, _))).
example(raises(check(rises, [[amount = many]], _), domain_error(number, many))).
example(raises(check([['status>=500', at(0)]], _), domain_error(spelled('status >= 500'), 'status>=500'))).
example(raises(check([['id == $id', at(0)]], _), domain_error(field = value, 'id == $id'))).
