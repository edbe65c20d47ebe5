:- discontiguous(case/3).
:- dynamic a/1, b/1.
:- dynamic([c/1, empty/0, started/1]).

static(1).

case(x, empty, []).
case(X, (assertz(a(2)), asserta(a(1)), assertz(a(3)), a(X)), [1,2,3]).

% A call sees the clauses that there were when it started.
case(X, (a(X), Y is X + 3, assertz(a(Y))), [1,2,3]).
case(X, (a(X), retractall(a(_))), [1,2,3,4,5,6]).
case(X, a(X), []).
case(X, (assertz(b(1)), assertz(b(2)), retract(b(X)), assertz(b(X))), [1,2]).

case(X, (assertz((c(X) :- b(X), X > 1)), c(X)), [2]).
case(X-B, clause(c(X), B), [Y-(b(Y), Y > 1)]).
case(x, retract(c(_)), []).
case(x, (retract((c(_) :- _)), \+ c(_)), [x]).
case(Y, (X = f(Z), (Z = 1, assertz(c(X)), fail ; c(Y))), [f(1)]).
case(x, (retractall(made(_)), \+ made(_)), [x]).
case(x, clause(absent, _), []).
case(x, assertz(static(2)), error(permission_error(modify, static_procedure, static/1))).
case(x, assertz(atom(2)), error(permission_error(modify, static_procedure, atom/1))).
case(x, assertz(_), error(instantiation_error)).
case(x, assertz((1 :- true)), error(type_error(callable, 1))).
case(x, clause(atom(_), _), error(permission_error(access, private_procedure, atom/1))).

% Enough clauses to be indexed, with variables among the keys.
key(a, 1). key(_, 2). key(f(x), 3). key(1, 4). key(f(_), 5). key(a, 6).
key(f(_, _), 7). key(_, 8). key(f, 9). key([], 10). key([_], 11).

case(N, key(a, N), [1,2,6,8]).
case(N, key(f(x), N), [2,3,5,8]).
case(N, key(f(y), N), [2,5,8]).
case(N, key(f, N), [2,8,9]).
case(N, key(1, N), [2,4,8]).
case(N, key(other, N), [2,8]).
case(K, key(K, 7), [f(_,_)]).

fill :- between(1, 20, I), K is I mod 3, ( I > 10 -> asserta(d(K, I)) ; assertz(d(K, I)) ), fail.
fill :- asserta(d(_, first)), assertz(d(_, last)).

case(I, (fill, d(1, I)), [first,19,16,13,1,4,7,10,last]).
case(I, (d(2, I), retractall(d(0, _)), retractall(d(2, _))), [first,20,17,14,11,2,5,8,last]).
case(I, d(_, I), [19,16,13,1,4,7,10]).

:- initialization(start).
start :- assertz(started(yes)).

case(X, started(X), [yes]).

% A program's own definition replaces the library's.
reverse(mine, mine).

case(X, reverse(X, _), [mine]).

term_expansion(twice(Fact), [Fact, Fact]).
twice(echo(1)).

case(X, echo(X), [1,1]).
