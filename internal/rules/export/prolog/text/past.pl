
rr_witnesses(witnesses(OldEarly, OldOpen), Name, window(Low, High), AtLeast, Cell, Witnesses) :-
    rr_surviving(OldEarly, Name, High, Cell, Early),
    rr_surviving(OldOpen, Name, High, Cell, Open),
    (   rr_witness(Name, Cell, Keys, Condition), Condition \== false
    ->  (   integer(Low) -> rr_number_of(Cell, N) ; rr_time_of(Cell, N) ),
        rr_append(Early, [witness(N, Keys, Condition, AtLeast)], Waiting)
    ;   Waiting = Early
    ),
    rr_admit(Waiting, Open, Low, High, Cell, Witnesses).

rr_surviving([], _, _, _, []).
rr_surviving([Witness|Witnesses], Name, High, Cell, Kept) :-
    Witness = witness(T, Keys, _, _),
    (   High \== endless, rr_age(Cell, T, Age), Age @> High -> Kept = Rest
    ;   rr_breaks(Name, Keys, Cell) -> Kept = Rest
    ;   Kept = [Witness|Rest]
    ),
    rr_surviving(Witnesses, Name, High, Cell, Rest).

% rr_admit(+Early, +Open, +Low, +High, +Cell, -Witnesses): in a window without an end, an older
% witness serves as well as a newer one.
rr_admit(Early, Open, Low, High, Cell, Witnesses) :-
    (   Early = [Witness|Later], Witness = witness(T, Keys, Condition, AtLeast),
        rr_age(Cell, T, Age), Age @>= Low
    ->  (   High == endless, rr_served(Open, Keys, Condition, AtLeast) -> More = Open
        ;   rr_outdo(Open, Keys, Condition, Kept), More = [Witness|Kept]
        ),
        rr_admit(Later, More, Low, High, Cell, Witnesses)
    ;   Witnesses = witnesses(Early, Open)
    ).

rr_served([witness(_, OldKeys, Old, _)|Witnesses], Keys, Condition, Needed) :-
    (   OldKeys == Keys, rr_covers(Old, Condition) -> Fewer is Needed - 1 ; Fewer = Needed ),
    (   Fewer =:= 0 -> true ; rr_served(Witnesses, Keys, Condition, Fewer) ).

rr_outdo([], _, _, []).
rr_outdo([Witness|Witnesses], Keys, Condition, Kept) :-
    (   Witness = witness(T, Keys, Old, Needed), rr_covers(Condition, Old)
    ->  (   Needed =:= 1 -> Kept = Rest
        ;   Fewer is Needed - 1, Kept = [witness(T, Keys, Old, Fewer)|Rest]
        )
    ;   Kept = [Witness|Rest]
    ),
    rr_outdo(Witnesses, Keys, Condition, Rest).

% rr_witnessed(+Goal, +Keys, +AtLeast, +Cell): that many witnesses agree with the goal's values.
rr_witnessed(Goal, Keys, AtLeast, cell(_, _, Past)) :-
    functor(Goal, Name, _),
    rr_member(Name-witnesses(_, Open), Past), !,
    rr_agree(Open, Goal, Keys, AtLeast).

rr_agree([witness(_, Own, Condition, _)|Witnesses], Goal, Keys, Needed) :-
    (   Own == Keys, rr_meets(Condition, Goal) -> Fewer is Needed - 1 ; Fewer = Needed ),
    (   Fewer =:= 0 -> true ; rr_agree(Witnesses, Goal, Keys, Fewer) ).

rr_settled(Name, cell(_, _, Past)) :- rr_member(Name-Truth, Past), !, Truth == true.

% --- Conditions
%
% When a witness is made, any(Place) stands for the value that a goal will have as that argument.
% A condition is true, false, related(Value, Comparator, Place), or not, and or or over others.

rr_truth(Goal, Cell, Condition) :- ( rr_holds(Goal, Cell) -> Condition = true ; Condition = false ).

rr_relation(Value, Comparator, Frozen, Condition) :-
    (   Value == [] -> Condition = false
    ;   Frozen = any(Place) -> Condition = related(Value, Comparator, Place)
    ;   rr_related(Value, Comparator, Frozen) -> Condition = true
    ;   Condition = false
    ).

rr_not(A, Condition) :-
    (   A == true -> Condition = false
    ;   A == false -> Condition = true
    ;   Condition = not(A)
    ).

rr_and(A, B, Condition) :-
    (   ( A == false ; B == true ) -> Condition = A
    ;   ( B == false ; A == true ) -> Condition = B
    ;   Condition = and(A, B)
    ).

rr_or(A, B, Condition) :-
    (   ( A == true ; B == false ) -> Condition = A
    ;   ( B == true ; A == false ) -> Condition = B
    ;   Condition = or(A, B)
    ).

rr_meets(true, _).
rr_meets(related(Value, Comparator, Place), Goal) :-
    arg(Place, Goal, Frozen),
    rr_related(Value, Comparator, Frozen).
rr_meets(not(A), Goal) :- \+ rr_meets(A, Goal).
rr_meets(and(A, B), Goal) :- rr_meets(A, Goal), rr_meets(B, Goal).
rr_meets(or(A, B), Goal) :- ( rr_meets(A, Goal) -> true ; rr_meets(B, Goal) ).

% rr_covers(+A, +B): all values that meet B are sure to meet A.
rr_covers(true, _).
rr_covers(related(A, Comparator, Place), related(B, Comparator, Place)) :-
    (   A == B -> true ; Comparator \== ne, rr_related(A, Comparator, B) ).
rr_covers(not(A), not(B)) :- rr_covers(B, A).
rr_covers(and(A, B), and(C, D)) :- rr_covers(A, C), rr_covers(B, D).
rr_covers(or(A, B), or(C, D)) :- rr_covers(A, C), rr_covers(B, D).
