% --- Linear rules: the conditions of witnesses
% When a witness is made, any(Place) stands for the value that a goal will have as that argument.
% A condition is true, false, related(Value, Comparator, Place), or not, and or or over others.

% rr_truth(+Goal, +Cell, -Condition): a subformula that asks nothing of values to come.
rr_truth(Goal, Cell, Condition) :- ( rr_holds(Goal, Cell) -> Condition = true ; Condition = false ).

% rr_relation(+Value, +Comparator, +Frozen, -Condition): a comparison, whose frozen value may be to come.
rr_relation(Value, Comparator, Frozen, Condition) :-
    (   Value == [] -> Condition = false
    ;   Frozen = any(Place) -> Condition = related(Value, Comparator, Place)
    ;   rr_related(Value, Comparator, Frozen) -> Condition = true
    ;   Condition = false
    ).

% rr_not(+A, -Condition)
rr_not(A, Condition) :-
    (   A == true -> Condition = false
    ;   A == false -> Condition = true
    ;   Condition = not(A)
    ).

% rr_and(+A, +B, -Condition)
rr_and(A, B, Condition) :-
    (   ( A == false ; B == true ) -> Condition = A
    ;   ( B == false ; A == true ) -> Condition = B
    ;   Condition = and(A, B)
    ).

% rr_or(+A, +B, -Condition)
rr_or(A, B, Condition) :-
    (   ( A == true ; B == false ) -> Condition = A
    ;   ( B == true ; A == false ) -> Condition = B
    ;   Condition = or(A, B)
    ).

% rr_meets(+Condition, +Goal): the goal's values meet the condition.
rr_meets(true, _).
% if conditions
rr_meets(related(Value, Comparator, Place), Goal) :-
    arg(Place, Goal, Frozen),
    rr_related(Value, Comparator, Frozen).
rr_meets(not(A), Goal) :- \+ rr_meets(A, Goal).
rr_meets(and(A, B), Goal) :- rr_meets(A, Goal), rr_meets(B, Goal).
rr_meets(or(A, B), Goal) :- ( rr_meets(A, Goal) -> true ; rr_meets(B, Goal) ).

% rr_covers(+A, +B): all values that meet B are sure to meet A.
rr_covers(true, _).
% if conditions
rr_covers(related(A, Comparator, Place), related(B, Comparator, Place)) :-
    (   A == B -> true ; Comparator \== ne, rr_related(A, Comparator, B) ).
rr_covers(not(A), not(B)) :- rr_covers(B, A).
rr_covers(and(A, B), and(C, D)) :- rr_covers(A, C), rr_covers(B, D).
rr_covers(or(A, B), or(C, D)) :- rr_covers(A, C), rr_covers(B, D).
