:- discontiguous(case/3).

queens(N, Qs) :- findall(I, between(1, N, I), Rows), place(Rows, [], Qs).

place([], Qs, Qs).
place(Rows, Placed, Qs) :- select(Q, Rows, Rest), safe(Placed, Q, 1), place(Rest, [Q|Placed], Qs).

safe([], _, _).
safe([P|Ps], Q, D) :- abs(P - Q) =\= D, E is D + 1, safe(Ps, Q, E).

case(Qs, queens(4, Qs), [[3,1,4,2], [2,4,1,3]]).
case(N, (findall(Qs, queens(8, Qs), All), length(All, N)), [92]).

% A house is h(Colour, Nation, Pet, Drink, Smoke).
zebra(Owner) :-
    Hs = [h(_,norwegian,_,_,_), _, h(_,_,_,milk,_), _, _],
    member(h(red,english,_,_,_), Hs),
    member(h(_,spanish,dog,_,_), Hs),
    member(h(green,_,_,coffee,_), Hs),
    member(h(_,ukrainian,_,tea,_), Hs),
    left(h(ivory,_,_,_,_), h(green,_,_,_,_), Hs),
    member(h(_,_,snails,_,gold), Hs),
    member(h(yellow,_,_,_,kools), Hs),
    beside(h(_,_,_,_,chesterfield), h(_,_,fox,_,_), Hs),
    beside(h(_,_,_,_,kools), h(_,_,horse,_,_), Hs),
    member(h(_,_,_,juice,lucky), Hs),
    member(h(_,japanese,_,_,parliament), Hs),
    beside(h(_,norwegian,_,_,_), h(blue,_,_,_,_), Hs),
    member(h(_,Owner,zebra,_,_), Hs).

left(A, B, Hs) :- append(_, [A,B|_], Hs).

beside(A, B, Hs) :- left(A, B, Hs) ; left(B, A, Hs).

case(Owner, zebra(Owner), [japanese]).

quicksort([], Sorted, Sorted).
quicksort([P|Xs], Sorted, Tail) :-
    split(Xs, P, Low, High), quicksort(Low, Sorted, [P|Rest]), quicksort(High, Rest, Tail).

split([], _, [], []).
split([X|Xs], P, [X|Low], High) :- X =< P, !, split(Xs, P, Low, High).
split([X|Xs], P, Low, [X|High]) :- split(Xs, P, Low, High).

case(S, quicksort([3,-1,4,1,5,9,2,6,5], S, []), [[-1,1,2,3,4,5,5,6,9]]).
case(yes, (findall(X, (between(1, 500, I), X is I * 7919 mod 211), L), quicksort(L, S, []), sorted(L, S)), [yes]).

naive([], []).
naive([X|Xs], Reversed) :- naive(Xs, Rest), append(Rest, [X], Reversed).

case(R, naive([a,b,c], R), [[c,b,a]]).

tak(X, Y, Z, A) :-
    (   X =< Y -> A = Z
    ;   X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
        tak(X1, Y, Z, A1), tak(Y1, Z, X, A2), tak(Z1, X, Y, A3), tak(A1, A2, A3, A)
    ).

case(A, tak(18, 12, 6, A), [7]).

derive(x, 1) :- !.
derive(U + V, DU + DV) :- !, derive(U, DU), derive(V, DV).
derive(U * V, DU * V + U * DV) :- !, derive(U, DU), derive(V, DV).
derive(_, 0).

case(D, derive(x * x + 3, D), [1 * x + x * 1 + 0]).
