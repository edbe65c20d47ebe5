% --- Linear rules: the past
% The past of a cell pairs each O, S, count and aggregate with an index of group(Keys, Early, Open):
% the cells so far where its operand could hold for the frozen values Keys, before their window
% opens and within it. Each such cell is a witness(T, Condition, Load). The condition is what it
% asks of the other frozen values. The load of a count is how many more witnesses must outdo it
% before it is dropped, and the load of an aggregate is its share. The past also has the truth of
% each large subformula, so that it is found only once.

% rr_recall(+Operators, +Before, +Cell, -Past): inner operators come first, as outer ones read them.
rr_recall([], _, cell(_, _, Past), Past).
% if operators
rr_recall([Operator|Operators], Before, Cell, Past) :-
    rr_recalled(Operator, Before, Cell, Entry),
    Cell = cell(Run, Frames, Inner),
    rr_recall(Operators, Before, cell(Run, Frames, [Entry|Inner]), Past).

% rr_recalled(+Operator, +Before, +Cell, -Entry): what the past keeps for one operator.
% if settled
rr_recalled(settled(Name, Lag), _, Cell, Name-Truth) :-
    (   rr_back(Lag, Cell, Own), rr_settles(Name, Own) -> Truth = true ; Truth = false ).
% if witnesses
rr_recalled(witnessed(Name, Lag, Window, Kind), Before, Cell, Name-New) :-
    (   rr_member(Name-Kept, Before) -> Old = Kept ; Old = index(1, empty) ),
    (   rr_back(Lag, Cell, Own) -> rr_remember(operator(Name, Window, Kind), Own, Old, New)
    ;   New = Old
    ).

% rr_settled(+Name, +Cell): a large subformula is true in the cell.
rr_settled(Name, cell(_, _, Past)) :- rr_member(Name-Truth, Past), !, Truth == true.

% rr_remember(+Operator, +Cell, +Index, -Next): only the group of a new witness can change, and
% those that the cell wakes.
rr_remember(Operator, Cell, Index, Next) :-
    Operator = operator(Name, _, _),
    findall(Arrival, rr_arrival(Operator, Cell, Arrival), Arrivals),
    findall(Keys, rr_member(Keys-_, Arrivals), Arriving),
    findall(Keys, ( rr_wakes(Name, Cell, Query), rr_found(Query, Index, group(Keys, _, _)) ), Woken),
    rr_append(Arriving, Woken, Touched),
    sort(Touched, Sorted),
    rr_regroup(Sorted, Arrivals, Operator, Cell, Index, Next).

% rr_arrival(+Operator, +Cell, -Arrival): the cell as Keys-Witness, if it is a witness.
rr_arrival(operator(Name, window(Low, _), Kind), Cell, Keys-witness(T, Condition, Load)) :-
    rr_witness(Name, Cell, Keys, Condition), Condition \== false,
    rr_load(Kind, Name, Cell, Load), !,
    (   integer(Low) -> rr_number_of(Cell, T) ; rr_time_of(Cell, T) ).

% rr_load(+Kind, +Name, +Cell, -Load): the load of a new witness.
rr_load(at_least(Count), _, _, Count).   % if counts
rr_load(shares, Name, Cell, Share) :- rr_share(Name, Cell, Share).   % if aggregates

% rr_regroup(+Touched, +Arrivals, +Operator, +Cell, +Index, -Next): brings each group up to the cell.
rr_regroup([], _, _, _, Index, Index).
rr_regroup([Keys|Touched], Arrivals, Operator, Cell, Index, Last) :-
    Operator = operator(Name, _, _),
    rr_group(Name, Keys, Index, Old),
    rr_surviving(Old, Operator, Cell, Early, Open),
    (   Arrivals = [Keys-Witness] -> rr_append(Early, [Witness], Waiting) ; Waiting = Early ),
    rr_opening(group(Keys, Waiting, Open), Operator, Cell, New),
    rr_entries(Old, Operator, Stale),
    rr_entries(New, Operator, Fresh),
    rr_refile(Stale, -1, Index, Fewer),
    rr_refile(Fresh, 1, Fewer, Next),
    rr_regroup(Touched, Arrivals, Operator, Cell, Next, Last).

% rr_group(+Name, +Keys, +Index, -Group): the index has no group that is empty.
rr_group(Name, Keys, Index, Group) :-
    (   rr_found(Name-with(Keys), Index, Found) -> Group = Found ; Group = group(Keys, [], []) ).

% rr_entries(+Group, +Operator, -Entries): a group is filed under its keys. Its keys alone are filed
% under the start of the next witness to enter the window, and of the next to leave it.
rr_entries(group(_, [], []), _, []) :- !.
rr_entries(Group, operator(Name, window(_, High), _), [(Name-with(Keys))-Group|Timers]) :-
    Group = group(Keys, Early, Open),
    findall(Label-group(Keys, [], []), rr_timer(Early, Open, Name, High, Label), Timers).

% rr_timer(+Early, +Open, +Name, +High, -Label): Early has the oldest first, and Open has it last.
rr_timer([witness(T, _, _)|_], _, Name, _, early(Name)-since(T)).
rr_timer(_, Open, Name, High, Name-since(T)) :- High \== endless, rr_append(_, [witness(T, _, _)], Open).

