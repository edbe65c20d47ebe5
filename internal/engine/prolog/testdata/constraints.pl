:- use_module(library(chr)).
:- chr_option(debug, off).
:- chr_constraint gcd(+int), candidate/1, prime/1, edge/2, path(+, +), fib/2, upto/1,
                  item/1, pair/2, triple/0, go/0, step/1, log/1, victim/1, killer/0,
                  fact/1, holds(+, ?), rule/3, shape/1, seen/1, coin/0, side/1.

gcd(0) <=> true.
euclid @ gcd(N) \ gcd(M) <=> N =< M | L is M mod N, gcd(L).

candidate(1) <=> true.
candidate(N) <=> prime(N), M is N - 1, candidate(M).
sieve @ prime(I) \ prime(J) <=> J mod I =:= 0 | true.

path(X, Y) \ path(X, Y) <=> true.
edge(X, Y) ==> path(X, Y).
edge(X, Y), path(Y, Z) ==> path(X, Z).

upto(_) ==> fib(0, 1), fib(1, 1).
upto(Max), fib(I, A), fib(J, B) ==> J =:= I + 1, J < Max | K is J + 1, C is A + B, fib(K, C).

% The store is a multiset, and one constraint fills one head.
item(X), item(Y) ==> pair(X, Y).
item(a), item(a), item(a) ==> triple.

% A body runs before the next rule is tried, and a rule fires once for the same constraints.
go ==> step(1).
go, step(1) ==> step(2).
step(N), log(L) <=> N > 1 | log([N|L]).
go \ log(L) <=> L = [_] | log([go|L]).

% A firing removes the active constraint in the middle of its loop.
killer, victim(N) ==> seen(N).
seen(_) \ killer <=> true.

fact(F) \ fact(F) <=> true.
fact(a), fact(b) ==> fact(c).
fact(c) ==> fact(f(d)).
fact(f(d)), fact(a) ==> fact(e).
rule(A, B, Head), fact(A), fact(B) ==> fact(Head).
fact(F) \ holds(F, R) <=> R = yes.
holds(_, R) <=> R = no.

shape(f(X, X)) <=> seen(same).
shape(f(g(X), _)) <=> seen(X).

coin <=> ( side(heads) ; side(tails) ).
side(edge) <=> fail.

store(Pattern, Sorted) :- findall(Pattern, find_chr_constraint(Pattern), All), sorted(All, Sorted).

count(Pattern, N) :- store(Pattern, All), length(All, N).

case(S, (gcd(1071), gcd(462), gcd(84), store(_, S)), [[gcd(21)]]).
case(S, (candidate(20), store(_, S)),
     [[prime(2),prime(3),prime(5),prime(7),prime(11),prime(13),prime(17),prime(19)]]).
case(N, (candidate(200), count(_, N)), [46]).
case(S, (edge(a, b), edge(c, d), edge(b, c), store(path(a, _), S)), [[path(a,b),path(a,c),path(a,d)]]).
case(N, (edge(1, 2), edge(2, 3), edge(3, 4), edge(4, 1), count(path(_, _), N)), [16]).
case(S-N, (upto(30), store(fib(30, _), S), count(fib(_, _), N)), [[fib(30,1346269)]-31]).
case(S, (item(1), store(_, S)), [[item(1)]]).
case(S, (item(1), item(2), store(pair(_, _), S)), [[pair(1,2),pair(2,1)]]).
case(P-T, (item(a), item(a), item(a), count(pair(_, _), P), count(triple, T)), [6-6]).
case(S, (log([]), go, store(_, S)), [[go,log([go,2]),step(1)]]).
case(N, (victim(1), victim(2), victim(3), killer, count(seen(_), N)), [1]).
case(R-S, (fact(b), holds(e, R), fact(a), fact(b), holds(e, S)), [no-yes]).
case(S, (rule(p, q, r), fact(p), rule(r, p, s), rule(s, t, u), fact(q), store(fact(_), S)),
     [[fact(p),fact(q),fact(r),fact(s)]]).
case(S, (shape(f(1, 1)), shape(f(g(2), 1)), shape(f(1, 2)), store(_, S)), [[seen(2),seen(same),shape(f(1,2))]]).
case(X-Y, (shape(X), shape(f(X, Y))), [_-_]).
case(S, (coin, store(_, S)), [[side(heads)],[side(tails)]]).
case(x, side(edge), []).
case(S, (gcd(6), \+ \+ gcd(4), store(_, S)), [[gcd(6)]]).
case(S, (gcd(6), catch((gcd(4), throw(up)), up, true), store(_, S)), [[gcd(6)]]).
case(S, store(_, S), [[]]).
