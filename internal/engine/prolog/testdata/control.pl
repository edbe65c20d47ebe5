:- discontiguous(case/3).

n(1). n(2). n(3).

first(X) :- n(X), !.
first(4).
in_branch(X) :- ( n(X), X > 1, ! ; X = 5 ).
in_branch(6).
in_condition(X) :- ( n(X), !, X > 1 -> true ; X = none ).
in_condition(7).
in_then(X) :- ( true -> n(X), ! ; true ).
in_then(8).
in_negation(X) :- n(X), \+ ( !, fail ).
in_variable(X) :- G = !, n(X), G.
in_catch(X) :- n(X), catch(!, _, true).
shared(Y) :- ( X = 1 ; true ; n(X), X > 2 ), Y = X.
unset(Y) :- ( \+ X = 1 -> true ; true ), Y = X.

case(X, first(X), [1]).
case(X, in_branch(X), [2]).
case(X, in_condition(X), [none, 7]).
case(X, in_then(X), [1]).
case(X, in_negation(X), [1,2,3]).
case(X, in_variable(X), [1,2,3]).
case(X, in_catch(X), [1,2,3]).
case(X, shared(X), [1,_,3]).
case(X, unset(X), [_]).
case(X-Y, (n(X), call((n(Y), !))), [1-1,2-1,3-1]).
case(X, (n(X) -> true), [1]).
case(x, (fail -> true), []).
case(X, once(n(X)), [1]).
case(X, (repeat, n(X), X > 2, !), [3]).
case(x, false, []).
case(x, forall(n(X), X > 0), [x]).
case(x, forall(n(X), X > 1), []).

case(X, call(call, call(n), X), [1,2,3]).
case(X, call(;, X = 1, X = 2), [1,2]).
case(X, call(is, X, 1 + 2), [3]).
case(X, call(arg(1), f(a), X), [a]).
case(x, call(<, 2, 1), []).
case(L, maplist(atom_length, [a,bc], L), [[1,2]]).
case(x, call(_), error(instantiation_error)).
case(x, call(1), error(type_error(callable, 1))).
case(x, call((fail, 1)), error(type_error(callable, (fail, 1)))).
case(x, absent(1), error(existence_error(procedure, absent/1))).

deep(0) :- throw(bottom).
deep(N) :- N > 0, M is N - 1, deep(M), n(_).

case(X, catch(n(X), _, true), [1,2,3]).
case(x, catch(fail, _, true), []).
case(B, catch(deep(1000), B, true), [bottom]).
case(X-B, catch((X = 1, throw(f(X))), B, true), [_-f(1)]).
case(X, catch(catch(throw(a), b, X = inner), a, X = outer), [outer]).
case(X, catch(catch(throw(a), a, throw(b)), b, X = outer), [outer]).
case(X, catch(throw(a), a, n(X)), [1,2,3]).
case(X, catch((n(X), ( X > 1 -> throw(a) ; true )), a, X = caught), [1,caught]).
case(x, (catch(n(_), _, fail), throw(late)), ball(late)).
case(x, catch(throw(a), b, true), ball(a)).
case(B, catch(findall(X, (n(X), X > 1, throw(X)), _), B, true), [2]).
case(x, throw(_), error(instantiation_error)).

likes(ann, tea). likes(bob, milk). likes(ann, gin). likes(cy, tea).

case(L, findall(X-Y, (n(X), X > 2 ; Y = 0), L), [[3-_,_-0]]).
case(L, findall(X-M, (n(X), findall(Y, (n(Y), Y < X), M)), L), [[1-[],2-[1],3-[1,2]]]).
case(P-L, bagof(D, likes(P, D), L), [ann-[tea,gin], bob-[milk], cy-[tea]]).
case(L, setof(D, P^likes(P, D), L), [[gin,milk,tea]]).
case(L, bagof(X, (n(X), X > 3), L), []).
case(L, bagof(X, member(X-_, [1-a,2-b]), L), [[1],[2]]).
case(Y-Z-L, bagof(X, (X = Y ; X = Z), L), [A-B-[A,B]]).
