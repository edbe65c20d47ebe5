:- discontiguous(case/3).

% Arithmetic

values(Expressions, Values) :- findall(V, (member(E, Expressions), V is E), Values).

case(L, values([7 // 2, -7 // 2, 7 div -2, -7 mod 2, 7 mod -2, -7 rem 2, 6 mod -3], L), [[3,-3,-4,1,-1,-1,0]]).
case(L, values([2 ^ 62, -1 ^ -3, 0 ^ 0, 0 ^ 5, -2 ^ 63], L), [[4611686018427387904,-1,1,0,-9223372036854775808]]).
case(L, values([1 << 4, -17 >> 2, 1 >> 70, 5 /\ 3, 5 \/ 3, xor(5, 3), \ 5], L), [[16,-5,0,1,7,6,-6]]).
case(L, values([abs(-3), sign(-3), - (3), + 3, min(1, 2), max(1, 2), 1 - 2 - 3 * 4], L), [[3,-1,-3,3,1,2,-13]]).
case(x, (1 < 2, 2 =< 2, 3 > 2, 3 >= 3, 1 + 1 =:= 2, 1 =\= 2), [x]).
case(x, 3 is 1 + 1, []).
case(X, X is 1 // 0, error(evaluation_error(zero_divisor))).
case(X, X is 1 mod 0, error(evaluation_error(zero_divisor))).
case(X, X is foo + 1, error(type_error(evaluable, foo/0))).
case(X, X is foo(1, 2), error(type_error(evaluable, foo/2))).
case(X, X < 1, error(instantiation_error)).

% Types and order

kind(T, K) :- member(K, [var,nonvar,atom,number,integer,float,atomic,compound,callable,ground]), call(K, T).

case(K, kind(_, K), [var]).
case(K, kind(a, K), [nonvar,atom,atomic,callable,ground]).
case(K, kind(1, K), [nonvar,number,integer,atomic,ground]).
case(K, kind(f(_), K), [nonvar,compound,callable]).
case(L, sort([g(a),f(a,a),b,2,_,f(b),-1,a,b,f(a),'B'], L), [[_,-1,2,'B',a,b,f(a),f(b),g(a),f(a,a)]]).
case(L, keysort([b-1,a-2,b-0,a-1], L), [[a-2,a-1,b-1,b-0]]).
case(L, keysort([a], L), error(type_error(pair, a))).
case(L, sort([a|_], L), error(instantiation_error)).
case(L, sort(a, L), error(type_error(list, a))).
case([A,B,C], (compare(A, 1, a), compare(B, f(X), f(X)), compare(C, f(b,a), f(a,b))), [[<,=,>]]).
case(x, (a @< b, b @> a, a @=< a, a @>= a, f(X) == f(X), f(X) \== f(_), a \= b), [x]).
case(X-Y, f(X, b, Y) = f(a, Y, b), [a-b]).
case(X, f(X, X) = f(a, b), []).
case(x, f(a) = f(a, b), []).

% Terms

case(N/A, functor(f(a,b), N, A), [f/2]).
case(N/A, functor(1, N, A), [1/0]).
case(T, functor(T, f, 3), [f(_,_,_)]).
case(T, functor(T, a, 0), [a]).
case(T, functor(T, _, 1), error(instantiation_error)).
case(T, functor(T, f(a), 1), error(type_error(atomic, f(a)))).
case(A, (member(N, [0,1,2,3]), arg(N, f(a,b), A)), [a,b]).
case(A, arg(1, a, A), error(type_error(compound, a))).
case(A, arg(a, f(a), A), error(type_error(integer, a))).
case(L, (member(T, [f(a,b),a,1]), T =.. L), [[f,a,b],[a],[1]]).
case(T, (member(L, [[f,a],[a],[1]]), T =.. L), [f(a),a,1]).
case(T, T =.. [f|_], error(instantiation_error)).
case(T, T =.. [], error(domain_error(non_empty_list, []))).
case(X-C, copy_term(f(X,Y,X,Y), C), [_-f(A,B,A,B)]).
case(X-Y-L, term_variables(f(Y,[X|Y]), L), [A-B-[B,A]]).

% Atoms

case(L, atom_codes('hé😀', L), [[104,233,128512]]).
case(A, atom_codes(A, [104,233]), ['hé']).
case(A, atom_chars(A, ['1','2']), ['12']).
case(L, atom_chars(-12, L), [[-,'1','2']]).
case(A, atom_chars(A, [a|_]), error(instantiation_error)).
case(N, number_codes(N, [32,45,52,50]), [-42]).
case(N, number_chars(N, ['0',x,f]), [15]).
case(N, number_chars(N, ['1',a]), error(syntax_error(illegal_number))).
case(N, atom_length('hé😀', N), [3]).
case(N, atom_length(_, N), error(instantiation_error)).
case(C-N, (char_code(C, 97), char_code(b, N)), [a-98]).
case(N, char_code(ab, N), error(type_error(character, ab))).
case(A, atom_concat(ab, c, A), [abc]).
case(A-B, atom_concat(A, B, ab), [''-ab, a-b, ab-'']).
case(A, atom_concat(A, c, abc), [ab]).
case(A, atom_concat(a, _, A), error(instantiation_error)).
case(B-A, sub_atom(abab, B, _, A, ab), [0-2,2-0]).
case(S, sub_atom(abc, _, 2, _, S), [ab,bc]).
case(S, sub_atom(abc, 1, _, 0, S), [bc]).

% Lists

case(N, length([a,b], N), [2]).
case(L, length(L, 2), [[_,_]]).
case(N, (length([a|_], N), N > 2, !), [3]).
case(x, length([a,b], 1), []).
case(L, reverse([a,b,c], L), [[c,b,a]]).
case(X, memberchk(f(X), [g(1),f(2),f(3)]), [2]).
case(X-Y, (nth0(1, [a,b,c], X), nth1(1, [a,b,c], Y)), [b-a]).
case(I, nth1(I, [a,b,a], a), [1,3]).
case(X, between(2, 1, X), []).
case(x, (between(1, 3, 3), \+ between(1, 3, 4)), [x]).
case(x, maplist(integer, [1,a]), []).
case(X, between(1, a, X), error(type_error(integer, a))).

% Syntax

:- op(700, xfx, ===>), op(200, xf, twice), op(300, fy, not).

case(x, (a ===> not not b) = ===>(a, not(not(b))), [x]).
case(x, op(1201, xfx, a), error(domain_error(operator_priority, 1201))).
case(x, op(1, xxx, a), error(domain_error(operator_specifier, xxx))).
case(x, op(1, xfx, ','), error(permission_error(modify, operator, ','))).
case(x, (a twice) = twice(a), [x]).

:- set_prolog_flag(double_quotes, codes).
case(L, L = "a""\n", [[97,34,10]]).
:- set_prolog_flag(double_quotes, chars).
case(L, L = "ab", [[a,b]]).
:- set_prolog_flag(double_quotes, atom).
case(L, L = "ab", [ab]).
