
% An aggregate keeps witnesses as a count does, but each has a Share in place of Needed: what the
% aggregate would be over just the cells that the witness stands for.

rr_gather(witnesses(OldEarly, OldOpen), Name, window(Low, High), Cell, Witnesses) :-
    rr_surviving(OldEarly, Name, High, Cell, Early),
    rr_surviving(OldOpen, Name, High, Cell, Open),
    (   rr_witness(Name, Cell, Keys, Condition), Condition \== false, rr_share(Name, Cell, Share)
    ->  (   integer(Low) -> rr_number_of(Cell, N) ; rr_time_of(Cell, N) ),
        rr_append(Early, [witness(N, Keys, Condition, Share)], Waiting)
    ;   Waiting = Early
    ),
    rr_enter(Waiting, Open, Name, window(Low, High), Cell, Witnesses).

rr_enter(Early, Open, Name, window(Low, High), Cell, Witnesses) :-
    (   Early = [witness(T, Keys, Condition, Own)|Later], rr_age(Cell, T, Age), Age @>= Low
    ->  rr_absorb(Open, Name, High, Keys-Condition, Own, Share, Kept),
        rr_enter(Later, [witness(T, Keys, Condition, Share)|Kept], Name, window(Low, High), Cell, Witnesses)
    ;   Witnesses = witnesses(Early, Open)
    ).

% rr_absorb(+Open, +Name, +High, +Group, +Own, -Share, -Kept): a witness that enters the window takes
% the place of an older one in its group, if that adds nothing to it or if the window has no end.
rr_absorb([], _, _, _, Share, Share, []).
rr_absorb([Witness|Witnesses], Name, High, Group, Own, Share, Kept) :-
    (   Witness = witness(_, Keys, Condition, Old), Keys-Condition == Group,
        rr_combine(Name, Own, Old, Both), ( High == endless ; Both = Own )
    ->  Next = Both, Kept = Rest
    ;   Next = Own, Kept = [Witness|Rest]
    ),
    rr_absorb(Witnesses, Name, High, Group, Next, Share, Rest).

% rr_reduce(+Goal, +Keys, +Cell, +Empty, -Total): combines the shares that agree with the goal's values.
rr_reduce(Goal, Keys, cell(_, _, Past), Empty, Total) :-
    functor(Goal, Name, _),
    rr_member(Name-witnesses(_, Open), Past), !,
    rr_total(Open, Name, Goal, Keys, Empty, Total).

rr_total([], _, _, _, Total, Total).
rr_total([witness(_, Own, Condition, Share)|Witnesses], Name, Goal, Keys, Before, Total) :-
    (   Own == Keys, rr_meets(Condition, Goal) -> rr_combine(Name, Share, Before, After)
    ;   After = Before
    ),
    rr_total(Witnesses, Name, Goal, Keys, After, Total).