% rr_surviving(+Group, +Operator, +Cell, -Early, -Open): the witnesses that the cell leaves.
rr_surviving(group(Keys, _, _), operator(Name, _, _), Cell, [], []) :- rr_breaks(Name, Keys, Cell), !.   % if breaks
rr_surviving(group(_, OldEarly, OldOpen), operator(_, window(_, High), _), Cell, Early, Open) :-
    rr_young(OldEarly, High, Cell, Early),
    rr_young(OldOpen, High, Cell, Open).

% rr_young(+Witnesses, +High, +Cell, -Kept): those that have not left the window.
rr_young([], _, _, []).
rr_young([Witness|Witnesses], High, Cell, Kept) :-
    (   High \== endless, Witness = witness(T, _, _), rr_age(Cell, T, Age), Age @> High -> Kept = Rest
    ;   Kept = [Witness|Rest]
    ),
    rr_young(Witnesses, High, Cell, Rest).

% rr_opening(+Group, +Operator, +Cell, -Next): moves each witness whose window has opened.
rr_opening(group(Keys, Early, Open), Operator, Cell, Next) :-
    Operator = operator(Name, window(Low, High), Kind),
    (   Early = [Witness|Later], Witness = witness(T, _, _), rr_age(Cell, T, Age), Age @>= Low
    ->  rr_enter(Kind, Name, High, Witness, Open, More),
        rr_opening(group(Keys, Later, More), Operator, Cell, Next)
    ;   Next = group(Keys, Early, Open)
    ).

% rr_enter(+Kind, +Name, +High, +Witness, +Open, -More): a witness joins those in the window.
% if counts
% In a window without an end, an older witness serves as well as a newer one.
rr_enter(at_least(Count), _, High, Witness, Open, More) :-
    Witness = witness(_, Condition, _),
    (   High == endless, rr_served(Open, Condition, Count) -> More = Open
    ;   rr_outdo(Open, Condition, Kept), More = [Witness|Kept]
    ).
% if aggregates
rr_enter(shares, Name, High, witness(T, Condition, Own), Open, [witness(T, Condition, Share)|Kept]) :-
    rr_absorb(Open, Name, High, Condition, Own, Share, Kept).

% rr_served(+Witnesses, +Condition, +Needed): that many hold wherever the condition does.
rr_served([witness(_, Old, _)|Witnesses], Condition, Needed) :-
    (   rr_covers(Old, Condition) -> Fewer is Needed - 1 ; Fewer = Needed ),
    (   Fewer =:= 0 -> true ; rr_served(Witnesses, Condition, Fewer) ).

% rr_outdo(+Witnesses, +Condition, -Kept): a new witness outdoes the older ones that it covers.
rr_outdo([], _, []).
rr_outdo([Witness|Witnesses], Condition, Kept) :-
    (   Witness = witness(T, Old, Needed), rr_covers(Condition, Old)
    ->  (   Needed =:= 1 -> Kept = Rest
        ;   Fewer is Needed - 1, Kept = [witness(T, Old, Fewer)|Rest]
        )
    ;   Kept = [Witness|Rest]
    ),
    rr_outdo(Witnesses, Condition, Rest).

% rr_absorb(+Open, +Name, +High, +Condition, +Own, -Share, -Kept): a share is what the aggregate
% would be over just the cells that its witness stands for. A new witness takes the place of an
% older one with its condition, if that adds nothing to it or if the window has no end.
rr_absorb([], _, _, _, Share, Share, []).
rr_absorb([Witness|Witnesses], Name, High, Condition, Own, Share, Kept) :-
    (   Witness = witness(_, Condition, Old),
        rr_combine(Name, Own, Old, Both), ( High == endless ; Both = Own )
    ->  Next = Both, Kept = Rest
    ;   Next = Own, Kept = [Witness|Rest]
    ),
    rr_absorb(Witnesses, Name, High, Condition, Next, Share, Rest).

% rr_in_window(+Goal, +Keys, +Cell, -Open): the witnesses that a goal may use.
rr_in_window(Goal, Keys, cell(_, _, Past), Open) :-
    functor(Goal, Name, _),
    rr_member(Name-Index, Past), !,
    rr_group(Name, Keys, Index, group(_, _, Open)).

% rr_witnessed(+Goal, +Keys, +AtLeast, +Cell): that many witnesses agree with the goal's values.
rr_witnessed(Goal, Keys, AtLeast, Cell) :-
    rr_in_window(Goal, Keys, Cell, Open),
    rr_agree(Open, Goal, AtLeast).

% rr_agree(+Witnesses, +Goal, +Needed)
rr_agree([witness(_, Condition, _)|Witnesses], Goal, Needed) :-
    (   rr_meets(Condition, Goal) -> Fewer is Needed - 1 ; Fewer = Needed ),
    (   Fewer =:= 0 -> true ; rr_agree(Witnesses, Goal, Fewer) ).

% rr_reduce(+Goal, +Keys, +Cell, +Empty, -Total): combines the shares that agree with the goal's values.
rr_reduce(Goal, Keys, Cell, Empty, Total) :-
    functor(Goal, Name, _),
    rr_in_window(Goal, Keys, Cell, Open),
    rr_total(Open, Name, Goal, Empty, Total).

% rr_total(+Witnesses, +Name, +Goal, +Before, -Total)
rr_total([], _, _, Total, Total).
rr_total([witness(_, Condition, Share)|Witnesses], Name, Goal, Before, Total) :-
    (   rr_meets(Condition, Goal) -> rr_combine(Name, Share, Before, After) ; After = Before ),
    rr_total(Witnesses, Name, Goal, After, Total).
