% Common predicates that are not in ISO. A program's own definition replaces
% any of them, so none depends on another.

append(Front, Back, List) :- '$append'(Front, Back, List).

member(Item, List) :- '$member'(Item, List).

memberchk(Item, List) :- '$member'(Item, List), !.

select(Item, List, Rest) :- '$select'(Item, List, Rest).

reverse(List, Reversed) :- '$reverse'(List, [], Reversed).

length(List, Length) :-
    (   var(Length) -> '$length'(List, 0, Length)
    ;   '$need'(integer, Length), Length >= 0, '$length'(List, 0, Length), !
    ).

nth0(Index, List, Item) :- '$nth'(List, 0, Index, Item).

nth1(Index, List, Item) :- '$nth'(List, 1, Index, Item).

between(Low, High, N) :-
    '$need'(integer, Low),
    '$need'(integer, High),
    (   var(N) -> Low =< High, '$count'(Low, High, N)
    ;   '$need'(integer, N), Low =< N, N =< High
    ).

'$count'(Low, High, N) :-
    (   Low =:= High -> N = Low
    ;   N = Low
    ;   Next is Low + 1, '$count'(Next, High, N)
    ).

forall(Condition, Goal) :- \+ ( Condition, \+ Goal ).

maplist(_, []).
maplist(Goal, [X|Xs]) :- call(Goal, X), maplist(Goal, Xs).

maplist(_, [], []).
maplist(Goal, [X|Xs], [Y|Ys]) :- call(Goal, X, Y), maplist(Goal, Xs, Ys).
